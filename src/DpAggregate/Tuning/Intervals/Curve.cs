namespace DpAggregate.Tuning.Intervals;

/// <summary>
/// A guess at the value of every quantile, from the estimates alone. It is straight between them against the logit of
/// the quantile, in logarithms for positive amounts.
/// </summary>
internal sealed class Curve
{
    /// <summary>Keeps the logit finite.</summary>
    private const double NearestEnd = 1e-9;

    private readonly List<double> logits = [];
    private readonly List<double> heights = [];
    private readonly List<double> values = [];
    private readonly bool logarithmic;

    /// <param name="aims">The quantiles that the estimates aim at. They never decrease.</param>
    /// <param name="estimates">They never decrease.</param>
    /// <param name="hasTrueZero">Whether ratios of values mean something, which they do not for dates.</param>
    public Curve(double[] aims, double[] estimates, bool hasTrueZero)
    {
        logarithmic = hasTrueZero && estimates[0] > 0;
        for (int i = 0; i < aims.Length; i++)
        {
            if (i == 0 || Logit(aims[i]) > logits[logits.Count - 1])
            {
                logits.Add(Logit(aims[i]));
                values.Add(estimates[i]);

                // Halving keeps the difference of two heights finite.
                heights.Add(logarithmic ? Math.Log(estimates[i]) : estimates[i] / 2);
            }
        }
    }

    public bool IsFlat => heights[0] == heights[heights.Count - 1];

    /// <summary>It may be infinite. The curve is not flat.</summary>
    public double At(double quantile)
    {
        double logit = Logit(quantile);
        int last = logits.Count - 1;
        int found = logits.BinarySearch(logit);
        int above = Math.Max(1, Math.Min(last, found >= 0 ? found : ~found));
        int from = logit > logits[last] ? last : above - 1;
        double slope = Slope(above - 1, above);

        // A tie among the outer estimates says nothing of the rows beyond it.
        if (slope == 0 && (logit < logits[0] || logit > logits[last]))
        {
            slope = Slope(0, last);
        }

        // The way through a logarithm would miss a tie by its last bits.
        if (slope == 0)
        {
            return values[from];
        }

        double height = heights[from] + (slope * (logit - logits[from]));
        return logarithmic ? Math.Exp(height) : 2 * height;
    }

    private static double Logit(double quantile)
    {
        double inside = Math.Max(NearestEnd, Math.Min(1 - NearestEnd, quantile));
        return Math.Log(inside / (1 - inside));
    }

    private double Slope(int from, int to) =>
        Math.Min(double.MaxValue, (heights[to] - heights[from]) / (logits[to] - logits[from]));
}
