using DpAggregate.Lines.Grids;
using DpAggregate.Requests;
using DpAggregate.Tuning;

namespace DpAggregate;

/// <summary>What a call would do with a given number of rows, worked out without any data.</summary>
public sealed class QuantilePlan
{
    private readonly QuantileList quantiles;
    private readonly Plan plan;

    internal QuantilePlan(QuantileList quantiles, Plan plan, long minRows, long minRowsForSlice)
    {
        this.quantiles = quantiles;
        this.plan = plan;
        MinRows = minRows;
        MinRowsForSlice = minRowsForSlice;
    }

    /// <summary>The name of the mechanism that would run.</summary>
    public string Mechanism => plan.Name;

    /// <inheritdoc cref="QuantileReport.DrawnQuantiles"/>
    public IReadOnlyList<double> DrawnQuantiles => plan.Aims(quantiles);

    /// <summary>Whether every quantile gets a draw of its own, within 0.001 of its place.</summary>
    public bool IsDrawnAsAsked =>
        Draws == plan.Layout.Asked.Length && plan.Layout is { LargestShift: <= 0.001, WidestGap: 0 };

    /// <summary>How many quantiles are drawn. The others are interpolated, or share an estimate.</summary>
    internal int Draws => plan.Layout.Draws;

    /// <summary>Whether a large tie comes out rounded to a few digits.</summary>
    internal bool RoundsTies => plan.Line is Grid { RoundsTies: true };

    /// <inheritdoc cref="QuantileReport.TypicalRankError"/>
    public double TypicalRankError => plan.TypicalError;

    /// <inheritdoc cref="QuantileReport.RankError95"/>
    public double RankError95 => plan.Error95;

    /// <summary>The rows from which a group is answered 95 times in 100.</summary>
    public long MinRows { get; }

    /// <summary>
    /// The rows from which the quantiles lie far enough apart for the slice mechanism to draw each in its place.
    /// </summary>
    public long MinRowsForSlice { get; }
}
