using System.Data.Common;
using System.Diagnostics;
using Dapper;
using DpSqlQuantiles.Remote;
using DuckDB.NET.Data;
using Npgsql;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>The remote column: its scans, the rows that they return, and its time or memory.</summary>
internal static class RemoteScans
{
    private static readonly (string Shape, string Value)[] Shapes =
    [
        ("uniform", "random()"),
        ("skewed", "exp(20 * random())"),
        ("timestamps", "1.7e9 + 86400 * random()"),
        ("ties", "floor(100 * random())"),
    ];

    public static void OnPostgres(string connectionString, string[] only)
    {
        const int Rows = 20_000_000;
        using NpgsqlConnection db = new(
            new NpgsqlConnectionStringBuilder(connectionString) { CommandTimeout = 0 }.ConnectionString
        );
        db.Open();
        Markdown.Header("20M rows, 99 percentiles", "scans", "rows returned", "time ÷ percentile_disc");
        foreach ((string shape, string value) in Shapes.Where(each => only is [] || only.Contains(each.Shape)))
        {
            db.Execute($"CREATE UNLOGGED TABLE dp_bench AS SELECT {value} AS x FROM generate_series(1, {Rows})");
            try
            {
                db.Execute("VACUUM ANALYZE dp_bench");
                List<long> returned = [];
                double[] times = Database.Interleave(
                    3,
                    () => returned = Percentiles(db, "dp_bench"),
                    () =>
                        db.Execute(
                            $"SELECT percentile_disc(ARRAY{Database.Percentiles}) WITHIN GROUP (ORDER BY x) "
                                + "FROM dp_bench"
                        )
                );
                Markdown.Row(
                    shape,
                    $"{returned.Count}",
                    $"{(double)returned.Sum() / Rows:0.0000%}",
                    $"{times[0] / times[1]:0.00} ({times[0] / 1000:0.0} s)"
                );
            }
            finally
            {
                db.Execute("DROP TABLE dp_bench");
            }
        }
    }

    /// <summary>Writing the file takes memory too, so the run that writes it measures nothing.</summary>
    public static void OnParquet(string path)
    {
        const long Rows = 500_000_000;
        string file = $"'{path.Replace("'", "''", StringComparison.Ordinal)}'";
        using DuckDBConnection db = Database.Open();
        if (!File.Exists(path))
        {
            db.Execute(
                $"SET preserve_insertion_order = false; COPY (SELECT random() AS x FROM range({Rows})) TO "
                    + $"{file} (FORMAT parquet)"
            );
            Console.WriteLine("The file is written. Run the command again to measure.");
            return;
        }

        db.Execute($"CREATE VIEW t AS FROM read_parquet({file})");
        long rows = db.ExecuteScalar<long>("SELECT count(*) FROM t");
        Stopwatch watch = Stopwatch.StartNew();
        List<long> returned = Percentiles(db, "t");
        Markdown.Header("rows", "scans", "rows returned", "peak memory of the process", "time");
        Markdown.Row(
            $"{rows:N0}",
            $"{returned.Count}",
            $"{(double)returned.Sum() / rows:0.000%}",
            $"{Database.PeakMemory() / 1e6:0} MB",
            $"{watch.Elapsed.TotalSeconds:0} s"
        );
    }

    private static List<long> Percentiles(DbConnection db, string table)
    {
        List<long> returned = [];
        ScanHooks hooks = new() { AfterScan = returned.Add, AlwaysRemote = true };
        new DatabaseSource(db) { Hooks = hooks }
            .QuantilesAsync(new QuantileQuery(table, "x", "percentiles", 1))
            .GetAwaiter()
            .GetResult();
        return returned;
    }
}
