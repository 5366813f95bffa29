using System.Data.Common;
using System.Diagnostics;
using Dapper;
using DuckDB.NET.Data;
using DuckDbFunctions.Memory;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>Resident memory, each scenario in a process of its own.</summary>
internal static class MemoryUse
{
    private const string Quartiles = "dp_quantiles(x, 'quartiles', 1.0)";

    public static void Run()
    {
        Markdown.Header("work", "memory", "target");
        foreach (string scenario in new[] { "rows", "groups", "limit", "failing", "cancelled", "epsilons" })
        {
            using Process child = Process.Start("dotnet", [typeof(MemoryUse).Assembly.Location, "memory", scenario]);
            child.WaitForExit();
        }
    }

    public static void RunOne(string scenario)
    {
        using DuckDBConnection db = Database.Open();
        db.Execute($"SELECT {Quartiles} FROM (SELECT random() AS x FROM range(100000))");
        switch (scenario)
        {
            case "rows":
                Markdown.Row("20M rows in one group", $"{ExtraPeak(db, 20_000_000, ""):0.0} bytes a row", "12");
                break;
            case "groups":
                Markdown.Row(
                    "1M groups of one row, with DuckDB's hash table",
                    $"{ExtraPeak(db, 1_000_000, "GROUP BY i"):0} bytes a group",
                    "300"
                );
                break;
            case "limit":
                Repeat(db, "`GROUP BY … LIMIT 1`", $"SELECT g, {Quartiles} FROM t GROUP BY g LIMIT 1");
                break;
            case "failing":
                Repeat(
                    db,
                    "a failing query",
                    $"SELECT g, {Quartiles} FROM t WHERE i < 1999999 OR error('planned') GROUP BY g"
                );
                break;
            case "epsilons":
                CallWithNewEpsilons(db);
                break;
            default:
                Repeat(db, "a cancelled query", $"SELECT g, {Quartiles} FROM t GROUP BY g", cancel: true);
                break;
        }
    }

    private static double ExtraPeak(DuckDBConnection db, int rows, string grouping)
    {
        db.Execute(
            $"CREATE TABLE t AS SELECT random() AS x{(grouping.Length > 0 ? ", i" : "")} FROM range({rows}) AS r(i)"
        );
        long before = Environment.WorkingSet;
        db.Execute($"SELECT count(q) FROM (SELECT {Quartiles} AS q FROM t {grouping})");
        return (double)(Database.PeakMemory() - before) / rows;
    }

    private static void CallWithNewEpsilons(DuckDBConnection db)
    {
        db.Execute("CREATE TABLE t AS SELECT random() AS x FROM range(300)");
        long before = Environment.WorkingSet;
        for (int call = 0; call < 5000; call++)
        {
            db.Execute($"SELECT dp_quantiles(x, 'deciles', {1 + (call / 10_000.0)}) FROM t");
        }

        double kept = GC.GetTotalMemory(forceFullCollection: true) / 1e6;
        double rise = (Database.PeakMemory() - before) / 1e6;
        Markdown.Row("5,000 small calls, each with a new ε", $"{rise:0} MB, of which {kept:0} stay in use", "bounded");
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
                sizes.Add($"{Environment.WorkingSet / 1e6:0} ({BufferLimit.Used / 1e6:0})");
            }
        }

        Markdown.Row(
            $"{name} on 2M rows, after 50, 100, 150 and 200 runs ({failed} ended early)",
            string.Join(", ", sizes) + " MB",
            "no growth"
        );
    }
}
