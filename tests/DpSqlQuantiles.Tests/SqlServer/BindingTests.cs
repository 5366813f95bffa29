using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Ledger;
using Microsoft.SqlServer.Dac.Model;
using Microsoft.SqlServer.TransactSql.ScriptDom;

namespace DpSqlQuantiles.Tests.SqlServer;

/// <summary>
/// DacFx does more than parse: it looks up each table, column and variable that a statement names.
/// </summary>
public sealed class BindingTests
{
    private const string Parameters = """
        @name nvarchar(4000), @budget nvarchar(4000), @epsilon nvarchar(4000), @delta nvarchar(4000),
        @arguments nvarchar(max), @type nvarchar(4000), @time nvarchar(4000), @rows nvarchar(max),
        @accounting nvarchar(4000), @version nvarchar(4000)
        """;

    private static readonly LedgerSql Sql = new(new SqlServerDialect());

    [Fact]
    public void TheLedgersStatementsFitItsTables()
    {
        // The model has no catalog views, and the tables are made apart.
        IEnumerable<string> statements = typeof(LedgerSql)
            .GetProperties()
            .Where(statement => statement.Name is not (nameof(LedgerSql.Exists) or nameof(LedgerSql.Create)))
            .Select(statement => (string)statement.GetValue(Sql)!);
        string[] problems = Problems([.. statements, "SELECT misspelt FROM dbo.dp_budgets"]);
        Assert.Contains("misspelt", Assert.Single(problems));
    }

    private static string[] Problems(string[] statements)
    {
        using TSqlModel model = new(SqlServerVersion.Sql140, new TSqlModelOptions());
        foreach (CreateTableStatement table in TransactSql.Find<CreateTableStatement>(Sql.Create))
        {
            model.AddObjects(TransactSql.TextOf(table));
        }

        foreach ((int index, string statement) in statements.Index())
        {
            model.AddObjects($"CREATE PROCEDURE dbo.statement{index} {Parameters} AS {statement}");
        }

        return [.. model.Validate().Select(problem => problem.Message)];
    }
}
