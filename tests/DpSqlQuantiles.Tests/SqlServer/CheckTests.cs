using System.Data;
using Dapper;
using DpSqlQuantiles.Cli;
using DpSqlQuantiles.Cli.Checks;
using DpSqlQuantiles.Cli.Output;
using Microsoft.SqlServer.TransactSql.ScriptDom;

namespace DpSqlQuantiles.Tests.SqlServer;

/// <summary><c>dpq sqlserver check</c> against a fake, which parses every statement that it is sent.</summary>
public sealed class CheckTests : IDisposable
{
    private const string Schema = "it's]; DROP TABLE t; --";

    private readonly FakeServer server = new();

    private CheckSession Session => new(server.Connection, CancellationToken.None);

    public void Dispose() => server.Dispose();

    [Fact]
    public async Task EveryFunctionAndPathIsCheckedAndPasses()
    {
        CheckReport report = await RunAsync();
        Assert.All(report.Verdicts, check => Assert.True(check.Value.Result == CheckResult.Passed, $"{check}"));
        Assert.Superset(
            new HashSet<string>(InstallScript.Functions.Select(function => function.Name))
            {
                "parallel plan",
                "floats in OPENJSON",
                "remote path",
                "remote path, by person",
                "ledger",
            },
            report.Verdicts.Keys.ToHashSet()
        );

        Outcome printed = Print(report).Succeeded();
        Assert.StartsWith("check,result,detail\nserver,passed,", printed.Output);
        Assert.Contains($"{report.Verdicts.Count} passed, 0 failed, 0 skipped", printed.Error);
        AssertNothingIsLeft();
    }

    [Fact]
    public async Task ItNamesOnlyTheCatalogAndItsOwnTemporaryTables()
    {
        await RunAsync();
        IEnumerable<SchemaObjectName> tables = server.Statements.SelectMany(TablesOf);
        Assert.All(tables.Select(TransactSql.TextOf), name => Assert.Matches(@"^(#dp_\w+|sys\.\w+|digits)$", name));
        Assert.DoesNotContain(server.Statements, sql => sql.Contains("dbo.", StringComparison.Ordinal));

        FunctionCall[] calls = [.. server.Statements.SelectMany(TransactSql.Find<FunctionCall>)];
        Assert.All(InstallScript.Functions, function =>
        {
            FunctionCall call = calls.First(each => each.FunctionName.Value == function.Name);
            Identifier schema = (
                (MultiPartIdentifierCallTarget)call.CallTarget
            ).MultiPartIdentifier.Identifiers.Single();
            Assert.Equal((Schema, function.Parameters.Count), (schema.Value, call.Parameters.Count));
        });
    }

    [Theory]
    [InlineData("ProductVersion", "server")]
    [InlineData("INSERT INTO #dp_check", "made-up rows")]
    [InlineData(".dp_median_with(", "dp_median_with")]
    [InlineData("INSERT INTO #dp_release_estimates", "ledger")]
    public async Task AnErrorFailsOnlyItsOwnCheckAndNothingIsLeft(string statement, string check)
    {
        On(statement, () => throw FakeConnection.Error(6522, "It broke:\r\nSystem.Exception: why\r\n   at A.B()"));
        CheckReport report = await RunAsync();
        Assert.Equal([check], Named(report, CheckResult.Failed));
        Assert.Equal("It broke: System.Exception: why", report.Verdicts[check].Detail);
        Assert.Equal(1, Print(report).Code);
        AssertNothingIsLeft();
    }

    [Theory]
    [InlineData(".dp_quantiles(", "[25000,50000,99000]", "dp_quantiles")]
    [InlineData(".dp_quantiles_short(", "[25000,50000]", "dp_quantiles_short")]
    [InlineData(".dp_quantiles_per_user(", null, "dp_quantiles_per_user")]
    [InlineData(".dp_quantile(", 50_000.0, "dp_quantile")]
    [InlineData("_interval(", null, "dp_quantiles_interval")]
    [InlineData("_interval(", """[{"quantile":0.5,"estimate":5e4,"low":null,"high":5e4}]""", "dp_quantiles_interval")]
    [InlineData("_interval(", """[{"quantile":0.5,"estimate":5e4,"low":0,"high":5e4}]""", "dp_quantiles_interval")]
    [InlineData("_interval(", """[{"quantile":0.5,"estimate":5e4,"low":5e4,"high":49990}]""", "dp_quantiles_interval")]
    [InlineData(".dp_quantiles_plan(", """{"min_rows":1}""", "dp_quantiles_plan")]
    [InlineData(".dp_sketches(", null, "dp_sketches")]
    [InlineData(".sketch_quantiles(", """[{"quantile":0.5,"estimate":5e4,"low":0,"high":5e4}]""", "sketch_quantiles")]
    [InlineData(".sketch_count(", """{"estimate":50000,"low":49990,"high":50010}""", "sketch_count")]
    [InlineData(".sketch_share(", null, "sketch_share")]
    [InlineData(".sketch_merge(", null, "sketch_merge")]
    [InlineData("WHERE x = 7", 7.0, "small group")]
    public async Task AWrongAnswerFails(string statement, object? answer, string check)
    {
        On(statement, () => FakeServer.Row(answer));
        Assert.Equal(CheckResult.Failed, (await FunctionCheck(check)()).Result);
    }

    [Theory]
    [InlineData("region = lower(region)", "dp_sketches")]
    [InlineData("x = x + 5000", "dp_sketches")]
    [InlineData("person = x", "dp_sketches_per_user")]
    public async Task SketchesOfOtherRowsFail(string change, string check)
    {
        await Session.ExecuteAsync(SampleRows.Create);
        server.Engine.Execute($"""UPDATE "#dp_check" SET {change}""");
        Assert.Equal(CheckResult.Failed, (await FunctionCheck(check)()).Result);
    }

    [Fact]
    public async Task AFloatThatIsOffByOneBitFails()
    {
        server.Distort = (sql, result) =>
        {
            if (sql.Contains("WITH (position", StringComparison.Ordinal))
            {
                result.Rows[4][0] = Math.BitIncrement((double)result.Rows[4][0]);
            }
        };
        Verdict verdict = await FloatCheck.RunAsync(Session);
        Assert.Equal(Verdict.Failed("0.1 came back as 0.10000000000000002"), verdict);
    }

    [Theory]
    [InlineData("SELECT group_keys", "not read back")]
    [InlineData("SELECT epsilon, delta FROM #dp_releases", "not charged")]
    public async Task ALedgerThatLosesRowsFails(string statement, string detail)
    {
        server.Distort = (sql, result) =>
        {
            if (sql.StartsWith(statement, StringComparison.Ordinal))
            {
                result.Clear();
            }
        };
        CheckReport report = await RunAsync(skipsFunctions: true);
        Assert.Equal(["ledger"], Named(report, CheckResult.Failed));
        Assert.Contains(detail, report.Verdicts["ledger"].Detail);
    }

    [Fact]
    public async Task AParallelPlanPassesOnlyIfStatesWereMergedAndNoneWasLost()
    {
        await Session.ExecuteAsync(SampleRows.Create);
        Func<Task<Verdict>> check = FunctionCheck("parallel plan");
        Assert.Equal(CheckResult.Passed, (await check()).Result);

        string[] withoutAMerge = [Plans.Gathered(60_000, 40_000), Plans.Merged(100_000, 0), Plans.Serial(100_000)];
        foreach (string plan in withoutAMerge)
        {
            server.Plan = plan;
            Assert.Equal(CheckResult.Skipped, (await check()).Result);
        }

        // The rows that one state lost lay evenly, so only the count shows it.
        server.Plan = Plans.Merged(90_000, 10_000);
        server.Engine.Execute("""DELETE FROM "#dp_check" WHERE x % 10 = 0""");
        Assert.Equal(CheckResult.Failed, (await check()).Result);

        On("STATISTICS XML", () => throw FakeConnection.Error(262, "SHOWPLAN permission denied"));
        Assert.Equal(CheckResult.Skipped, (await check()).Result);
    }

    [Fact]
    public async Task MissingFunctionsFailUnlessTheyAreNotWantedOrCannotBeInstalled()
    {
        On("sys.assembly_files", () => FakeServer.Row(null, null));
        CheckReport missing = await RunAsync();
        Assert.Equal(["functions"], Named(missing, CheckResult.Failed));
        Assert.Contains("dpq sqlserver install", missing.Verdicts["functions"].Detail);

        CheckReport unwanted = await RunAsync(skipsFunctions: true);
        On("ProductVersion", () => FakeServer.Row("12.0.2000.8", "SQL Azure", 5));
        foreach (CheckReport report in (CheckReport[])[unwanted, await RunAsync()])
        {
            Assert.Equal(["functions"], Named(report, CheckResult.Skipped));
            Assert.Contains("ledger,passed", Print(report).Succeeded().Output);
        }
    }

    [Fact]
    public async Task ACancelledCheckStillClearsUp()
    {
        using CancellationTokenSource cancellation = new();
        On("INSERT INTO #dp_releases", () =>
        {
            cancellation.Cancel();
            throw FakeConnection.Error(0, "Operation cancelled by user.");
        });
        SqlServerCheck check = new(server.Connection, Schema, cancellation.Token) { Source = server.Engine };
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => check.RunAsync(_ => { }));
        AssertNothingIsLeft();
    }

    [Fact]
    public async Task ALostConnectionIsReportedAndNotOpenedAgain()
    {
        On(".dp_median(", () =>
        {
            server.Connection.Close();
            throw FakeConnection.Error(10054, "The connection was closed.");
        });
        CheckReport report = await RunAsync();
        Assert.Equal(["dp_median", "clearing up"], Named(report, CheckResult.Failed));
        Assert.Contains("ledger", Named(report, CheckResult.Skipped));
        Assert.Contains(".dp_median(", server.Statements[^1]);
    }

    /// <summary>The fake cannot answer the remote path's own T-SQL, which TransactSqlTests parses.</summary>
    [Fact]
    public async Task ARemotePathThatFailsOnTheSameConnectionLeavesNothing()
    {
        SqlServerCheck check = new(server.Connection, Schema, CancellationToken.None) { SkipsFunctions = true };
        CheckReport report = await check.RunAsync(_ => { });
        Assert.Equal(["remote path", "remote path, by person", "ledger"], Named(report, CheckResult.Failed));
        AssertNothingIsLeft();
    }

    private static IEnumerable<string> Named(CheckReport report, CheckResult result) =>
        report.Verdicts.Where(check => check.Value.Result == result).Select(check => check.Key);

    private static IEnumerable<SchemaObjectName> TablesOf(string sql) =>
        [
            .. TransactSql.Find<NamedTableReference>(sql).Select(table => table.SchemaObject),
            .. TransactSql.Find<CreateTableStatement>(sql).Select(table => table.SchemaObjectName),
            .. TransactSql.Find<DropTableStatement>(sql).SelectMany(drop => drop.Objects),
        ];

    private static Outcome Print(CheckReport report)
    {
        using StringWriter output = new();
        using StringWriter error = new();
        int code = report.Print(OutputFormat.Csv, new Terminal(TextReader.Null, output, error));
        return new Outcome(code, output.ToString(), error.ToString());
    }

    private Func<Task<Verdict>> FunctionCheck(string name) =>
        new FunctionChecks(Session, Schema).All.Single(check => check.Name == name).Run;

    private void On(string statement, Func<DataTable[]> answer) =>
        server.Intercept = sql => sql.Contains(statement, StringComparison.Ordinal) ? answer() : null;

    private async Task<CheckReport> RunAsync(bool skipsFunctions = false)
    {
        SqlServerCheck check = new(server.Connection, Schema, CancellationToken.None)
        {
            Source = server.Engine,
            SkipsFunctions = skipsFunctions,
        };
        return await check.RunAsync(_ => { });
    }

    private void AssertNothingIsLeft()
    {
        Assert.StartsWith("DROP TABLE", server.Statements[^1]);
        Assert.Empty(server.Engine.Query<string>("SELECT table_name FROM duckdb_tables()"));
    }
}
