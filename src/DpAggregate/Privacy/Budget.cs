using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Privacy;

/// <summary>
/// An ε and a δ: what may be spent, or what a step costs. δ is carried as its logarithm, which is -∞ for pure DP.
/// </summary>
internal readonly struct Budget(double epsilon, double logDelta)
{
    /// <summary>
    /// The share of ε that is never spent. It covers rounding in the sums of costs. Privacy depends on it.
    /// </summary>
    public const double EpsilonHeldBack = 1e-12;

    /// <summary>The same for ln δ, as a difference.</summary>
    public const double LogDeltaHeldBack = 1e-7;

    /// <summary>More than this buys no accuracy, and would take λ·h past <see cref="Draw.LargestExponent"/>.</summary>
    private const double LargestUsefulEpsilon = 200;

    public double Epsilon { get; } = epsilon;

    public double LogDelta { get; } = logDelta;

    public bool IsPure => double.IsNegativeInfinity(LogDelta);

    public static Budget Pure(double epsilon) => new(epsilon, double.NegativeInfinity);

    /// <summary>
    /// What one row may cost, so that <paramref name="rows"/> of them cost at most the request (group privacy).
    /// </summary>
    public static Budget PerRow(Request request, int rows)
    {
        double each = Math.Min(LargestUsefulEpsilon, request.Epsilon / rows);
        double logShare = LogExpMinusOne(each) - LogExpMinusOne(each * rows);
        double logDelta = Math.Log(request.Options.Delta) + logShare;
        return new Budget(each * (1 - EpsilonHeldBack), logDelta - LogDeltaHeldBack);
    }

    /// <summary>ln(e^x - 1), without overflow.</summary>
    public static double LogExpMinusOne(double x) => x + TailBounds.LogOneMinusExp(x);

    /// <summary>ln(1 + e^x), without overflow, and accurate also where it is tiny.</summary>
    public static double LogOnePlusExp(double x)
    {
        double small = Math.Exp(-Math.Abs(x));
        return Math.Max(0, x) + (small < 1e-4 ? small * (1 - (small / 2) + (small * small / 3)) : Math.Log(1 + small));
    }

    /// <summary>What two rows cost if one row costs this: 2ε and (1 + e^ε)·δ.</summary>
    public Budget ForTwoRows() => new(2 * Epsilon, LogDelta + LogOnePlusExp(Epsilon));
}
