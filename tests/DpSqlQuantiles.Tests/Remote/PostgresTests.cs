using System.Data.Common;
using Dapper;
using DpSqlQuantiles.Remote;
using Npgsql;

namespace DpSqlQuantiles.Tests.Remote;

/// <summary>
/// A collation that ignores case changes the SQL for its whole database, so these tests and the shards' take turns.
/// </summary>
[Collection(nameof(Postgres))]
public sealed class PostgresTests : RemoteBehaviour
{
    private Postgres? schema;

    protected override string LooseCollation
    {
        get
        {
            Db.Execute("CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)");
            return "loose";
        }
    }

    private Postgres Schema => schema ??= new Postgres();

    [Fact]
    public void WritesDuringAQueryAreNotSeen()
    {
        using NpgsqlConnection writer = Schema.Open();
        AssertWritesAreNotSeen(writer);
    }

    [Fact]
    public void OnlyTheScanOfVeryManyBinsGetsLittleMemory()
    {
        Db.Execute("CREATE TABLE t AS SELECT i % 1000 AS g, i * 1.5 AS x, -i AS y FROM generate_series(1, 50000) AS i");
        List<string> memory = [];
        ScanHooks hooks = new() { BeforeScan = _ => memory.Add(Db.ExecuteScalar<string>("SHOW work_mem")!) };
        QuantileQuery query = new("t", "0.5", 40, [new("x"), new("y")]) { By = ["g"], Totals = Totals.Rollup };
        Assert.InRange(Run(query, hooks).Groups[^1].Count!.Value, 49_900, 50_100);
        Assert.Equal(["2MB", "2MB"], memory.Where(size => size != "32MB"));
    }

    [Fact]
    public void ADroppedConnectionIsAnError()
    {
        Db.Execute("CREATE TABLE t AS SELECT random() AS x FROM generate_series(1, 50000)");
        using NpgsqlConnection other = Schema.Open();
        ScanHooks dropping = new()
        {
            AfterScan = _ => other.Execute($"SELECT pg_terminate_backend({((NpgsqlConnection)Db).ProcessID}, 5000)"),
        };
        Assert.ThrowsAny<NpgsqlException>(() => Run(new QuantileQuery("t", "x", "0.5", 1), dropping));
    }

    [Fact]
    public async Task CancellingStopsAScanOnTheServer()
    {
        Db.Execute("CREATE VIEW endless AS SELECT 1 AS x FROM pg_sleep(600)");
        using CancellationTokenSource cancel = new(300);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            Db.DpQuantilesAsync(new QuantileQuery("endless", "x", "0.5", 1), cancellation: cancel.Token)
        );
        Assert.Equal(1, Db.ExecuteScalar<int>("SELECT 1"));
    }

    [Fact]
    public void NumericsThatNoDoubleHoldsCauseNoError()
    {
        Db.Execute(
            "CREATE TABLE t AS SELECT x::numeric FROM generate_series(1, 1000), unnest('{-1e400, 1e-400, "
                + "1e400, Infinity, NaN}'::text[]) AS x"
        );
        Assert.Equal(
            [-5.0, 0, 5],
            Run(new QuantileQuery("T", "x", "0.1,0.4,0.9", 1) { Options = "lower=-5, upper=5" }).Groups[0].Estimates
        );
    }

    /// <summary>PostgreSQL 17 brought infinite intervals. Before it, the longest ones stand in.</summary>
    [Fact]
    public void EndlessIntervalsAreClamped()
    {
        string endless = ((NpgsqlConnection)Db).PostgreSqlVersion.Major >= 17 ? "infinity" : "178000000 years";
        Db.Execute(
            "CREATE TABLE t AS SELECT x::interval FROM generate_series(1, 1000), "
                + $"unnest('{{-{endless}, 1 minute, {endless}}}'::text[]) AS x"
        );
        QuantileQuery query = new("t", "x", "0.1,0.5,0.9", 1) { Options = "lower=0, upper=3600" };
        Assert.Equal([0, 60, 3600], Run(query).Groups[0].Estimates);
    }

    [Theory]
    [InlineData("numeric", "1.0, 1.00, 1, 100, 100.0, 0.50, 0.5", "0.5 1 100")]
    [InlineData("numeric(5, 2)", "1.0, 1.00, 0.5", "0.50 1.00")]
    public void EqualNumericsAreOneGroup(string type, string keys, string groups)
    {
        Db.Execute(
            $"CREATE TABLE t AS SELECT g::{type}, 7 AS x FROM generate_series(1, 500), unnest(ARRAY[{keys}]) AS g"
        );
        QuantileResult found = Run(new QuantileQuery("t", "x", "0.5", 1) { By = ["g"] });
        Assert.Equal(groups.Split(' '), found.Groups.Select(group => group.Keys[0]).Order(StringComparer.Ordinal));

        QuantileQuery listed = new("t", "x", "0.5", 1)
        {
            By = ["g"],
            Groups =
            [
                ["1.00"],
                ["0.50"],
            ],
        };
        Assert.Equal([7, 7], Run(listed).Groups.SelectMany(group => group.Estimates));
    }

    [Fact]
    public async Task AKeyThatIsNotUtf8CausesNoError()
    {
        string name = Schema.Settings.SearchPath!;
        Db.Execute($"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C'");
        await using (
            NpgsqlConnection bytes = new($"{Schema.Settings.ConnectionString};Database={name};Search Path=public")
        )
        {
            bytes.Open();
            bytes.Execute(
                @"CREATE TABLE t AS SELECT g, random() AS x FROM generate_series(1, 3000), "
                    + @"unnest(ARRAY[E'caf\xe9', E'\xed\xa0\x80', 'é€😀']) AS g"
            );
            QuantileResult result = await bytes.DpQuantilesAsync(
                new QuantileQuery("t", "x", "0.5", 1) { By = ["g"] },
                cancellation: TestContext.Current.CancellationToken
            );
            Assert.Equal([@"\355\240\200", @"caf\351", "é€😀"], result.Groups.Select(group => group.Keys[0]));
        }

        Db.Execute($"DROP DATABASE {name} WITH (FORCE)");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(150)]
    public void NoScanSorts(int groups)
    {
        Db.Execute(
            $"CREATE TABLE t AS SELECT i % {groups} AS g, random() AS x FROM generate_series(1, 300000) AS i; ANALYZE t"
        );
        List<string> plans = [];
        ScanHooks explaining = new()
        {
            BeforeScan = scan => plans.Add(string.Join('\n', Db.Query<string>($"EXPLAIN {scan.Sql}", scan.Parameters))),
        };
        Run(new QuantileQuery("t", "x", "quartiles", 1) { By = ["g"] }, explaining);
        Assert.True(plans.Count > 1);
        Assert.All(plans, plan =>
            Assert.False(
                plan.Contains("Sort", StringComparison.Ordinal)
                    || plan.Contains("Nested Loop", StringComparison.Ordinal),
                plan
            )
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(150)]
    public void NoPlanThatTheServerRunsHoldsAValueOrAKey(int groups)
    {
        LoadSecrets(groups);
        List<string> plans = [];
        ((NpgsqlConnection)Db).Notice += (_, notice) => plans.Add(notice.Notice.MessageText);
        Db.Execute(
            """
            LOAD 'auto_explain';
            SET auto_explain.log_min_duration = 0;
            SET auto_explain.log_verbose = on;
            SET auto_explain.log_level = notice
            """
        );
        Run(new QuantileQuery("t", "x", "quartiles", 1) { By = groups > 1 ? ["g"] : [] });

        // PostgreSQL 16 lists the parameters on a line above the plan.
        string[] lines = [.. plans.SelectMany(plan => plan.Split('\n'))];
        Assert.True(plans.Count(plan => plan.Contains("MIN(v)", StringComparison.Ordinal)) >= 2);
        Assert.All(lines.Where(line => !line.StartsWith("Query Parameters", StringComparison.Ordinal)), line =>
            Assert.DoesNotMatch(Secrets, line)
        );
    }

    [Fact]
    public void DpqTakesTheConnectionFromTheEnvironmentAndNeverPrintsIt()
    {
        Db.Execute("CREATE TABLE t AS SELECT 7 AS x FROM generate_series(1, 2000)");
        string[] args =
        [
            "quantiles",
            "t",
            "--engine",
            "postgres",
            "--column",
            "x",
            "--quantiles",
            "0.5",
            "--epsilon",
            "1",
            "--format",
            "csv",
        ];
        Assert.Equal(
            "quantile,estimate\n0.5,7\n",
            Programs
                .Start("dotnet", [Programs.DpqAssembly, .. args], ("DPQ_CONNECTION", Schema.Settings.ConnectionString))
                .Finish()
                .Succeeded()
                .Output
        );
        foreach (
            string wrong in (string[])
                [$"{Schema.Settings.ConnectionString};Username=hush-hush", "Hots=hush-hush", "hush-hush"]
        )
        {
            Outcome outcome = Programs.Dpq([.. args, "--connection", wrong]);
            Assert.NotEqual(0, outcome.Code);
            Assert.DoesNotMatch($"hush|{Schema.Settings.Password}", outcome.Error + outcome.Output);
        }
    }

    protected override DbConnection Open() => Schema.Open();

    protected override void Load(IEnumerable<(string? Group, double? Value)> rows)
    {
        Db.Execute("DROP TABLE IF EXISTS t; CREATE TABLE t (g text, x float8)");
        Postgres.Fill((NpgsqlConnection)Db, rows);
    }

    protected override void Release() => schema?.Dispose();
}
