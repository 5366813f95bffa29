using DpAggregate.Privacy;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>
/// Tells which estimates may look right and be wrong. It sees the arguments, the noisy count and the plan, so leaving
/// such an estimate out costs nothing.
/// </summary>
internal static class Doubts
{
    /// <summary>With fewer effective rows between a quantile and a bound, it often lands beyond the data.</summary>
    public const double FewestRowsBeyond = 12;

    /// <summary>A quantile that moves further than this, or than half of its tail, is clearly another one.</summary>
    private const double MostShift = 0.02;

    /// <summary>
    /// A group is shown from this many effective rows. At ε = 1 the finest count lets 40 rows pass 92 times in 100,
    /// and 20 rows less than once in 5,000.
    /// </summary>
    private const double FewestRows = 36.5;

    /// <summary>A rougher count must lie this many times the scale of its noise above a tiny group's rows.</summary>
    private const double RoughScales = 9;
    private const double TinyRows = 28;

    /// <summary>Whether a noisy count leaves room for a group so small that its estimates mean nothing.</summary>
    public static bool MayBeTiny(Gate gate, Admission admission)
    {
        GateStage stage = gate.Stages[admission.Stage];
        double effectiveRows = admission.NoisyCount * stage.Rate.Epsilon / stage.Share;
        bool isFinest = admission.Stage > 0 && admission.Stage == gate.Stages.Length - 1;
        return effectiveRows < (isFinest ? FewestRows : TinyRows + (RoughScales / stage.Share));
    }

    /// <summary>Whether an estimate aims at a clearly different quantile than was asked, as 0.95 is for 0.99.</summary>
    public static bool IsMoved(double asked, double aim) =>
        Math.Abs(asked - aim) > Math.Min(MostShift, Math.Min(asked, 1 - asked) / 2);

    /// <summary>
    /// Whether so few rows lie between a quantile and a bound that its estimate may lie anywhere there.
    /// </summary>
    public static bool MayStray(Request request, double quantile, double effectiveRows) =>
        (request.Domain.HasLower && quantile * effectiveRows < FewestRowsBeyond)
        || (request.Domain.HasUpper && (1 - quantile) * effectiveRows < FewestRowsBeyond);
}
