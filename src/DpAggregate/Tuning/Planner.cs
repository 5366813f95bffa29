using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Tuning.Intervals;

namespace DpAggregate.Tuning;

/// <summary>
/// Picks and calibrates the mechanism for a request, from the gate's output alone. Safe on any number of threads.
/// </summary>
internal class Planner(Request asked, Gate gate)
{
    /// <summary>
    /// Counts are rounded down to this many bits, under 0.8%, so that groups of like size share a plan.
    /// </summary>
    public const int CountBits = 8;

    /// <summary>
    /// With δ = 0 no threshold must be cleared, and a small group spends about this share on its count.
    /// </summary>
    private const double PublicGroupShare = 0.13;

    /// <summary>The most that the count gets when a short list comes near an end with no bound.</summary>
    private const double ExposedShare = 0.32;

    /// <summary>A group of up to this many rows is quick to read whole.</summary>
    private const double SmallRows = 6000;

    /// <summary>
    /// With fewer nats (rows times ε) for each quantile, a draw cannot pay for all 15 digits of a tie.
    /// </summary>
    private const double SmallNats = 250;

    /// <summary>
    /// A larger group is read whole only if that divides its error by this much, and beyond
    /// <see cref="ModestRows"/> by more, in proportion to the work.
    /// </summary>
    private const double WorthwhileGain = 1.5;
    private const double ModestRows = 20_000;

    /// <summary>
    /// Between two ties, an interpolated estimate is off by about this share of the rows between its draws.
    /// </summary>
    private const double TieShare = 0.6;

    /// <summary>
    /// The most steps, m²·n, that <c>joint</c> may take: some tenths of a second, or some seconds by name.
    /// </summary>
    private const double AutoWork = 1e8;
    private const double NamedWork = 1e9;

    /// <summary>Threads may race for a slot: entries are immutable, and the loser only planned in vain.</summary>
    private readonly Entry?[] cache = new Entry?[4093];

    /// <summary>With intervals, it has the quantiles that help to place their edges too.</summary>
    private readonly Request request = WithHelpers(asked);

    private readonly GridChoice grids = new(asked);

    /// <summary>The stage of the gate whose count suits <c>joint</c>.</summary>
    private readonly int jointStage = StageNear(
        gate,
        JointPlanner.CountShare(WithHelpers(asked).Quantiles.Distinct.Length)
            * (asked.Intervals ? 1 - IntervalBuilder.Share : 1)
    );

    private readonly int exposedStage = StageNear(gate, ExposedShare);

    /// <summary>For each size of count, 1 more than its stage, or 0. Threads that race write the same.</summary>
    private readonly byte[] stagesWanted = new byte[64 << CountBits];

    /// <summary>Whether the plan that a count implies would gain nothing from a finer count.</summary>
    public bool Suffices(Admission admission)
    {
        GateStage stage = gate.Stages[admission.Stage];
        if (admission.NoisyCount < stage.Threshold && stage.Share < PublicGroupShare)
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

    private static Request WithHelpers(Request request) =>
        request.Intervals ? request.With(Anchors.Around(request.Quantiles)) : request;

    private static int StageNear(Gate gate, double share)
    {
        int stage = Array.FindIndex(gate.Stages, stage => stage.Share * 1.09 >= share);
        return stage >= 0 ? stage : gate.Stages.Length - 1;
    }

    /// <summary>A count that is rounded down, and a small number that stands for it.</summary>
    private static long Rounded(long noisyCount, out int size)
    {
        long rows = Math.Max(1, noisyCount);
        int dropped = 0;
        while (rows >> (dropped + CountBits) > 0)
        {
            dropped++;
        }

        size = (dropped << CountBits) + (int)(rows >> dropped);
        return rows >> dropped << dropped;
    }

    /// <summary>Where <c>joint</c> would stop the gate: later than usual if that keeps it inside the data.</summary>
    private int JointStageFor(long noisyCount)
    {
        long rows = Rounded(noisyCount, out int size);
        if (stagesWanted[size] == 0)
        {
            int stage = jointStage;
            while (stage < exposedStage && WantsFinerCount(new PlanInputs(request, gate, stage, rows)))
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
        Entry? entry = cache[id % cache.Length];
        if (entry is null || entry.Id != id)
        {
            entry = new Entry(id, Choose(new PlanInputs(request, gate, stage, rows)));
            cache[id % cache.Length] = entry;
        }

        return entry.Plan;
    }

    /// <summary>The rows from which the slice mechanism draws every quantile in its own place.</summary>
    public long MinRowsForSlice()
    {
        // The gap grows with the logarithm of the count and the budget with the stage, so a few rounds settle it.
        const double Unreachable = 1e18;
        long rows = gate.MinRows();
        for (int round = 0; round < 6; round++)
        {
            PlanInputs inputs = new(request, gate, gate.Likeliest(rows, Suffices).Stage, rows);
            double needed =
                new SlicePlanner(inputs, request.Options.Mechanism == MechanismNames.SlicePaper).RowsToFit()
                * PlanInputs.CountRounding;
            rows = Math.Max(gate.MinRows(), (long)Math.Ceiling(Math.Min(Unreachable, needed)));
        }

        return rows;
    }

    private static Plan ForHistogram(PlanInputs inputs)
    {
        // All rows may share one bin, so there is no bound on the error but the count.
        int bins = inputs.Request.Options.Bins!.Value;
        Rate rate = Rate.AtMost(inputs.Budget.Epsilon);
        double noise =
            ErrorModel.Counting(CountingTree.OfHeight(bins + 1, 1), rate)
            * (1 - (0.65 / Math.Sqrt(inputs.Quantiles.Length)));
        return new Plan(
            MechanismNames.Histogram,
            new Histogram(inputs.Quantiles, bins, rate, inputs.Request.Domain),
            inputs.Request.Domain.Line,
            new Layout(inputs.Quantiles, inputs.Quantiles),
            ErrorModel.Combine(noise, (inputs.Rows / bins / bins) + (Math.Sqrt(inputs.Rows / bins) / 2)),
            inputs.MostRows
        );
    }

    private Plan ForAuto(PlanInputs inputs)
    {
        Plan? joint = new JointPlanner(inputs, grids).Best(AutoWork);
        int count = inputs.Quantiles.Length;
        if (joint is null)
        {
            return ForLargeGroup(inputs);
        }

        if (inputs.Rows > SmallRows)
        {
            Plan windowed = ForLargeGroup(inputs);
            double gain = WorthwhileGain * Math.Max(1, inputs.Rows / ModestRows);
            double onTies = TieShare * joint.Layout.WidestGap * inputs.Rows;
            if (inputs.Nats > SmallNats * (count + 1))
            {
                return ErrorModel.Combine(joint.TypicalError * gain, onTies) < windowed.TypicalError ? joint : windowed;
            }

            if (onTies > windowed.TypicalError)
            {
                return windowed;
            }
        }

        if (inputs.IsLoneTail)
        {
            return joint;
        }

        // One draw around q·n needs no count, which suits a quantile near the middle.
        Plan? rival =
            count == 1
                ? new RecursivePlanner(inputs, grids.For(inputs, inputs.Quantiles), zcdp: false).Best()
                : new SlicePlanner(inputs, published: false).Best(joint.TypicalError);
        return Plan.Better(joint, rival)!;
    }

    private Plan ForLargeGroup(PlanInputs inputs)
    {
        Plan recursive = new RecursivePlanner(inputs, request.Domain.Line, zcdp: false).Best();
        return Plan.Better(recursive, new SlicePlanner(inputs, published: false).Best(recursive.TypicalError))!;
    }

    private Plan Choose(PlanInputs inputs)
    {
        Plan plan = request.Options.Mechanism switch
        {
            MechanismNames.Auto => ForAuto(inputs),
            MechanismNames.Joint => new JointPlanner(inputs, grids).Best(NamedWork) ?? ForLargeGroup(inputs),
            MechanismNames.Slice => new SlicePlanner(inputs, published: false).Best()!,
            MechanismNames.SlicePaper => new SlicePlanner(inputs, published: true).Best()!,
            MechanismNames.Recursive => new RecursivePlanner(inputs, request.Domain.Line, zcdp: false).Best(),
            MechanismNames.RecursiveZcdp => new RecursivePlanner(inputs, request.Domain.Line, zcdp: true).Best(),
            _ => ForHistogram(inputs),
        };

        // No rank error exceeds the count.
        double error95 = Math.Ceiling(Math.Min(plan.Error95, inputs.MostRows));
        return new Plan(
            plan.Name,
            plan.Mechanism,
            plan.Line,
            plan.Layout,
            Math.Min(Math.Round(plan.TypicalError, 1), error95),
            error95,
            inputs.RankRate
        );
    }

    private sealed class Entry(long id, Plan plan)
    {
        public long Id { get; } = id;

        public Plan Plan { get; } = plan;
    }
}
