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

    /// <summary>The plan as it is run and reported.</summary>
    public Plan Finished(PlanInputs inputs)
    {
        // No estimate is further from its rank than the far end of the column, and the group's size is a bound too.
        double[] asked = inputs.Quantiles;
        double toFarEnd = Math.Max(1 - asked[0], asked[asked.Length - 1]) * inputs.MostRows;
        double bound = Math.Min(Math.Ceiling(Math.Min(Error95, toFarEnd)), inputs.Rows);
        double typical = ErrorModel.Combine(TypicalError, ErrorModel.LeavingTheData(Layout.Drawn, inputs));
        return new Plan(Name, Mechanism, Line, Layout, Math.Min(Math.Round(typical, 1), bound), bound, inputs.RankRate);
    }

    /// <summary>The plan with the smaller typical error; the first if they are equal.</summary>
    public static Plan? Better(Plan? first, Plan? second) =>
        first is null || second?.TypicalError < first.TypicalError ? second : first;
}
