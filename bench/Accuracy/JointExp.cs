using DpAggregate.Lines;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>
/// The baseline of Gillenwater, Joseph and Kulesza (arXiv 2102.08244): a list that is uniform between given bounds has
/// the weight exp(-ε·Σ|c - τ|/(2Δ)), with targets τ from the true count. As those add up to the count, the sum is
/// twice the surplus, so the product's forward pass samples it exactly.
/// </summary>
internal static class JointExp
{
    private const ulong Points = 1UL << 52;

    /// <summary>The paper's Δ for replacing a row, which also covers adding or removing one.</summary>
    public const double Sensitivity = 2;

    /// <summary>Its smaller Δ for adding or removing a row alone.</summary>
    public static double AddRemoveSensitivity(double[] quantiles) =>
        2 * (1 - quantiles.Append(1).Zip(quantiles.Prepend(0), (to, from) => to - from).Min());

    public static double[] Run(
        double[] sorted,
        double[] quantiles,
        double epsilonOverSensitivity,
        (double Lower, double Upper) bounds,
        Noise noise
    )
    {
        double width = bounds.Upper - bounds.Lower;
        Point[] rows = Array.ConvertAll(sorted, value =>
            (Point)(ulong)(Math.Clamp((value - bounds.Lower) / width, 0, 1) * Points)
        );
        PointRange line = new(0, Points);
        FramePrior whole = new(new PointRange(0, Points), quantiles.Length, [Weight.One]);
        Joint joint = new(quantiles, sorted.Length, epsilonOverSensitivity, whole);
        Point[] estimates = joint.Run(new PointArray(rows), noise);
        return Array.ConvertAll(estimates, point => bounds.Lower + (width * point.ToDouble() / Points));
    }
}
