using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpAggregate.Tuning;

namespace DpAggregate;

/// <summary>Private estimates and how they were made. Everything here is covered by the call's ε and δ.</summary>
public sealed class QuantileReport
{
    private readonly Request request;
    private readonly Plan plan;

    internal QuantileReport(
        Request request,
        Plan plan,
        Admission admission,
        double[] estimates,
        QuantileInterval[]? intervals
    )
    {
        this.request = request;
        this.plan = plan;
        NoisyCount = Math.Max(0, admission.NoisyCount);
        Estimates = estimates;
        Intervals = intervals;
    }

    /// <summary>The quantiles, in the order asked.</summary>
    public IReadOnlyList<double> Quantiles => Array.AsReadOnly(request.Quantiles.Asked);

    /// <summary>
    /// One estimate for each of <see cref="Quantiles"/>. Under <c>tails=null</c>, a doubtful one is NaN.
    /// </summary>
    public IReadOnlyList<double> Estimates { get; }

    /// <summary>
    /// For each of <see cref="Quantiles"/>, the quantile that its estimate really aims at. In a small group 0.9 may
    /// become 0.85.
    /// </summary>
    public IReadOnlyList<double> DrawnQuantiles => plan.Aims(request.Quantiles);

    /// <summary>One interval for each of <see cref="Quantiles"/>, or null if none were asked for.</summary>
    public IReadOnlyList<QuantileInterval>? Intervals { get; }

    /// <summary>A private estimate of the number of rows, never below 0.</summary>
    public long NoisyCount { get; }

    /// <summary>Whether the group may be so small that its estimates mean nothing.</summary>
    internal bool MayBeTiny { get; set; }

    /// <summary>The name of the mechanism that ran.</summary>
    public string Mechanism => plan.Name;

    /// <summary>The ε that the call was given.</summary>
    public double Epsilon => request.Epsilon;

    /// <summary>The δ that the call was given.</summary>
    public double Delta => request.Options.Delta;

    /// <summary>The mean of the worst rank error over the quantiles, on smooth data.</summary>
    public double TypicalRankError => plan.TypicalError;

    /// <summary>A bound on the worst rank error that holds 95 times in 100, on any data.</summary>
    public double RankError95 => plan.Error95;
}
