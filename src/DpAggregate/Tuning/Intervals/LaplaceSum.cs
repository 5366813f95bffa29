namespace DpAggregate.Tuning.Intervals;

/// <summary>A sum of independent continuous Laplace variables, some of one scale and some of another.</summary>
internal readonly struct LaplaceSum(int first, double firstScale, int second, double secondScale)
{
    /// <summary>The integral stops where the characteristic function falls below this.</summary>
    private const double Negligible = 2e-7;

    /// <summary>More than the error of <see cref="Tail"/>.</summary>
    private const double Slack = 1e-6;

    /// <summary>The midpoint rule is exact but for the chance of a sum this many deviations from the size.</summary>
    private const double Deviations = 20;

    private double Deviation =>
        Math.Sqrt(2 * ((first * firstScale * firstScale) + (second * secondScale * secondScale)));

    /// <summary>True only if the sum is at least this size with at most this chance, which is below one half.</summary>
    public bool RarelyReaches(double size, double chance)
    {
        // Chernoff's bound at the tilt 1/σ settles most cases.
        return size > 0 && (2 * Math.Exp(-size / Deviation) <= chance || Tail(size) + Slack <= chance);
    }

    /// <summary>P(sum ≥ size) = ½ - (1/π)·∫ φ(ω)·sin(ω·size)/ω dω, over ω > 0.</summary>
    public double Tail(double size)
    {
        double step = 2 * Math.PI / (size + (Deviations * Deviation));
        double integral = 0;
        double height = 1;
        for (double index = 0.5; height > Negligible; index++)
        {
            height = Characteristic(index * step);
            integral += height * Math.Sin(index * step * size) / index;
        }

        return 0.5 - (integral / Math.PI);
    }

    private double Characteristic(double frequency)
    {
        double a = firstScale * frequency;
        double b = secondScale * frequency;
        return Math.Exp(-(first * Math.Log(1 + (a * a))) - (second * Math.Log(1 + (b * b))));
    }
}
