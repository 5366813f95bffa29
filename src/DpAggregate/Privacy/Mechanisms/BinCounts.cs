using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;

namespace DpAggregate.Privacy.Mechanisms;

/// <summary>
/// The rows between neighbouring limits, each count with its own Laplace noise. A row is in one bin, so all of them
/// together cost the rate once. This is the only part of an interval that reads the column.
/// </summary>
internal static class BinCounts
{
    public static Budget Cost(Rate rate) => Budget.Pure(rate.Epsilon);

    /// <summary>One count for each bin, and so one more than there are limits.</summary>
    public static long[] Whole(double[] limits, ISortedColumn column, Rate rate, Noise noise)
    {
        for (int i = 0; i < limits.Length; i++)
        {
            Proof.Needs(limits[Math.Max(0, i - 1)] <= limits[i], "the limits of bins do not ascend");
        }

        long[] below = limits.Length == 0 || column.Count == 0 ? new long[limits.Length] : column.CountBelow(limits);
        long[] counts = new long[limits.Length + 1];
        for (int bin = 0; bin < counts.Length; bin++)
        {
            long from = bin == 0 ? 0 : below[bin - 1];
            long to = bin == limits.Length ? column.Count : below[bin];
            counts[bin] = to - from + noise.Laplace(rate);
        }

        return counts;
    }

    /// <summary>
    /// The same with a random fraction added, which is post-processing. It makes each noise a continuous Laplace
    /// variable, whose sums have a simple distribution.
    /// </summary>
    public static double[] Continuous(double[] limits, ISortedColumn column, Rate rate, Noise noise) =>
        Array.ConvertAll(Whole(limits, column, rate, noise), count =>
            count + Remainder(rate, noise) - Remainder(rate, noise)
        );

    /// <summary>The fraction of an exponential variable, which is independent of its whole part.</summary>
    private static double Remainder(Rate rate, Noise noise) =>
        -Math.Log(1 - (noise.Fraction() * (1 - Math.Exp(-rate.Epsilon)))) / rate.Epsilon;
}
