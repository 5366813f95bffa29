using Dapper;
using DuckDB.NET.Data;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Version1Hooks;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>The buffers belong to the whole process, so no other test may run beside these.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(MemoryTests))]
public sealed class MemoryTests : IDisposable
{
    private readonly long limit = DuckDbRegistration.BufferLimitBytes;
    private readonly DuckDBConnection db = Duck.Open();

    public void Dispose()
    {
        DuckDbRegistration.BufferLimitBytes = limit;
        db.Dispose();
    }

    [Fact]
    public void AFinishedQueryGivesItsBuffersBack()
    {
        long before = BufferLimit.Used;
        db.Execute(
            """
            SELECT sum(m)
            FROM (SELECT dp_median(range, 1.0) AS m, dp_quantiles_per_user(range, range % 5000, '0.5', 1.0)
            FROM range(1000000) GROUP BY range % 3000)
            """
        );
        Assert.True(BufferLimit.Used <= before);
    }

    [Fact]
    public void SketchesGiveTheirBuffersBack()
    {
        long before = BufferLimit.Used;
        db.Execute(
            """
            CREATE TABLE t AS FROM range(300000);
            SELECT dp_sketches(range, 1, 1.0) OVER (ORDER BY range ROWS 40 PRECEDING) FROM range(60);
            SELECT sketch_count(c.sketch) OVER (ORDER BY c.keys ROWS 40 PRECEDING)
            FROM (SELECT unnest(dp_sketches_per_user(range, range % 100, range % 50000, 1.0)) AS c FROM t)
            """
        );
        Assert.True(SpinWait.SpinUntil(() => BufferLimit.Used <= before, TimeSpan.FromSeconds(10)));
    }

    [Theory]
    [InlineData("SELECT dp_sketches(range, range % 10, 1.0) FROM range(5000000)")]
    [InlineData("SELECT dp_sketches(NULL, range, 1.0) FROM range(1000000)")]
    [InlineData("SELECT dp_median(range, 1.0) FROM range(5000000)")]
    [InlineData("SELECT sum(m) FROM (SELECT dp_median(range, 0.1) AS m FROM range(5000000) GROUP BY range % 50000)")]
    [InlineData("SELECT dp_quantiles_per_user(range, range, '0.5', 1.0) FROM range(1000000)")]
    public void PastTheLimitTheQueryFailsAndTheNextOneWorks(string query)
    {
        DuckDbRegistration.BufferLimitBytes = 10_000_000;
        Assert.Contains("buffer limit of 10 MB", Assert.Throws<DuckDBException>(() => db.Execute(query)).Message);
        Assert.Equal(7, db.ExecuteScalar<double>("SELECT dp_median(7, 1.0) FROM range(900000)"));
    }

    [Fact]
    public void WhatDuckDbAbandonsIsFreedWhenTheDatabaseCloses()
    {
        long before = BufferLimit.Used;
        using (DuckDBConnection other = Duck.Open())
        {
            other.Execute("PREPARE kept AS SELECT dp_median(range, 1.0) FROM range(10)");
            other.Execute("SELECT dp_median(range, 0.1) FROM range(400000) GROUP BY range % 20000 LIMIT 1");
            Assert.True(BufferLimit.Used > before);
        }

        Assert.True(SpinWait.SpinUntil(() => BufferLimit.Used <= before, TimeSpan.FromSeconds(30)));
    }

    [Fact]
    [Trait(Duck.Version, Duck.OnlyOne)]
    public void WhatDuckDbAbandonsIsFreedWithItsStatement()
    {
        Assert.SkipUnless(BindHook.IsAvailable, "Only on x64 can a call see its statement end.");
        long before = BufferLimit.Used;
        db.Execute("SELECT dp_median(range, 0.1) FROM range(400000) GROUP BY range % 20000 LIMIT 1");
        db.Execute("SELECT 1");
        Assert.True(SpinWait.SpinUntil(() => BufferLimit.Used <= before, TimeSpan.FromSeconds(30)));
    }

    [Fact]
    public async Task ASpillingQueryKeepsItsGroupsWhileOthersAbandonTheirs()
    {
        using Scratch scratch = new();
        db.Execute($"SET threads = 2; SET debug_force_external = true; SET temp_directory = '{scratch.PathOf("s")}'");
        using DuckDBConnection other = db.Duplicate();
        other.Open();
        Task<long> right = Task.Run(() =>
            db.ExecuteScalar<long>(
                """
                SELECT count(*) FILTER (m = g)
                FROM (SELECT range % 60000 AS g, dp_median(range % 60000, 200.0) AS m FROM range(1200000) GROUP BY g)
                """
            )
        );
        while (!right.IsCompleted)
        {
            other.Execute("SELECT dp_median(range, 0.1) FROM range(40000) GROUP BY range % 10000 LIMIT 1");
        }

        Assert.Equal(60_000, await right);
    }

    [Fact]
    public void AbandonedGroupsNeverCrowdOutALaterQuery()
    {
        DuckDbRegistration.BufferLimitBytes = 30_000_000;
        db.Execute("CREATE TABLE t AS SELECT range % 20000 AS g, range AS x FROM range(400000)");

        // While a prepared call lives, the end of another on its connection proves nothing.
        db.Execute("PREPARE kept AS SELECT dp_median(x, 1.0) FROM t");
        for (int repeat = 0; repeat < 15; repeat++)
        {
            Assert.Single(db.Query("SELECT g, dp_median(x, 0.1) FROM t GROUP BY g LIMIT 1"));
            Assert.Throws<DuckDBException>(() =>
                db.Execute("SELECT dp_median(if(x = 399999, error('stop'), x), 1.0) FROM t GROUP BY g")
            );
            Assert.InRange(BufferLimit.Used, 0, 30_000_000);
        }
    }

    [Fact]
    public void AQueryThatIsOnlyPausedKeepsItsGroups()
    {
        using DuckDBConnection other = db.Duplicate();
        other.Open();
        using DuckDBCommand command = db.CreateCommand();
        command.CommandText =
            "SELECT g, dp_median(g, 50.0) FROM (SELECT range % 100000 AS g FROM range(6000000)) GROUP BY g";
        command.UseStreamingMode = true;
        db.Execute("SET streaming_buffer_size = '10KB'");
        using System.Data.Common.DbDataReader reader = command.ExecuteReader();
        int right = 0;
        for (int row = 0; reader.Read(); row++)
        {
            right += reader.GetInt64(0) == reader.GetDouble(1) ? 1 : 0;
            if (row < 20)
            {
                Assert.True(BufferLimit.Used > 32 << 20);
                other.Execute("SELECT dp_median(range, 1.0) FROM range(10000) GROUP BY range % 10");
                Thread.Sleep(30);
            }
        }

        Assert.Equal(100_000, right);
    }

    [Theory]
    [InlineData("DP_QUANTILES_BUFFER_LIMIT", "20MB", "buffer limit of 20 MB")]
    [InlineData("DP_QUANTILES_BUFFER_LIMIT", "plenty", "must be a size such as")]
    [InlineData("DOTNET_GCHeapHardLimit", "0x8000000", "buffer limit of 67.1 MB")]
    public void TheLimitComesFromTheEnvironment(string variable, string value, string message) =>
        Programs
            .Start(
                "dotnet",
                [Programs.DpqAssembly, "query", "SELECT dp_median(range, 1.0) FROM range(20000000)"],
                (variable, value)
            )
            .Finish()
            .Failed(1, message);
}
