using DpAggregate;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Tests.Sketches;

/// <summary>Seeded releases of made-up tables.</summary>
internal static class Tables
{
    /// <summary>One cell for each column of values, keyed by its number.</summary>
    public static IReadOnlyList<SketchCell> Release(SketchRequest request, long seed, params double[][] cells) =>
        Release(request, seed, cells.Select((values, cell) => (new string?[] { $"{cell:000}" }, values)));

    public static IReadOnlyList<SketchCell> Release(
        SketchRequest request,
        long seed,
        IEnumerable<(string?[] Key, double[] Values)> cells
    )
    {
        SketchRows rows = new(request);
        foreach ((string?[] key, double[] values) in cells)
        {
            int cell = rows.CellOf(key);
            Array.ForEach(values, value => rows.Add(cell, value));
        }

        return rows.Release(SeededBits.Noise(seed))?.Cells ?? [];
    }

    public static Sketch Total(this IEnumerable<SketchCell> cells) => Sketch.Merge(cells.Select(cell => cell.Sketch));

    public static bool Holds(this SketchEstimate interval, double value) =>
        !(interval.Low > value || interval.High < value);
}
