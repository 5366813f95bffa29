using DpAggregate.Lines;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>A calibrated mechanism, the quantiles that it draws, and its predicted worst rank error.</summary>
internal sealed class Plan(
    string name,
    Mechanism mechanism,
    ILine line,
    Layout layout,
    double typicalError,
    double error95,
    Rate? rankRate = null
)
{
    public string Name { get; } = name;

    public Mechanism Mechanism { get; } = mechanism;

    /// <summary>The point line that the mechanism draws on.</summary>
    public ILine Line { get; } = line;

    public Layout Layout { get; } = layout;

    /// <summary>The rate of the noisy counts for intervals, if there are any.</summary>
    public Rate? RankRate { get; } = rankRate;

    /// <summary>The mean, on smooth data.</summary>
    public double TypicalError { get; } = typicalError;

    /// <summary>A bound that holds 95 times in 100, on any data.</summary>
    public double Error95 { get; } = error95;

    /// <summary>For each quantile in the order asked, the one that its estimate aims at.</summary>
    public double[] Aims(QuantileList quantiles) =>
        Array.ConvertAll(quantiles.Asked, asked => Layout.AimOf(Layout.IndexOf(asked)));

    /// <summary>The plan with the smaller typical error; the first if they are equal.</summary>
    public static Plan? Better(Plan? first, Plan? second) =>
        first is null || second?.TypicalError < first.TypicalError ? second : first;
}
