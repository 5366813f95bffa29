using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Tuning;

/// <summary>Predicts the mean worst rank error on smooth data.</summary>
internal static class ErrorModel
{
    private const double EulerGamma = 0.5772;

    /// <summary>The Laplace scale of one draw's error.</summary>
    public static double DrawScale(double decay) => Combine(1 / decay, Tuned.Forecast.Granularity);

    /// <summary>The mean of the largest of this many Laplace errors of scale 1, about ln(count) + 0.58.</summary>
    public static double WorstOf(int count) => Math.Log(count + 0.5) + EulerGamma;

    /// <summary>The mean of the largest |Nᵢ - qᵢ·N_(m+1)|.</summary>
    public static double Counting(CountingTree tree, Rate nodeRate)
    {
        // Running sums tied down at the last step form a Brownian bridge; a taller tree is nearer to independent sums.
        double deviations =
            tree.Height == 1
                ? (Tuned.Forecast.CountingSlope * Math.Sqrt(tree.Steps)) - Tuned.Forecast.CountingOffset
                : Math.Sqrt(tree.NodesInStep * Math.Log(tree.Steps));
        return Math.Abs(deviations) * nodeRate.StandardDeviation;
    }

    /// <summary>
    /// What rare draws from beyond their slices add to the mean. Such a draw is about n/3 ranks away.
    /// </summary>
    public static double Strays(int count, double decay, long depth, double rows) =>
        Math.Min(1, count * Tuned.Forecast.StrayOdds * rows * decay * Math.Exp(-decay * depth)) * rows / 3;

    /// <summary>
    /// The mean error from leaving the data altogether, which a group does if it is too small for the line that its
    /// bounds leave. The quantile nearest the middle is then off by all the rows on one side of it.
    /// </summary>
    public static double LeavingTheData(double[] drawn, PlanInputs inputs)
    {
        double share = 0;
        foreach (double quantile in drawn)
        {
            share = Math.Max(share, Math.Min(quantile, 1 - quantile));
        }

        double odds = Tuned.Forecast.StrayOdds * inputs.EffectiveRows * Math.Exp(-share * inputs.EffectiveRows);
        return odds / (1 + odds) * share * inputs.Rows;
    }

    /// <summary>The worst error from two independent sources, whose peaks seldom fall on the same quantile.</summary>
    public static double Combine(double a, double b) =>
        Math.Pow(Math.Pow(a, Tuned.Forecast.Norm) + Math.Pow(b, Tuned.Forecast.Norm), 1 / Tuned.Forecast.Norm);

    /// <summary>The worst error of draws that are alike, given its mean if none were shifted.</summary>
    public static double ExpectedWorst(double unshifted, Layout layout, double rows)
    {
        int count = layout.Drawn.Length;
        return ExpectedWorst(Enumerable.Repeat(unshifted / WorstOf(count), count).ToArray(), layout, rows);
    }

    /// <summary>The mean of the largest |shift·rows + Laplace(scale)|, by integrating its tail.</summary>
    public static double ExpectedWorst(double[] scales, Layout layout, double rows)
    {
        // The integral covers all but about e^-Scales of the tail.
        const int Steps = 24;
        const int Scales = 5;
        const double Negligible = 1e-4;
        double scale = scales.Max();
        double start = Math.Max(0, (layout.LargestShift * rows) - (Scales * scale));
        double width = ((layout.LargestShift * rows) + ((WorstOf(scales.Length) + Scales) * scale) - start) / Steps;
        double mean = start;
        for (int step = 0; step < Steps; step++)
        {
            double error = start + ((step + 0.5) * width);
            double allWithin = 1;
            for (int i = 0; i < scales.Length && allWithin > Negligible; i++)
            {
                double shift = layout.Shifts[i] * rows;
                double near = Math.Exp(-Math.Abs(error - shift) / scales[i]) / 2;
                allWithin *= (error < shift ? near : 1 - near) - (Math.Exp(-(error + shift) / scales[i]) / 2);
            }

            mean += (1 - allWithin) * width;
        }

        return mean;
    }
}
