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

    private readonly GateStage stage = gate.Stages[stageIndex];

    public Request Request { get; } = request;

    /// <summary>Whether the budget is that of a replaced row.</summary>
    public bool ProtectsReplacedRow => gate.ProtectsReplacedRow;

    /// <summary>What the mechanism may spend.</summary>
    public Budget Budget => new(Usable - ForRanks, stage.Rest.LogDelta - Reserve);

    /// <summary>The rate of the noisy counts that intervals are made from.</summary>
    public Rate? RankRate => Request.Intervals ? Rate.AtMost(ForRanks / (ProtectsReplacedRow ? 2 : 1)) : null;

    public double[] Quantiles => Request.Quantiles.Distinct;

    /// <summary>The ε of the noisy count.</summary>
    public double CountRate => stage.Rate.Epsilon;

    /// <summary>The most rows that a joint draw must have room for.</summary>
    public double RoomNeeded => Joint.MostRows(Rows * CountRounding, stage.Rate) + 1;

    public double Rows { get; } = Math.Max(1, noisyCount);

    /// <summary>Rows times ε: how unlikely a draw that misses every row can be made, as a logarithm.</summary>
    public double Nats => Rows * Budget.Epsilon;

    /// <summary>The true count is at least this, 99 times in 100.</summary>
    public double FewestRows => Math.Max(1, Rows - (4 / CountRate));

    /// <summary>
    /// The true count is at most this, 99 times in 100, even if the noisy one was rounded down for the plan cache.
    /// </summary>
    public double MostRows => (Rows * CountRounding) + (4 / CountRate);

    /// <summary>
    /// Whether one quantile is asked, so near an end that a draw by itself would often land beyond the data. A loose
    /// bound does not prevent that.
    /// </summary>
    public bool IsLoneTail =>
        Quantiles.Length == 1 && Math.Abs(Quantiles[0] - 0.5) >= 0.25 && OuterNats(Quantiles) < 20;

    private double Usable => stage.Rest.Epsilon - Reserve;

    private double ForRanks => Request.Intervals ? IntervalBuilder.ShareAfter(stage.Share) * Usable : 0;

    /// <summary>The nats between the nearer end of the column and some ascending quantiles.</summary>
    public double OuterNats(double[] drawn) => Nats * Math.Min(drawn[0], 1 - drawn[drawn.Length - 1]);

    /// <summary>The same for the ends that have no bound, and infinite if there is none.</summary>
    public double OpenNats(double[] drawn)
    {
        double below = Request.Domain.HasLower ? double.PositiveInfinity : drawn[0];
        double above = Request.Domain.HasUpper ? double.PositiveInfinity : 1 - drawn[drawn.Length - 1];
        return Nats * Math.Min(below, above);
    }

    /// <summary>
    /// The λ·h at which all draws stay within h of their centres, on any data, but for one time in a million.
    /// </summary>
    public double SafeExponent(ILine line, int draws) => WorstCaseExponent(line, draws, 1e-6);

    /// <summary>The same for the reported bound, leaving 3 of its 5 failures in 100 to the noisy counts.</summary>
    public double ReportedExponent(ILine line, int draws) => WorstCaseExponent(line, draws, 0.02);

    /// <summary>
    /// How many ranks a draw must start from an unbounded end so that, on ordinary data, it stays inside the data 999
    /// times in 1,000. The rest of the line outweighs the ranks near the centre about 2,000·n·λ times when they share a
    /// round value, and 10,000 times more for timestamps, which crowd into a sliver of their decade.
    /// </summary>
    public double OrdinaryMargin(double decay)
    {
        double crowding = Request.Kind == ValueKind.Timestamp ? 1e4 : 1;
        return (Math.Log(2000 * 1000 * crowding * Math.Max(1, Rows * Math.Min(1, decay))) / decay) + 1;
    }

    /// <summary>
    /// A tie of t rows leaves gaps of at least 1/(2t) of its cell, against the whole line at the cap.
    /// </summary>
    private double WorstCaseExponent(ILine line, int draws, double failure) =>
        line.LogResolution + Math.Log(2 * MostRows * draws / failure);
}
