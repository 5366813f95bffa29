namespace DpAggregate.Tuning.Intervals;

/// <summary>How far the rank of a population's quantile strays from q·n among n independent rows.</summary>
internal static class SamplingError
{
    /// <summary>
    /// An s with P(Binomial(n, q) ≤ q·n - s) at most <paramref name="chance"/>, for every n up to
    /// <paramref name="mostRows"/>.
    /// </summary>
    public static double Shortfall(double quantile, double mostRows, double chance)
    {
        // No count falls short of q·n by more than q·n.
        double tooSmall = 0;
        double enough = quantile * mostRows;
        for (int round = 0; round < 60 && enough - tooSmall > 0.01; round++)
        {
            double middle = (tooSmall + enough) / 2;
            double divergence = mostRows * Divergence(quantile - (middle / mostRows), quantile);
            if (NormalTail(Math.Sqrt(2 * Math.Max(0, divergence))) <= chance)
            {
                enough = middle;
            }
            else
            {
                tooSmall = middle;
            }
        }

        return enough + 1;
    }

    /// <summary>Kullback and Leibler's, between coins, for 0 &lt; share &lt; quantile ≤ 1.</summary>
    private static double Divergence(double share, double quantile) =>
        (share * Math.Log(share / quantile)) + ((1 - share) * Math.Log((1 - share) / (1 - quantile)));

    /// <summary>An upper bound, within 1% of the tail from z = 1.5 on.</summary>
    private static double NormalTail(double z) =>
        z > 30 ? 0 : Math.Exp(-z * z / 2) / Math.Sqrt(2 * Math.PI) * 4 / ((3 * z) + Math.Sqrt((z * z) + 8));
}
