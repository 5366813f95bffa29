namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Upper tails of discrete Laplace noise. Probabilities are logarithms, since pure DP needs ones far below 1e-308.
/// </summary>
internal static class TailBounds
{
    /// <summary>P(noise ≥ at), exactly.</summary>
    public static double AtLeast(Rate rate, long at) =>
        at >= 0 ? Math.Exp(-rate.Epsilon * at) / (1 + Math.Exp(-rate.Epsilon)) : 1 - AtLeast(rate, 1 - at);

    /// <summary>The least t ≥ 0 with P(noise ≥ t) ≤ exp(<paramref name="logProbability"/>).</summary>
    public static long RarelyReached(Rate rate, double logProbability) =>
        (long)Math.Max(0, Math.Ceiling((-logProbability - Math.Log(1 + Math.Exp(-rate.Epsilon))) / rate.Epsilon));

    /// <summary>
    /// At least ln P(a sum of up to <paramref name="nodes"/> independent noises > size): exact for one noise, and
    /// otherwise Chernoff's bound.
    /// </summary>
    public static double LogChanceAbove(Rate rate, int nodes, long size)
    {
        double epsilon = rate.Epsilon;
        if (size < 0)
        {
            return 0;
        }

        if (nodes == 1)
        {
            return (-epsilon * (size + 1)) - Math.Log(1 + Math.Exp(-epsilon));
        }

        double tilt = Math.Max(0, Math.Min(epsilon * (1 - 1e-9), BestTilt(epsilon, (size + 1.0) / nodes)));
        double logMoment =
            (2 * LogOneMinusExp(epsilon)) - LogOneMinusExp(epsilon - tilt) - LogOneMinusExp(epsilon + tilt);
        return (nodes * logMoment) - (tilt * (size + 1));
    }

    /// <summary>ln(1 - e^-x) for x > 0, accurate also where x is tiny.</summary>
    public static double LogOneMinusExp(double x) =>
        x < 1e-3 ? Math.Log(x) - (x / 2) + (x * x / 24) : Math.Log(1 - Math.Exp(-x));

    /// <summary>The tilt that gives one noise this mean. The bound holds at every tilt, and is tightest here.</summary>
    private static double BestTilt(double epsilon, double mean)
    {
        double square = Math.Exp(-2 * epsilon);
        double spread = mean * Math.Exp(LogOneMinusExp(2 * epsilon));
        double root = Math.Sqrt((spread * spread) + (4 * square));
        return epsilon + Math.Log(((mean * (1 + square)) + root) / (2 * (mean + 1)));
    }
}
