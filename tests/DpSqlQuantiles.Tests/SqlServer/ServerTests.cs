using System.Data.Common;
using System.Text.Json;
using Dapper;
using DpSqlQuantiles.Cli.Checks;
using DpSqlQuantiles.Tests.Sql;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles.Tests.SqlServer;

/// <summary>The functions in a real SQL Server.</summary>
[Collection(SqlServerHost.Turns)]
public sealed partial class ServerTests(SqlServerHost host) : Behaviour
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private SqlConnection Server => (SqlConnection)Db;

    [Fact]
    public void TheServerIsOfTheVersionThatWasAskedFor()
    {
        string version = Db.ExecuteScalar<string>("SELECT @@VERSION")!;
        Assert.StartsWith(host.IsOwn ? $"Microsoft SQL Server {SqlServerHost.Version}" : "Microsoft SQL", version);
    }

    /// <summary>No thread had nearly all the rows, and yet the result counts them all.</summary>
    [Fact]
    public void AParallelPlanMergesItsStates()
    {
        const int Rows = 500_000;
        Load(Ramp(Rows));
        using SqlMapper.GridReader results = Db.QueryMultiple(
            """
            SET STATISTICS XML ON;
            SELECT dbo.dp_quantiles_report(x, '0.5', 100, '') FROM t
            OPTION (MAXDOP 2, USE HINT('ENABLE_PARALLEL_PLAN_PREFERENCE'));
            SET STATISTICS XML OFF
            """
        );
        JsonElement report = JsonElement.Parse(results.ReadSingle<string>());
        long[] rowsOfEachState = ParallelPlan.RowsOfEachState(results.ReadSingle<string>());

        Assert.Equal(Rows, rowsOfEachState.Sum());
        Assert.InRange(rowsOfEachState.Max(), 1, Rows - 10_000);
        Assert.Equal(Rows, report.GetProperty("noisy_count").GetInt64(), 5000.0);
        Assert.Equal(Rows / 2, report.GetProperty("estimates")[0].GetDouble(), 1000.0);
    }

    [Fact]
    public void IntervalsAreRowsOfOpenJsonInTheOrderAsked()
    {
        Load(Ramp(10_000));
        (double Quantile, double Estimate, double? Low, double? High)[] rows =
        [
            .. Db.Query<(double, double, double?, double?)>(
                """
                DECLARE @json nvarchar(max) = (SELECT dbo.dp_quantiles_interval(x, '0.75,0.5', 5, '') FROM t);
                SELECT i.* FROM OPENJSON(@json) AS entry
                CROSS APPLY OPENJSON(entry.value) WITH (quantile float, estimate float, low float, high float) AS i
                ORDER BY entry.[key]
                """
            ),
        ];
        Assert.Equal([0.75, 0.5], rows.Select(row => row.Quantile));
        Assert.InRange(rows[1].Estimate, 4700, 5300);
        Assert.InRange(rows[1].Low!.Value, 4000, rows[1].Estimate);
        Assert.InRange(rows[1].High!.Value, rows[1].Estimate, 6000);
    }

    [Fact]
    public void TextThatTheServerCutsIsRefusedAndLongQuantilesStillWork()
    {
        Load(Ramp(3000));
        string quantiles = "0.25" + new string(' ', 4000) + ",0.75";
        string options = "lower=0" + new string(' ', 1000) + ",delta=0";
        string Call(string function, string quantiles, string options) =>
            Db.ExecuteScalar<string>(
                $"SELECT dbo.{function}(x, @quantiles, 1, @options) FROM t",
                new { quantiles, options }
            )!;

        Assert.Equal(2, JsonElement.Parse(Call("dp_quantiles_with", quantiles, "")).GetArrayLength());
        Assert.Equal(3, JsonElement.Parse(Call("dp_quantiles_short", "quartiles", "")).GetArrayLength());
        Assert.Contains("3,999", Assert.Throws<SqlException>(() => Call("dp_quantiles_short", quantiles, "")).Message);
        Assert.Contains("1,000", Assert.Throws<SqlException>(() => Call("dp_quantiles_with", "0.5", options)).Message);
    }

    [Fact]
    public async Task TheCheckPassesAndLeavesTheUsersLedgerAndCatalogAsTheyWere()
    {
        const string Objects = "SELECT name FROM sys.objects ORDER BY name";
        await new PrivacyLedger(Db).SetBudgetAsync("check", 7, cancellation: Token);
        string[] before = [.. Db.Query<string>(Objects)];

        JsonElement[] rows = Programs
            .Dpq("sqlserver", "check", "--connection", Db.ConnectionString, "--format", "json")
            .Rows;

        Assert.All(rows, row => Assert.True(row.GetProperty("result").GetString() == "passed", row.GetRawText()));
        Assert.Equal(before, Db.Query<string>(Objects));
        PrivacyBudget budget = Assert.Single(await new PrivacyLedger(Db).GetBudgetsAsync(Token));
        Assert.Equal((7, 0), (budget.Epsilon, budget.Releases));
    }

    [Fact]
    public void TheDefaultCertificateIsRefusedAndExplained()
    {
        SqlConnectionStringBuilder documented = new(Db.ConnectionString) { TrustServerCertificate = false };
        Assert.SkipUnless(host.IsOwn, "The server's certificate is not known to be self-signed.");
        Programs
            .Dpq("sqlserver", "check", "--connection", documented.ConnectionString)
            .Failed(1, "certificate was refused", "ServerCertificate=FILE");
    }

    [Fact]
    public void TheExamplesRun()
    {
        Load(Ramp(3000));
        Db.Execute("SELECT CAST(x AS int) AS person, g AS region, x AS income INTO dbo.people FROM t");
        Db.Execute(File.ReadAllText(Repository.PathOf("sql/sqlserver/examples.sql")));
        Assert.Equal("a", Db.QuerySingle<string>("SELECT region FROM dbo.income_release"));
        Assert.Equal("a", Db.QuerySingle<string>("SELECT region FROM dbo.income_sketches WHERE pooled = 0"));
    }

    protected override DbConnection Open()
    {
        SqlConnection db = host.Open();
        Task.Run(() => db.InstallDpQuantilesAsync(enableClr: true)).GetAwaiter().GetResult();
        return db;
    }

    protected override void Load(IEnumerable<(string? Group, double? Value)> rows) => SqlServerHost.Load(Server, rows);

    protected override string Spell(string name, string arguments, string? options = null)
    {
        bool hasPlainForm = name is "dp_quantiles" or "dp_quantile" or "dp_median";
        string call = options is null
            ? $"dbo.{name}({arguments})"
            : $"dbo.{name}{(hasPlainForm ? "_with" : "")}({arguments}, '{options}')";
        return name is "dp_quantile" or "dp_median" ? $"CONVERT(varchar(40), {call}, 3)" : call;
    }
}
