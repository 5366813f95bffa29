using System.Diagnostics;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>
/// Many groups of one size against quantile_disc, over sizes, shapes of data, lists and ε. It times the processor on
/// one thread, so that other work on the machine matters little.
/// </summary>
internal static class GroupSweep
{
    /// <summary>Enough to drown the planning, which groups of like size share.</summary>
    private const int RowsInATable = 200_000;
    private const int Rounds = 3;

    private static readonly int[] Sizes = [60, 90, 120, 300, 600, 1000, 2000, 3000, 4500, 6000, 10_000, 20_000, 50_000];

    private static readonly Shape[] Shapes =
    [
        new("pay", "exp(11 + (random() + random() + random() - 1.5))", "lower=0, upper=1e6"),
        new("ages", "(18 + 62 * random() ** 1.5)::INT", "lower=0, upper=120"),
        new("tied", "CASE WHEN random() < 0.5 THEN 40.0 ELSE 5 * ceil(16 * random()) END", "lower=0, upper=168"),
        new(
            "timestamps",
            "TIMESTAMP '2024-03-01 10:00' + to_microseconds((7.2e9 * random())::BIGINT)",
            "lower=2020-01-01, upper=2030-01-01"
        ),
    ];

    private static readonly QuantileList[] Lists = [new("quartiles", 3), new("deciles", 9), new("percentiles", 99)];

    /// <param name="epsilon">The ε of every call.</param>
    /// <param name="variants">Any of plain, bounds and intervals.</param>
    /// <param name="extension">The extension's file, or null for the hosted functions.</param>
    public static void Run(double epsilon, string[] variants, string? extension)
    {
        using DuckDBConnection db = Database.Open(extension);
        db.Execute("SET threads = 1");
        List<Cell> cells = [];
        foreach (Shape shape in Shapes)
        {
            foreach (int size in Sizes)
            {
                int groups = RowsInATable / size;
                db.Execute(
                    $"""
                    CREATE OR REPLACE TABLE t AS
                    SELECT (i % {groups})::INT AS g, {shape.Value} AS x FROM range({groups * size}) AS r(i)
                    """
                );
                cells.AddRange(Lists.SelectMany(list => Measure(db, shape, size, list, epsilon, variants)));
            }
        }

        PrintEach(cells);
        PrintSummary(cells, epsilon);
    }

    private static IEnumerable<Cell> Measure(
        DuckDBConnection db,
        Shape shape,
        int size,
        QuantileList list,
        double epsilon,
        string[] variants
    )
    {
        double exact = Milliseconds(db, $"quantile_disc(x, {list.Sql})");
        foreach (string variant in variants)
        {
            string function = variant == "intervals" ? "dp_quantiles_interval" : "dp_quantiles";
            string options = variant == "bounds" ? shape.Bounds : "";
            double own = Milliseconds(db, $"{function}(x, '{list.Name}', {epsilon}, '{options}')");
            yield return new Cell(list.Name, variant, shape.Name, size, own / exact, own / (RowsInATable / size));
        }
    }

    /// <summary>The least of a few runs, the first of which also compiles and plans.</summary>
    private static double Milliseconds(DuckDBConnection db, string aggregate) =>
        Enumerable
            .Range(0, Rounds)
            .Min(_ =>
            {
                TimeSpan start = Environment.CpuUsage.TotalTime;
                long clock = Stopwatch.GetTimestamp();
                db.ExecuteScalar<long>($"SELECT count(result) FROM (SELECT {aggregate} AS result FROM t GROUP BY g)");

                // The processor's time includes the compiler's own thread, and the clock's includes other programs.
                double processor = (Environment.CpuUsage.TotalTime - start).TotalMilliseconds;
                return Math.Min(processor, Stopwatch.GetElapsedTime(clock).TotalMilliseconds);
            });

    private static void PrintEach(List<Cell> cells)
    {
        Markdown.Header(["time over quantile_disc", .. Sizes.Select(size => $"{size:N0}")]);
        foreach (IGrouping<string, Cell> row in cells.OrderBy(cell => cell.List).GroupBy(cell => cell.Row))
        {
            Markdown.Row([row.Key, .. row.Select(cell => $"{cell.Ratio:0.0}")]);
        }
    }

    private static void PrintSummary(List<Cell> cells, double epsilon)
    {
        Markdown.Header($"ε = {epsilon}", "median cell", "worst cell", "where", "slowest group");
        foreach (IGrouping<string, Cell> row in cells.GroupBy(cell => $"{cell.List}, {cell.Variant}"))
        {
            Cell[] sorted = [.. row.OrderBy(cell => cell.Ratio)];
            Markdown.Row(
                row.Key,
                $"{sorted[sorted.Length / 2].Ratio:0.0}",
                $"{sorted[^1].Ratio:0.0}",
                $"{sorted[^1].Size:N0} rows, {sorted[^1].Shape}",
                $"{row.Max(cell => cell.MillisecondsPerGroup):0.0} ms"
            );
        }
    }

    private sealed record Shape(string Name, string Value, string Bounds);

    private sealed record QuantileList(string Name, int Count)
    {
        public string Sql => $"[{string.Join(',', Enumerable.Range(1, Count).Select(i => i / (Count + 1.0)))}]";
    }

    private sealed record Cell(
        string List,
        string Variant,
        string Shape,
        int Size,
        double Ratio,
        double MillisecondsPerGroup
    )
    {
        public string Row => $"{List}, {Variant}, {Shape}";
    }
}
