using Dapper;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Ledger;
using DpSqlQuantiles.Tests.SqlServer;
using Microsoft.Data.SqlClient;
using Microsoft.SqlServer.TransactSql.ScriptDom;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>What the ledger sends to SQL Server, in which order, and what it does about that server's errors.</summary>
public sealed class LedgerProtocolTests : IDisposable
{
    private static readonly LedgerSql Sql = new(new SqlServerDialect());

    private readonly FakeServer server = new();
    private readonly PrivacyLedger ledger;

    public LedgerProtocolTests()
    {
        ledger = new PrivacyLedger(server.Connection);
        server.Engine.Execute("CREATE TABLE t AS SELECT range AS x FROM range(1000)");
    }

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => server.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task AChangeLocksItsBudgetBeforeReadingItAndThenReadsNoOtherBudget(bool isRelease)
    {
        await ledger.SetBudgetAsync("b", 1, cancellation: Token);
        await (isRelease ? ReleaseAsync() : (Task)ledger.SetBudgetAsync("b", 2, cancellation: Token));

        string[] change = [.. server.Statements.Skip(server.Statements.LastIndexOf("BEGIN TRANSACTION"))];
        int locked = Array.IndexOf(change, Sql.Lock);
        Assert.InRange(locked, 0, Array.IndexOf(change, Sql.Budget));
        Assert.InRange(locked, 0, Array.IndexOf(change, Sql.Charges));
        Assert.Single(change, "COMMIT");

        WhereClause?[] filters =
        [
            .. change[locked..].SelectMany(TransactSql.Find<UpdateSpecification>).Select(update => update.WhereClause),
            .. change[locked..]
                .Where(sql => sql.StartsWith("SELECT", StringComparison.Ordinal))
                .SelectMany(TransactSql.Find<QuerySpecification>)
                .Select(query => query.WhereClause),
        ];
        Assert.All(filters, filter => Assert.Matches("^WHERE (name|budget) = @name$", TransactSql.TextOf(filter!)));
    }

    [Theory]
    [InlineData(1205, "UPDATE dbo.dp_budgets")]
    [InlineData(1205, "INSERT INTO dbo.dp_release_estimates")]
    [InlineData(2627, "INSERT INTO dbo.dp_releases")]
    [InlineData(2714, "UPDATE dbo.dp_budgets")]
    [InlineData(3960, "COMMIT")]
    public async Task ALostRaceIsTriedAgainAndChargedOnce(int number, string statement)
    {
        await ledger.SetBudgetAsync("b", 5, cancellation: Token);
        Func<int> failures = FailTheCharge(statement, number, times: 3);
        Assert.True((await ReleaseAsync()).IsNew);
        Assert.Equal(3, failures());
        Assert.Equal(1, (await ledger.GetBudgetsAsync(Token)).Single().EpsilonSpent);
        Assert.Equal(1, server.Engine.ExecuteScalar<int>("SELECT count(*) FROM dp_release_estimates"));
    }

    [Theory]
    [InlineData("UPDATE dbo.dp_budgets")]
    [InlineData("INSERT INTO dbo.dp_releases")]
    [InlineData("INSERT INTO dbo.dp_release_estimates")]
    [InlineData("COMMIT")]
    public async Task AnyOtherErrorShowsNothingAndChargesNothing(string statement)
    {
        const int LogIsFull = 9002;
        await ledger.SetBudgetAsync("b", 5, cancellation: Token);
        FailTheCharge(statement, LogIsFull, times: 1);
        Assert.Equal(LogIsFull, (await Assert.ThrowsAsync<SqlException>(ReleaseAsync)).Number);
        Assert.Equal(0, (await ledger.GetBudgetsAsync(Token)).Single().Releases);
    }

    [Fact]
    public async Task AMigrationThatWaitedForAnotherFindsItsWorkDone()
    {
        FormatOne.Make(server.Engine);
        server.Intercept = sql =>
        {
            if (sql == Sql.LockFormat)
            {
                LedgerSql other = new(new DuckDbDialect());
                server.Engine.Execute($"{other.MigrateFromFormat1}; {other.MigrateFromFormat2}");
            }

            return null;
        };
        await ledger.SetBudgetAsync("b", 2, cancellation: Token);
        Assert.DoesNotContain(Sql.MigrateFromFormat1, server.Statements);
        Assert.Equal(3, FormatOne.VersionOf(server.Engine));
    }

    [Fact]
    public async Task ALoginThatMayNotMigrateIsToldWhoCan()
    {
        FormatOne.Make(server.Engine);
        server.Intercept = sql =>
            sql == Sql.MigrateFromFormat1 ? throw FakeConnection.Error(1088, "Cannot find the object.") : null;
        LedgerException refusal = await Assert.ThrowsAsync<LedgerException>(() =>
            ledger.SetBudgetAsync("b", 2, null, Token)
        );
        Assert.Contains("may not alter its tables", refusal.Message);

        server.Intercept = _ => null;
        Assert.Equal(1.75, (await ledger.SetBudgetAsync("b", 2, cancellation: Token)).EpsilonRemaining);
    }

    /// <summary>Under a looser type, SQL Server would cut a name or take one budget for another.</summary>
    [Fact]
    public void NamesCompareExactlyAndNoTextIsCut()
    {
        ColumnDefinition[] columns = TransactSql.Find<ColumnDefinition>(Sql.Create);
        string[] Types(params string[] names) =>
            [
                .. from column in columns
                where names.Contains(column.ColumnIdentifier.Value)
                select $"{TransactSql.TextOf(column.DataType)} {column.Collation?.Value}".Trim(),
            ];

        string[] names = Types("name", "budget", "release_name");
        Assert.Equal(Enumerable.Repeat("nvarchar(128) Latin1_General_100_BIN2", 5), names);
        Assert.Equal(Enumerable.Repeat("nvarchar(max)", 6), Types("arguments", "group_keys", "column_name", "sketch"));
    }

    [Fact]
    public async Task ATemporaryLedgerNamesNoTableOfTheRealOne()
    {
        PrivacyLedger temporary = new(server.Connection) { IsTemporary = true };
        await temporary.SetBudgetAsync("b", 1, cancellation: Token);
        await temporary.ReleaseAsync("r", "b", new QuantileQuery("t", "x", "0.5", 1), server.Engine, Token);
        Assert.Contains(server.Statements, sql => sql.Contains("tempdb..#dp_ledger_format", StringComparison.Ordinal));
        Assert.All(server.Statements, sql => Assert.DoesNotMatch("(?<!#)dp_", sql));
    }

    [Fact]
    public async Task ADatabaseThatCouldNotStoreAResultIsRefusedAtOnce()
    {
        server.Intercept = sql =>
            sql.Contains("compatibility_level", StringComparison.Ordinal) ? FakeServer.Row(120) : null;
        InvalidOperationException refusal = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            ledger.SetBudgetAsync("b", 1, null, Token)
        );
        Assert.Contains("compatibility level must be 130", refusal.Message);
    }

    /// <summary>Fails a statement once a release has asked for its lock, and counts how often.</summary>
    private Func<int> FailTheCharge(string statement, int number, int times)
    {
        int failures = 0;
        server.Statements.Clear();
        server.Intercept = sql =>
        {
            bool charging = server.Statements.Contains(Sql.Lock);
            if (charging && failures < times && sql.StartsWith(statement, StringComparison.Ordinal))
            {
                failures++;
                throw FakeConnection.Error(number, "It failed.");
            }

            return null;
        };
        return () => failures;
    }

    private Task<Release> ReleaseAsync() =>
        ledger.ReleaseAsync("r", "b", new QuantileQuery("t", "x", "0.5", 1), server.Engine, Token);
}
