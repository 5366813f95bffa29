using System.Data.Common;
using Dapper;
using DpSqlQuantiles.Remote;
using Npgsql;

namespace DpSqlQuantiles.Tests.Remote;

/// <summary>A connection to PostgreSQL that stalls or is cut, through a proxy.</summary>
[Collection(nameof(Postgres))]
public sealed class LostConnectionTests
{
    private static readonly ScanHooks Impatient = new() { Patience = TimeSpan.FromSeconds(0.6) };

    /// <summary>A test that waits this long would wait for ever.</summary>
    private static readonly TimeSpan Never = TimeSpan.FromMinutes(1);

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task AStalledConnectionIsAnErrorThatSaysSo(bool isServerFrozen)
    {
        using Postgres schema = new();
        using Proxy proxy = InFrontOf(schema);
        await using NpgsqlConnection db = new($"{Through(proxy, schema)};Timeout=3;Cancellation Timeout=100");
        await db.OpenAsync(Token);
        db.Execute("CREATE TABLE t AS SELECT random() AS x FROM generate_series(1, 5000)");
        Action stall = isServerFrozen ? proxy.StallEverything : proxy.StallOpenConnections;

        DbException error = await Assert.ThrowsAnyAsync<DbException>(() =>
            MedianAsync(db, Impatient with { BeforeScan = _ => stall() })
        );
        Assert.Contains("has stalled", error.Message);
        Assert.Contains("Nothing was shown or charged", error.Message);
    }

    [Fact]
    public async Task AScanMayBeSilentForLongerThanAStallMay()
    {
        using Postgres schema = new();
        using NpgsqlConnection db = schema.Open();
        db.Execute("CREATE VIEW t AS SELECT 7 AS x FROM pg_sleep(2), generate_series(1, 2000)");
        Assert.Equal([7], (await MedianAsync(db, Impatient)).Groups[0].Estimates);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ALostConnectionIsExplainedAndNothingIsCharged(bool isEndedByTheServer)
    {
        using Postgres schema = new();
        using Proxy proxy = InFrontOf(schema);
        using Scratch scratch = new();
        using NpgsqlConnection owner = schema.Open();
        owner.Execute("CREATE VIEW endless AS SELECT 1 AS x FROM pg_sleep(600)");
        string[] ledger = ["--db", scratch.PathOf("ledger.duckdb")];
        Programs.Dpq(["budget", "set", "b", "--epsilon", "1", .. ledger]).Succeeded();

        const string Release = "release r endless --budget b --column x --quantiles 0.5 --epsilon 1 --engine postgres";
        string[] release = [.. Release.Split(' '), "--connection", Through(proxy, schema), .. ledger];
        Task<Outcome> run = Task.Run(() => Programs.Dpq(release), Token);
        int process = await SleepingProcessAsync(owner, schema).WaitAsync(Never, Token);
        if (!isEndedByTheServer)
        {
            proxy.Cut();
            await run.WaitAsync(Never, Token);
        }

        owner.Execute($"SELECT pg_terminate_backend({process}, 5000)");
        (await run).Failed(1, "the connection to PostgreSQL was lost", "Nothing was shown or charged");
        Outcome budget = Programs.Dpq(["budget", "show", "--format", "json", .. ledger]);
        Assert.Equal(0, budget.Rows.Single().GetProperty("epsilon_spent").GetDouble());
    }

    private static Proxy InFrontOf(Postgres schema) => new(schema.Settings.Host!, schema.Settings.Port);

    private static string Through(Proxy proxy, Postgres schema) =>
        new NpgsqlConnectionStringBuilder(schema.Settings.ConnectionString)
        {
            Host = "127.0.0.1",
            Port = proxy.Port,
            ApplicationName = schema.Settings.SearchPath,
        }.ConnectionString;

    private static Task<QuantileResult> MedianAsync(DbConnection db, ScanHooks hooks) =>
        new DatabaseSource(db) { Hooks = hooks }
            .QuantilesAsync(new QuantileQuery("t", "x", "0.5", 1), Token)
            .WaitAsync(Never, Token);

    private static async Task<int> SleepingProcessAsync(NpgsqlConnection owner, Postgres schema)
    {
        const string Sleeping = """
            SELECT pid FROM pg_stat_activity WHERE application_name = @SearchPath AND wait_event = 'PgSleep'
            """;
        while (true)
        {
            if (await owner.ExecuteScalarAsync<int?>(Sleeping, new { schema.Settings.SearchPath }) is int process)
            {
                return process;
            }

            await Task.Delay(20, Token);
        }
    }
}
