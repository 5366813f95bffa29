using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Tuning;

/// <summary>
/// Predicts the mean worst rank error on smooth data. The constants are fitted to the benchmark's grid; privacy does
/// not depend on any of them.
/// </summary>
internal static class ErrorModel
{
    /// <summary>Uneven gaps between rows, and wide cells on round numbers, spread a draw beyond Laplace(1/λ).</summary>
    private const double Roughness = 1.05;

    /// <summary>Ranks are whole, so some error remains at any ε.</summary>
    public const double Granularity = 0.4;

    /// <summary>The Laplace scale of one draw's error.</summary>
    public static double DrawScale(double decay) => Combine(Roughness / decay, Granularity);

    /// <summary>The mean of the largest of this many Laplace errors of scale 1, about ln(count) + 0.58.</summary>
    public static double WorstOf(int count) => Math.Log(count + 0.5) + 0.5772;

    /// <summary>The mean of the largest |Nᵢ - qᵢ·N_(m+1)|.</summary>
    public static double Counting(CountingTree tree, Rate nodeRate)
    {
        // Running sums tied down at the last step form a Brownian bridge; a taller tree is nearer to independent sums.
        double deviations =
            tree.Height == 1
                ? (0.87 * Math.Sqrt(tree.Steps)) - 0.65
                : Math.Sqrt(tree.NodesInStep * Math.Log(tree.Steps));
        return deviations * nodeRate.StandardDeviation;
    }

    /// <summary>
    /// What rare draws from beyond their slices add to the mean. The rest of a bounded line outweighs the centre about
    /// 50·n·λ times, and is n/3 ranks away.
    /// </summary>
    public static double Strays(int count, double decay, long depth, double rows) =>
        Math.Min(1, count * 50 * rows * decay * Math.Exp(-decay * depth)) * rows / 3;

    /// <summary>The worst error from two independent sources, whose peaks seldom fall on the same quantile.</summary>
    public static double Combine(double a, double b) => Math.Pow(Math.Pow(a, 1.6) + Math.Pow(b, 1.6), 1 / 1.6);

    /// <summary>The worst error of draws that are alike, given its mean if none were shifted.</summary>
    public static double ExpectedWorst(double unshifted, Layout layout, double rows)
    {
        int count = layout.Drawn.Length;
        return ExpectedWorst(Enumerable.Repeat(unshifted / WorstOf(count), count).ToArray(), layout, rows);
    }

    /// <summary>The mean of the largest |shift·rows + Laplace(scale)|, by integrating its tail.</summary>
    public static double ExpectedWorst(double[] scales, Layout layout, double rows)
    {
        const int Steps = 24;
        double scale = scales.Max();
        double start = Math.Max(0, (layout.LargestShift * rows) - (4 * scale));
        double width = ((layout.LargestShift * rows) + ((WorstOf(scales.Length) + 5) * scale) - start) / Steps;
        double mean = start;
        for (int step = 0; step < Steps; step++)
        {
            double error = start + ((step + 0.5) * width);
            double allWithin = 1;
            for (int i = 0; i < scales.Length && allWithin > 1e-4; i++)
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
