using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// The estimated rank at each cut of a sum from <see cref="CommonEdges"/>, made to rise so that it can be inverted.
/// </summary>
internal sealed class RankCurve
{
    private readonly Sketch sum;
    private readonly double[] ranks;
    private readonly double total;
    private readonly double rounding;

    public RankCurve(Sketch sum)
    {
        this.sum = sum;
        NoisySum all = Envelope.Of(sum).Total;
        double deviation = Math.Sqrt(all.Variance);

        // A few rows that follow the table's shape keep the estimates of a nearly empty cell among the data.
        double prior = Math.Max(PriorDeviations * deviation, deviation - all.Value);
        total = all.Value + prior;
        ranks = RunningTotals(sum);
        for (int i = 0; i < ranks.Length; i++)
        {
            ranks[i] += prior * sum.About.Shape.ShareUpTo(sum.Cuts[i]);
        }

        MakeRise(ranks, total);
        rounding = (RoundingDeviations * deviation) + (RoundingShare * total);
    }

    /// <summary>
    /// The share of the rows up to a value. A plain ratio of two noisy sums would be biased in a small cell, and this
    /// one (Beale's) removes the leading term of that bias.
    /// </summary>
    public static double ShareUpTo(Sketch sum, double value)
    {
        Envelope envelope = Envelope.Of(sum);
        NoisySum all = envelope.Total;
        int next = Cut.BinOf(sum.Cuts, value);
        double rank = next == sum.Cuts.Length ? all.Value : RankOf(sum, value, envelope.Most(next));
        bool isCut = next < sum.Cuts.Length && sum.Cuts[next] == value;
        double covariance = (envelope.Fewest(isCut ? next : next - 1).Variance + envelope.Most(next).Variance) / 2;
        double share = ((rank * all.Value) + covariance) / ((all.Value * all.Value) + all.Variance);
        return Cut.Clamp(share, 0, 1);
    }

    /// <summary>The roundest value whose rank is the quantile's, to within a small part of the noise.</summary>
    public double ValueAt(double quantile)
    {
        double rank = quantile * total;
        double value = Cut.Roundest(ValueAtRank(rank - rounding), ValueAtRank(rank + rounding));
        return sum.About.Domain.Nearest(sum.About.IsWhole ? Math.Ceiling(value) : value);
    }

    /// <summary>
    /// A value that is asked for inside a tie's narrow bin is most likely the tie itself, so all that bin counts.
    /// </summary>
    private static double RankOf(Sketch sum, double value, NoisySum most)
    {
        double end = sum.About.Shape.EndOfTieAt(value);
        double rank = Shape.Interpolate(sum.Cuts, RunningTotals(sum), end);
        return end > value ? Math.Min(rank, most.Value) : rank;
    }

    private static double[] RunningTotals(Sketch sketch)
    {
        double[] totals = new double[sketch.Cuts.Length];
        for (int i = 0; i < totals.Length; i++)
        {
            totals[i] = sketch.CountArray[i] + (i > 0 ? totals[i - 1] : 0);
        }

        return totals;
    }

    /// <summary>The nearest list that never falls (pool adjacent violators), from 0 to the total.</summary>
    private static void MakeRise(double[] ranks, double total)
    {
        double[] means = new double[ranks.Length];
        int[] lengths = new int[ranks.Length];
        int runs = 0;
        foreach (double rank in ranks)
        {
            double mean = rank;
            int length = 1;
            for (; runs > 0 && means[runs - 1] > mean; runs--)
            {
                mean = ((mean * length) + (means[runs - 1] * lengths[runs - 1])) / (length + lengths[runs - 1]);
                length += lengths[runs - 1];
            }

            means[runs] = mean;
            lengths[runs++] = length;
        }

        for (int run = 0, i = 0; run < runs; run++)
        {
            for (int end = i + lengths[run]; i < end; i++)
            {
                ranks[i] = Cut.Clamp(means[run], 0, total);
            }
        }
    }

    /// <summary>A bin holds the values above its lower cut, so the answer is never that cut.</summary>
    private double ValueAtRank(double rank)
    {
        rank = Cut.Clamp(rank, total * 1e-9, total * (1 - 1e-9));
        int bin = Cut.BinOf(ranks, rank);
        double value = Shape.Interpolate(ranks, sum.Cuts, rank);
        return bin > 0 && bin < ranks.Length ? Math.Max(value, Cut.Above(sum.Cuts[bin - 1])) : value;
    }
}
