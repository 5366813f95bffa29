using DpAggregate;
using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpAggregate.Selection;

namespace DpSqlQuantiles.Testing;

/// <summary>The column by a plain sort, which the others are held to, and the errors of estimates on it.</summary>
internal sealed class SortedArray(IEnumerable<double> values) : ISortedColumn
{
    public double[] Sorted { get; } = [.. values.Where(value => !double.IsNaN(value)).Order()];

    public long Count => Sorted.Length;

    public double[][] Values(RankRange[] windows) =>
        Array.ConvertAll(windows, window => Sorted[(int)window.Start..(int)window.End]);

    public long[] CountBelow(double[] limits) =>
        Array.ConvertAll(limits, limit => (long)OrderedBits.CountBelow(Sorted, Sorted.Length, limit));

    /// <summary>The distance from q·n to the estimate's range of ranks.</summary>
    public double RankError(double quantile, double estimate)
    {
        long[] ranks = CountBelow([estimate, Math.BitIncrement(estimate)]);
        return Math.Max(0, Math.Max(ranks[0] - (quantile * Count), (quantile * Count) - ranks[1]));
    }

    public double WorstError(QuantileReport report) => report.Quantiles.Zip(report.Estimates, RankError).Max();

    /// <summary>Whether an interval holds the quantile, as quantile_disc and as quantile_cont define it.</summary>
    public bool IsHeld(double quantile, QuantileInterval interval)
    {
        double position = quantile * (Count - 1);
        int discrete = (int)Math.Max(0, Math.Ceiling(quantile * Count) - 1);
        double lowest = Sorted[Math.Min(discrete, (int)Math.Floor(position))];
        double highest = Sorted[Math.Max(discrete, (int)Math.Ceiling(position))];
        return !(interval.Low > lowest) && !(interval.High < highest);
    }

    /// <summary>The reports of seeded runs, without those that were withheld.</summary>
    public QuantileReport[] Reports(Request request, int runs, long firstSeed = 0)
    {
        Estimator estimator = new(request);
        return
        [
            .. Enumerable
                .Range(0, runs)
                .Select(run => estimator.Run(this, SeededBits.Noise(firstSeed + run)))
                .OfType<QuantileReport>(),
        ];
    }
}
