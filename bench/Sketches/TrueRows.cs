using DpAggregate;
using DpAggregate.Selection;

namespace DpSqlQuantiles.Bench.Sketches;

/// <summary>The rows of one cell or total, against which its sketch is scored.</summary>
internal sealed class TrueRows
{
    private readonly double[] values;

    /// <summary>The share of the rows, or of their weight, before each position.</summary>
    private readonly double[] shares;

    public TrueRows(IEnumerable<TableRow> rows, bool weighted = false)
    {
        TableRow[] sorted = [.. rows.OrderBy(row => row.Value)];
        values = [.. sorted.Select(row => row.Value)];
        double[] sums = new double[sorted.Length + 1];
        for (int i = 0; i < sorted.Length; i++)
        {
            sums[i + 1] = sums[i] + (weighted ? sorted[i].Weight : 1);
        }

        shares = [.. sums.Select(sum => sum / sums[^1])];
    }

    public int Count => values.Length;

    public double Quantile(double quantile) => values[Math.Max(0, (int)Math.Ceiling(quantile * Count) - 1)];

    public double ShareUpTo(double value) => ShareBelow(Math.BitIncrement(value));

    /// <summary>In percentile points. The estimate may move by 0.5% of itself, but by no more than the slack.</summary>
    public double Error(double quantile, double estimate, double slack)
    {
        double near = Math.Min(0.005 * Math.Abs(estimate), slack) + 1e-9;
        double error = Math.Max(ShareBelow(estimate - near) - quantile, quantile - ShareUpTo(estimate + near));
        return 100 * Math.Max(0, error);
    }

    /// <summary>Whether an estimate lies further outside the rows than they are wide.</summary>
    public bool IsWild(double estimate)
    {
        double room = Math.Max(values[^1] - values[0], Math.Abs(values[Count / 2]) / 2);
        return estimate < values[0] - room || estimate > values[^1] + room;
    }

    /// <summary>The rank errors of the two ends together. An open end counts as the end of the rows.</summary>
    public double Width(double quantile, SketchEstimate interval)
    {
        double low = interval.Low is double from ? ShareUpTo(from) : 0;
        double high = interval.High is double to ? ShareBelow(to) : 1;
        return Count * (Math.Max(0, quantile - low) + Math.Max(0, high - quantile));
    }

    private double ShareBelow(double value) => shares[OrderedBits.CountBelow(values, Count, value)];
}
