using System.Text.RegularExpressions;
using Dapper;
using DpSqlQuantiles.Remote;
using DuckDB.NET.Data;
using Npgsql;

namespace DpSqlQuantiles.Tests.Remote;

/// <summary>A table whose partitions lie on two other servers.</summary>
[Collection(nameof(Postgres))]
public sealed class ShardTests
{
    private const string CountsOnAShard = @"Remote SQL: SELECT .*count\(\*\).* FROM .* GROUP BY";

    [Fact]
    public async Task TheShardsDoTheCountingAndTheResultIsTheAggregates()
    {
        string[] servers = Postgres.Variable("DPQ_TEST_POSTGRES_SHARDS").Split('|');
        using Postgres coordinator = new(),
            first = new(servers[0]),
            second = new(servers[1]);
        using NpgsqlConnection db = coordinator.Open();
        db.Execute("CREATE EXTENSION postgres_fdw; CREATE TABLE t (g text, x float8) PARTITION BY HASH (x)");
        foreach ((int index, Postgres shard) in new[] { first, second }.Index())
        {
            using NpgsqlConnection own = shard.Open();
            own.Execute("CREATE TABLE t (g text, x float8)");
            db.Execute(
                $"""
                CREATE SERVER shard{index} FOREIGN DATA WRAPPER postgres_fdw
                    OPTIONS (host '{shard.Settings.Host}', port '{shard.Settings.Port}',
                        dbname '{shard.Settings.Database}', batch_size '5000');
                CREATE USER MAPPING FOR CURRENT_USER SERVER shard{index}
                    OPTIONS (user '{shard.Settings.Username}', password '{shard.Settings.Password}');
                CREATE FOREIGN TABLE part{index} PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER {index})
                    SERVER shard{index} OPTIONS (schema_name '{shard.Settings.SearchPath}', table_name 't')
                """
            );
        }

        (string?, double?)[] rows =
        [
            .. Synthetic
                .Column("one day", 100_000)
                .Select((value, row) => (row % 3 == 2 ? null : $"g{row % 3}", (double?)value)),
        ];
        Postgres.Fill(db, rows);
        using DuckDBConnection reference = Duck.Seeded();
        reference.Load(rows);
        foreach (
            string[] by in (string[][])
                [
                    [],
                    ["g"],
                ]
        )
        {
            List<string> plans = [];
            ScanHooks hooks = new()
            {
                BeforeScan = scan =>
                    plans.Add(string.Join('\n', db.Query<string>($"EXPLAIN VERBOSE {scan.Sql}", scan.Parameters))),
                TestBits = () => new SeededBits(1),
            };
            QuantileResult result = await new DatabaseSource(db) { Hooks = hooks }.QuantilesAsync(
                new QuantileQuery("t", "x", "deciles", 1) { By = by },
                TestContext.Current.CancellationToken
            );
            Assert.Equal(
                reference.Query<double[]>(
                    $"SELECT dp_quantiles(x, 'deciles', 1.0) FROM t {(by.Length > 0 ? "GROUP BY g ORDER BY g" : "")}"
                ),
                result.Groups.Select(group => group.Estimates.ToArray())
            );
            Assert.InRange(plans.Count, 2, 5);
            Assert.All(plans, plan =>
                Assert.True(Regex.Count(plan, CountsOnAShard) == 2, Regex.Replace(plan, "{.*?}", "{…}"))
            );
        }

        List<string> sketching = [];
        ScanHooks explaining = new()
        {
            BeforeScan = scan =>
                sketching.Add(string.Join('\n', db.Query<string>($"EXPLAIN VERBOSE {scan.Sql}", scan.Parameters))),
        };
        foreach (string? weight in (string?[])[null, "x"])
        {
            QuantileResult table = await new DatabaseSource(db) { Hooks = explaining }.QuantilesAsync(
                new QuantileQuery("t", "x", "deciles", 1)
                {
                    By = ["g"],
                    Totals = Totals.Rollup,
                    Weight = weight,
                },
                TestContext.Current.CancellationToken
            );
            Assert.False(table.Groups[^1].IsEmpty);
        }

        Assert.All(sketching, plan => Assert.Equal(2, Regex.Count(plan, CountsOnAShard)));
    }
}
