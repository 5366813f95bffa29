using System.Globalization;
using DpAggregate;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Sketches;

internal sealed record TableRow(string[] Keys, double Value, double Weight);

/// <summary>A real or a made-up table to release.</summary>
internal sealed record BenchTable(string Name, TableRow[] Rows)
{
    private readonly double[] sorted = [.. Rows.Select(row => row.Value).Order()];

    public int KeyLength => Rows[0].Keys.Length;

    public bool HasWeights => !double.IsNaN(Rows[0].Weight);

    /// <summary>An estimate this near a row may count as that row: 2% of the range from p10 to p90, if any.</summary>
    public double Slack => ValueAt(0.9) > ValueAt(0.1) ? 0.02 * (ValueAt(0.9) - ValueAt(0.1)) : double.MaxValue;

    /// <summary>Where shares are asked for. They are values of the table, so they fall on its ties.</summary>
    public double[] Thresholds => [ValueAt(0.2), ValueAt(0.5), ValueAt(0.8)];

    /// <summary>Reads a CSV file with the columns source, some keys, value, and perhaps weight.</summary>
    public static BenchTable[] Read(string path)
    {
        string[][] lines = [.. File.ReadLines(path).Select(line => line.Split(','))];
        int value = Array.IndexOf(lines[0], "value");
        return
        [
            .. lines.Skip(1).GroupBy(fields => fields[0], RowOf).Select(table => new BenchTable(table.Key, [.. table])),
        ];

        TableRow RowOf(string[] fields) =>
            new(
                [.. fields[1..value].Where(key => key != "")],
                Number(fields[value]),
                Number(fields.ElementAtOrDefault(value + 1) ?? "")
            );
    }

    public IReadOnlyList<SketchCell> Release(SketchRequest request, long seed)
    {
        SketchRows rows = new(request);
        foreach (TableRow row in Rows)
        {
            rows.Add(rows.CellOf(row.Keys), row.Value, row.Weight);
        }

        // Each table has random bits of its own.
        uint ofName = Name.Aggregate(0u, (hash, letter) => unchecked((31 * hash) + letter));
        return rows.Release(SeededBits.Noise((seed << 32) + ofName))?.Cells ?? [];
    }

    /// <summary>
    /// Every subset of the key columns, as a mask of bits. The last keeps all, and so gives the cells.
    /// </summary>
    public IEnumerable<int> Levels() => Enumerable.Range(0, 1 << KeyLength);

    public static string KeyAt(IEnumerable<string?> keys, int level) =>
        string.Join('|', keys.Where((_, column) => (level & (1 << column)) != 0));

    private static double Number(string text) =>
        text == "" ? double.NaN : double.Parse(text, CultureInfo.InvariantCulture);

    private double ValueAt(double quantile) => sorted[(int)(quantile * (sorted.Length - 1))];
}
