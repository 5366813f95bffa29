using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Requests;
using DpAggregate.Tuning.Intervals;

namespace DpAggregate.Tuning;

/// <summary>
/// Tells the gate when to stop, and finds the plan for the count at which it stopped. Safe on any number of threads.
/// </summary>
internal class Planner
{
    /// <summary>
    /// Counts are rounded down to this many bits, under 0.8%, so that groups of like size share a plan.
    /// </summary>
    public const int CountBits = 8;

    private readonly Request asked;

    /// <summary>With intervals, it also has the quantiles that help to place their edges.</summary>
    private readonly Request request;
    private readonly Gate gate;
    private readonly GridChoice grids;

    /// <summary>The stage whose count suits <c>joint</c>, and the last that it may want near an end.</summary>
    private readonly int jointStage;
    private readonly int nearEndStage;

    /// <summary>Threads may race for a slot: entries are immutable, and the loser only planned in vain.</summary>
    private readonly Entry?[] plans = new Entry?[4093];

    /// <summary>
    /// For each size of count, 1 more than the stage that joint wants, or 0 if that is not known yet.
    /// </summary>
    private readonly byte[] stagesWanted = new byte[64 << CountBits];

    public Planner(Request asked, Gate gate)
    {
        this.asked = asked;
        this.gate = gate;
        request = asked.Intervals ? asked.With(HelperQuantiles.Around(asked.Quantiles)) : asked;
        grids = new GridChoice(request);
        double forEstimates = request.Intervals ? 1 - Tuned.IntervalEdges.Share : 1;
        jointStage = StageNear(JointPlanner.CountShare(request.Quantiles.Distinct.Length) * forEstimates);
        nearEndStage = StageNear(Tuned.Count.NearEndShare);
    }

    /// <summary>Whether the plan that a count implies would gain nothing from a finer count.</summary>
    public bool Suffices(Admission admission)
    {
        GateStage stage = gate.Stages[admission.Stage];
        if (admission.NoisyCount < stage.Threshold && stage.Share < Tuned.Count.PublicGroupShare)
        {
            return false;
        }

        if (request.EmptiesTinyGroups && Doubts.MayBeTiny(gate, admission))
        {
            return false;
        }

        int wanted = JointStageFor(admission.NoisyCount);
        return admission.Stage >= wanted || For(wanted, admission.NoisyCount).Name != MechanismNames.Joint;
    }

    /// <summary>It is virtual so that an audit can plant bugs here.</summary>
    public virtual Plan For(Admission admission) => For(admission.Stage, admission.NoisyCount);

    /// <summary>The plan for a public guess at the count. It is only shown, and never run.</summary>
    public Plan ForGuess(long rows) => For(gate.Likeliest(rows, Suffices));

    /// <summary>What to expect of a group of this many rows.</summary>
    public QuantilePlan Forecast(long? rows) =>
        rows is >= 0 and <= (long)Ties.PointsPerUnit
            ? new QuantilePlan(asked.Quantiles, ForGuess(rows.Value), gate.MinRows(), MinRowsForSlice())
            : throw new DpArgumentException(
                "rows must be a count from 0 to 2^48, as in dp_quantiles_plan(10000, 'deciles', 1.0)."
            );

    /// <summary>A count that is rounded down, and a small number that stands for it.</summary>
    private static long Rounded(long noisyCount, out int size)
    {
        long rows = Math.Max(1, noisyCount);
        int dropped = Math.Max(0, Point.BitLength((ulong)rows) - CountBits);
        size = (dropped << CountBits) + (int)(rows >> dropped);
        return rows >> dropped << dropped;
    }

    private int StageNear(double share)
    {
        int nearest = 0;
        for (int stage = 1; stage < gate.Stages.Length; stage++)
        {
            double between = Math.Sqrt(gate.Stages[stage - 1].Share * gate.Stages[stage].Share);
            nearest = share > between ? stage : nearest;
        }

        return nearest;
    }

    /// <summary>Where <c>joint</c> would stop the gate: later than usual if that keeps it inside the data.</summary>
    private int JointStageFor(long noisyCount)
    {
        long rows = Rounded(noisyCount, out int size);
        if (stagesWanted[size] == 0)
        {
            int stage = jointStage;
            while (stage < nearEndStage && WantsFinerCount(new PlanInputs(request, gate, stage, rows)))
            {
                stage++;
            }

            stagesWanted[size] = (byte)(stage + 1);
        }

        return stagesWanted[size] - 1;

        static bool WantsFinerCount(PlanInputs inputs) =>
            new JointQuantiles(inputs, Joint.MostEstimates).WantsFinerCount();
    }

    private Plan For(int stage, long noisyCount)
    {
        long rows = Rounded(noisyCount, out int size);
        long id = ((long)size * gate.Stages.Length) + stage;
        Entry? entry = plans[id % plans.Length];
        if (entry is null || entry.Id != id)
        {
            PlanInputs inputs = new(request, gate, stage, rows);
            entry = new Entry(id, new MechanismChoice(inputs, grids).Best().Finished(inputs));
            plans[id % plans.Length] = entry;
        }

        return entry.Plan;
    }

    /// <summary>The rows from which the slice mechanism draws every quantile in its own place.</summary>
    private long MinRowsForSlice()
    {
        // The gap grows with the logarithm of the count and the budget with the stage, so a few rounds settle it.
        const int Rounds = 6;
        const double Unreachable = 1e18;
        bool published = request.Options.Mechanism == MechanismNames.SlicePaper;
        long rows = gate.MinRows();
        for (int round = 0; round < Rounds; round++)
        {
            PlanInputs inputs = new(request, gate, gate.Likeliest(rows, Suffices).Stage, rows);
            double needed = new SlicePlanner(inputs, published).RowsToFit() * PlanInputs.CountRounding;
            rows = Math.Max(gate.MinRows(), (long)Math.Ceiling(Math.Min(Unreachable, needed)));
        }

        return rows;
    }

    private sealed class Entry(long id, Plan plan)
    {
        public long Id { get; } = id;

        public Plan Plan { get; } = plan;
    }
}
