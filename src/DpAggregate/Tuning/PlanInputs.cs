using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Tuning.Intervals;

namespace DpAggregate.Tuning;

/// <summary>All that planning may use: the arguments and the gate's output. The column is out of its reach.</summary>
internal sealed class PlanInputs(Request request, Gate gate, int stageIndex, long noisyCount)
{
    /// <summary>Plans leave this much of ε and of ln δ unspent, for the rounding that each draw is charged.</summary>
    public const double Reserve = 1e-7;

    /// <summary>A noisy count is at most this many times the rounded one that its plan is made for.</summary>
    public const double CountRounding = 1 + (2.0 / (1 << Planner.CountBits));

    /// <summary>Laplace noise exceeds this many times its scale on one side less than once in 100.</summary>
    private const double RareScales = 4;

    /// <summary>The reported bound leaves the other 3 of its 5 failures in 100 to the noisy counts.</summary>
    public const double ReportedDrawFailures = 0.02;

    private readonly GateStage stage = gate.Stages[stageIndex];

    public Request Request { get; } = request;

    public double[] Quantiles => Request.Quantiles.Distinct;

    /// <summary>Whether the budget is that of a replaced row.</summary>
    public bool ProtectsReplacedRow => gate.ProtectsReplacedRow;

    /// <summary>What the mechanism may spend.</summary>
    public Budget Budget => new(Usable - ForRanks, stage.Rest.LogDelta - Reserve);

    /// <summary>The rate of the noisy counts that intervals are made from.</summary>
    public Rate? RankRate => Request.Intervals ? Rate.AtMost(ForRanks / (ProtectsReplacedRow ? 2 : 1)) : null;

    /// <summary>The ε of the noisy count.</summary>
    public double CountRate => stage.Rate.Epsilon;

    public double Rows { get; } = Math.Max(1, noisyCount);

    /// <summary>Rows times ε.</summary>
    public double EffectiveRows => Rows * Budget.Epsilon;

    /// <summary>The true count is at least this, 99 times in 100.</summary>
    public double FewestRows => Math.Max(1, Rows - (RareScales / CountRate));

    /// <summary>The true count is at most this, 99 times in 100.</summary>
    public double MostRows => (Rows * CountRounding) + (RareScales / CountRate);

    /// <summary>The most rows that a joint draw must have room for.</summary>
    public double RoomNeeded => Joint.MostRows(Rows * CountRounding, stage.Rate) + 1;

    /// <summary>
    /// Whether one quantile is asked, so near an end that a draw by itself would often land beyond the data. A loose
    /// bound does not prevent that.
    /// </summary>
    public bool IsLoneTail =>
        Quantiles.Length == 1 && Math.Abs(Quantiles[0] - 0.5) >= 0.25 && RowsToEnd(Quantiles) < Tuned.Margins.LoneTail;

    /// <summary>Whether quantiles must keep a margin from the low end.</summary>
    public bool IsOpenBelow => !Request.Domain.HasLower || BoundsDoNotHelp;

    /// <summary>The same for the high end.</summary>
    public bool IsOpenAbove => !Request.Domain.HasUpper || BoundsDoNotHelp;

    /// <summary>
    /// In a tiny group even the quartiles may stray toward a bound. They keep their margins if that bound is the only
    /// one, such as lower=0, or if the group is on a list whose empty cells tell readers to trust the others.
    /// </summary>
    private bool BoundsDoNotHelp
    {
        get
        {
            bool hasOneBound = Request.Domain.HasLower != Request.Domain.HasUpper;
            bool hasNoTail = Quantiles[0] >= 0.25 && Quantiles[Quantiles.Length - 1] <= 0.75;
            bool isTiny = 0.25 * EffectiveRows < Doubts.FewestRowsBeyond;
            return isTiny && (Request.EmptiesTinyGroups || (hasOneBound && hasNoTail));
        }
    }

    private double Usable => stage.Rest.Epsilon - Reserve;

    private double ForRanks => Request.Intervals ? IntervalBuilder.ShareAfter(stage.Share) * Usable : 0;

    /// <summary>The effective rows between some ascending quantiles and the nearer end of the column.</summary>
    public double RowsToEnd(double[] drawn) => EffectiveRows * Math.Min(drawn[0], 1 - drawn[drawn.Length - 1]);

    /// <summary>The same for the open ends, and infinite if neither is open.</summary>
    public double RowsToOpenEnd(double[] drawn)
    {
        double below = IsOpenBelow ? drawn[0] : double.PositiveInfinity;
        double above = IsOpenAbove ? 1 - drawn[drawn.Length - 1] : double.PositiveInfinity;
        return EffectiveRows * Math.Min(below, above);
    }

    /// <summary>
    /// The λ·h at which all draws stay within h of their centres, on any data, but for one time in a million.
    /// </summary>
    public double SafeExponent(ILine line, int draws) => WorstCaseExponent(line, draws, 1e-6);

    /// <summary>The same for the reported bound.</summary>
    public double ReportedExponent(ILine line, int draws) => WorstCaseExponent(line, draws, ReportedDrawFailures);

    /// <summary>
    /// How many ranks a draw must start from an end with no bound so that, on ordinary data, it stays inside the data
    /// 999 times in 1,000.
    /// </summary>
    public double OrdinaryMargin(double decay)
    {
        double crowding = Request.Kind == ValueKind.Timestamp ? Tuned.Margins.TimestampCrowding : 1;
        double odds = Tuned.Margins.WindowedOdds * crowding * Math.Max(1, Rows * Math.Min(1, decay));
        return (Math.Log(odds) / decay) + 1;
    }

    /// <summary>
    /// A tie of t rows leaves gaps of at least 1/(2t) of its cell, against the whole line at the cap.
    /// </summary>
    private double WorstCaseExponent(ILine line, int draws, double failure) =>
        line.LogResolution + Math.Log(2 * MostRows * draws / failure);
}
