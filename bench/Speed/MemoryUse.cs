using System.Data.Common;
using System.Diagnostics;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>Resident memory. A peak cannot be reset, so each part runs in a process of its own.</summary>
internal static class MemoryUse
{
    private const string Quartiles = "dp_quantiles(x, 'quartiles', 1.0)";
    private const string ByGroup = $"SELECT g, {Quartiles} FROM t GROUP BY g";
    private const string Failing = $"SELECT g, {Quartiles} FROM t WHERE i < 1999999 OR error('planned') GROUP BY g";

    private static readonly Dictionary<string, Action<DuckDBConnection>> Parts = new()
    {
        ["rows"] = OneGroup,
        ["groups"] = OneRowGroups,
        ["sketch"] = db => Sketches(db, "20M rows in 1,000 cells", SketchSpeed.Payroll(20_000_000, 1000), "20"),
        ["sketch-cells"] = db =>
            Sketches(db, "20M rows in 100,000 cells", SketchSpeed.Payroll(20_000_000, 100_000), "20"),
        ["sketch-growth"] = db =>
            Sketches(db, "100M rows in 1,000 cells", SketchSpeed.Payroll(100_000_000, 1000), "20"),
        ["sketch-singles"] = db => Sketches(db, "1M cells of one row", SketchSpeed.OneRowCells(1_000_000), ""),
        ["epsilons"] = CallWithNewEpsilons,
        ["limit"] = db => Repeat(db, "`GROUP BY … LIMIT 1`", $"{ByGroup} LIMIT 1"),
        ["failing"] = db => Repeat(db, "a failing query", Failing),
        ["cancelled"] = db => Repeat(db, "a cancelled query", ByGroup, cancel: true),
    };

    public static bool TryRun(string[] parts, string? extension)
    {
        if (!parts.All(Parts.ContainsKey))
        {
            return false;
        }

        if (parts is [string only])
        {
            using DuckDBConnection db = Database.Open(extension);
            db.Execute($"SELECT {Quartiles} FROM (SELECT random() AS x FROM range(100000))");
            Parts[only](db);
            return true;
        }

        Markdown.Header("work", "memory", "target");
        foreach (string part in parts.Length > 0 ? parts : [.. Parts.Keys])
        {
            string[] command = [typeof(MemoryUse).Assembly.Location, "memory", part];
            using Process child = Process.Start("dotnet", extension is null ? command : [.. command, extension]);
            child.WaitForExit();
        }

        return true;
    }

    private static void OneGroup(DuckDBConnection db)
    {
        double bytes = PeakPerRow(db, "SELECT random() AS x FROM range(20000000)", $"SELECT {Quartiles} FROM t");
        Markdown.Row("20M rows in one group", $"{bytes:0.0} bytes a row", "12");
    }

    private static void OneRowGroups(DuckDBConnection db)
    {
        const string Table = "SELECT random() AS x, range AS g FROM range(1000000)";
        double bytes = PeakPerRow(db, Table, $"SELECT count(q) FROM ({ByGroup}) AS r(g, q)");
        Markdown.Row("1M groups of one row, with DuckDB's hash table", $"{bytes:0} bytes a group", "300");
    }

    private static void Sketches(DuckDBConnection db, string name, string table, string target)
    {
        double bytes = PeakPerRow(db, table, SketchSpeed.Release("dp_sketches(x, (a, b), 1.0)"));
        Markdown.Row($"sketches of {name}", $"{bytes:0.0} bytes a row", target);
    }

    /// <summary>Makes the table t, and returns how far the query then raises the peak, for each row of t.</summary>
    private static double PeakPerRow(DuckDBConnection db, string table, string query)
    {
        db.Execute($"CREATE TABLE t AS {table}");
        long rows = db.ExecuteScalar<long>("SELECT count(*) FROM t");
        long before = Environment.WorkingSet;
        db.Execute(query);
        return (double)(Database.PeakMemory() - before) / rows;
    }

    private static void CallWithNewEpsilons(DuckDBConnection db)
    {
        db.Execute("CREATE TABLE t AS SELECT random() AS x FROM range(300)");
        long before = Environment.WorkingSet;
        List<string> rises = [];
        for (int call = 1; call <= 10_000; call++)
        {
            db.Execute($"SELECT dp_quantiles(x, 'deciles', {1 + (call / 20_000.0)}) FROM t");
            if (call % 2500 == 0)
            {
                rises.Add($"{(Database.PeakMemory() - before) / 1e6:0}");
            }
        }

        const string Name = "small calls, each with a new ε, after 2,500, 5,000, 7,500 and 10,000";
        Markdown.Row(Name, string.Join(", ", rises) + " MB", "no growth");
    }

    private static void Repeat(DuckDBConnection db, string name, string sql, bool cancel = false)
    {
        db.Execute("CREATE TABLE t AS SELECT random() AS x, i, hash(i) % 20000 AS g FROM range(2000000) AS r(i)");
        List<string> sizes = [];
        int failed = 0;
        for (int run = 1; run <= 200; run++)
        {
            using DbCommand command = db.CreateCommand();
            command.CommandText = sql;
            using Timer? timer = cancel
                ? new Timer(_ => command.Cancel(), null, 20 + (run % 10 * 15), Timeout.Infinite)
                : null;
            try
            {
                command.ExecuteScalar();
            }
            catch (Exception error) when (error is DbException or OperationCanceledException)
            {
                failed++;
            }

            if (run % 50 == 0)
            {
                sizes.Add($"{Environment.WorkingSet / 1e6:0}");
            }
        }

        Markdown.Row(
            $"{name} on 2M rows, after 50, 100, 150 and 200 runs ({failed} ended early)",
            string.Join(", ", sizes) + " MB",
            "no growth"
        );
    }
}
