using System.Globalization;
using DpAggregate;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Sketches;

internal sealed record TableRow(string[] Keys, double Value, double Weight);

/// <summary>One table of a CSV file with the columns source, a, b, c, value and weight.</summary>
internal sealed record RealTable(string Name, TableRow[] Rows)
{
    public int KeyLength => Rows[0].Keys.Length;

    public bool HasWeights => !double.IsNaN(Rows[0].Weight);

    /// <summary>An estimate this near a row may count as that row: 2% of the range from p10 to p90.</summary>
    public double Slack { get; } = SlackOf([.. Rows.Select(row => row.Value).Order()]);

    public static RealTable[] Read(string path) =>
        [
            .. File.ReadLines(path)
                .Skip(1)
                .Select(line => line.Split(','))
                .GroupBy(
                    cells => cells[0],
                    cells => new TableRow([.. cells[1..4].Where(key => key != "")], Number(cells[4]), Number(cells[5]))
                )
                .Select(table => new RealTable(table.Key, [.. table])),
        ];

    public IReadOnlyList<SketchCell> Release(SketchRequest request, long seed)
    {
        SketchRows rows = new(request);
        foreach (TableRow row in Rows)
        {
            rows.Add(rows.CellOf(row.Keys), row.Value, row.Weight);
        }

        // Each table has random bits of its own.
        int cells = rows.Keys.Count;
        return rows.Release(SeededBits.Noise((seed << 32) + Rows.Length + cells))?.Cells ?? [];
    }

    /// <summary>
    /// Every subset of the key columns, as a mask of bits. The last keeps all, and so gives the cells.
    /// </summary>
    public IEnumerable<int> Levels() => Enumerable.Range(0, 1 << KeyLength);

    public static string KeyAt(IEnumerable<string?> keys, int level) =>
        string.Join('|', keys.Where((_, column) => (level & (1 << column)) != 0));

    private static double Number(string text) =>
        text == "" ? double.NaN : double.Parse(text, CultureInfo.InvariantCulture);

    private static double SlackOf(double[] sorted) =>
        0.02 * (sorted[(int)(0.9 * (sorted.Length - 1))] - sorted[(int)(0.1 * (sorted.Length - 1))]);
}
