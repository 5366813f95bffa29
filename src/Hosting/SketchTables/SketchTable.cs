using DpAggregate;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.SketchTables;

/// <summary>One released sketch, under its keys.</summary>
internal sealed record Cell(IReadOnlyList<string?> Keys, IReadOnlyList<KeyKind> Kinds, Sketch Sketch);

/// <summary>Reads one column's table from its sketches. It sees released values alone, so it costs nothing.</summary>
/// <param name="column">The column's name.</param>
/// <param name="quantiles">What to read from each group.</param>
/// <param name="options">They hold the confidence of the intervals.</param>
internal sealed class SketchTable(string column, QuantileList quantiles, Options options)
{
    private const string AllLabel = "(all)";

    /// <summary>
    /// A group has estimates if its count is above zero with this confidence, whatever that of the intervals. At 95%, a
    /// table with many cells that have no rows would show a made-up estimate for some of them.
    /// </summary>
    private const double HasRowsConfidence = 0.999;

    private readonly double confidence = options.Confidence ?? Options.DefaultConfidence;

    /// <summary>The cells, then each level of totals, and the grand total last.</summary>
    /// <param name="cells">Those with equal keys are added up.</param>
    /// <param name="keyColumns">How many keys each has.</param>
    /// <param name="totals">Which totals to add.</param>
    /// <param name="order">Sorts each level. If null, groups come in the order of their first cells.</param>
    public IEnumerable<GroupEstimates> Read(Cell[] cells, int keyColumns, Totals totals, KeyOrder? order)
    {
        foreach (bool[] isSummed in Levels(keyColumns, totals))
        {
            IEnumerable<GroupEstimates> level = cells
                .Select(cell => Under(isSummed, cell))
                .GroupBy(cell => (GroupKey.Of(cell.Keys), string.Concat(cell.Kinds)))
                .Select(parts => Sum([.. parts]));
            foreach (GroupEstimates group in order is null ? level : level.Order(order))
            {
                yield return group;
            }
        }
    }

    /// <summary>For each level, which key columns it sums over.</summary>
    private static IEnumerable<bool[]> Levels(int keyColumns, Totals totals)
    {
        // In a level's number, the lowest bit stands for the last column.
        IEnumerable<int> levels = totals switch
        {
            Totals.Rollup => Enumerable.Range(0, keyColumns + 1).Select(summed => (1 << summed) - 1),
            Totals.Cube => Enumerable.Range(0, 1 << keyColumns).OrderBy(int.PopCount),
            _ => [0],
        };
        int[] bits = [.. Enumerable.Range(0, keyColumns).Reverse()];
        return levels.Select(level => Array.ConvertAll(bits, bit => ((level >> bit) & 1) == 1));
    }

    /// <summary>The cell under the keys of the total that it belongs to.</summary>
    private static Cell Under(bool[] isSummed, Cell cell) =>
        cell with
        {
            Keys = [.. cell.Keys.Select((key, index) => isSummed[index] ? AllLabel : key)],
            Kinds = [.. cell.Kinds.Select((kind, index) => isSummed[index] ? KeyKind.All : kind)],
        };

    private GroupEstimates Sum(Cell[] parts)
    {
        SketchSum sum = new();
        Array.ForEach(parts, part => sum.Add(part.Sketch));
        SketchEstimate count = sum.Count(HasRowsConfidence);
        SketchEstimate[]? found = count.Low > 0 ? sum.Quantiles(quantiles, confidence) : null;
        double[] estimates = found is null
            ? Array.ConvertAll(quantiles.Asked, _ => double.NaN)
            : Array.ConvertAll(found, each => each.Estimate);
        return new GroupEstimates(parts[0].Keys, estimates)
        {
            Column = column,
            KeyKinds = parts[0].Kinds,
            Intervals = found?.Select(each => new QuantileInterval(each.Low, each.High)).ToArray(),
            Count = count.Estimate == 0 ? 0 : count.Estimate,
            Sketch = parts[0].Kinds.Contains(KeyKind.All) ? null : sum.Merge(),
        };
    }
}
