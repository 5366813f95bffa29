using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Tuning.Intervals;

/// <summary>The ranks of the edges, as running sums of the noisy counts between them.</summary>
internal sealed class NoisyRanks
{
    private readonly Rate rate;

    /// <summary>For each bin, the sum of the noisy counts up to it.</summary>
    private readonly double[] sums;

    /// <param name="counts">One for each bin, with continuous Laplace noise.</param>
    /// <param name="rate">The rate of that noise.</param>
    public NoisyRanks(double[] counts, Rate rate)
    {
        this.rate = rate;
        sums = new double[counts.Length];
        for (int bin = 0; bin < counts.Length; bin++)
        {
            sums[bin] = counts[bin] + (bin == 0 ? 0 : sums[bin - 1]);
        }
    }

    /// <summary>A noisy value of (the rows below an edge) - q·n.</summary>
    public double Excess(int edge, double quantile) => sums[edge] - (quantile * sums[sums.Length - 1]);

    /// <summary>Whether the noise in <see cref="Excess"/> reaches this size, on one side, at most this often.</summary>
    public bool IsRare(int edge, double quantile, double size, double chance)
    {
        int binsBelow = edge + 1;
        int binsAbove = sums.Length - binsBelow;
        LaplaceSum noise = new(binsBelow, (1 - quantile) / rate.Epsilon, binsAbove, quantile / rate.Epsilon);
        return noise.RarelyReaches(size, chance);
    }
}
