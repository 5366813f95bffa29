using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Privacy;

/// <summary>
/// Pays for a noisy row count, from which everything later is planned, and withholds groups that could be one row.
/// It looks at a series of ever finer counts, and pays only for the one at which it stops.
/// </summary>
internal sealed class Gate
{
    /// <summary>
    /// The shares of ε of the roughest and the finest count, and how many counts there are. They are private as long as
    /// <see cref="NoiseLadder"/> accepts the rates.
    /// </summary>
    private const double RoughestShare = 0.02;
    private const double FinestShare = 0.45;
    private const int UsualStages = 19;

    /// <summary>Telling a group of 28 rows from one of 40 takes a little more.</summary>
    private const double FinestShareForTinyGroups = 0.5;

    /// <summary>
    /// The finest count decides which groups are shown, so it gets this share of δ. Any below 1 is private.
    /// </summary>
    private const double FinestShareOfDelta = 0.7;

    private readonly NoiseLadder ladder;

    /// <summary>A gate for a budget that is already reduced to one added or removed row.</summary>
    /// <param name="row">What that row may cost.</param>
    /// <param name="stages">At least 2. An audit takes few, so that it can follow every outcome.</param>
    /// <param name="finestShare">The share of ε of the last count.</param>
    public Gate(Budget row, int stages = UsualStages, double finestShare = FinestShare)
    {
        Withholds = !row.IsPure;

        // With δ = 0 the thresholds only decide whether a finer count is worth its price.
        double logDelta = Withholds ? row.LogDelta : Math.Log(Options.DefaultDelta);
        Stages = new GateStage[stages];
        for (int stage = 0; stage < stages; stage++)
        {
            double share = RoughestShare * Math.Pow(finestShare / RoughestShare, stage / (stages - 1.0));
            double shareOfDelta = stage == stages - 1 ? FinestShareOfDelta : (1 - FinestShareOfDelta) / (stages - 1);
            Rate rate = Rate.AtMost(share * row.Epsilon);

            // The gate needs δ only if one of two neighbouring groups is empty, and the mechanism only if neither is.
            Budget rest = new(row.Epsilon - rate.Epsilon, row.LogDelta);
            Stages[stage] = new GateStage(rate, share, logDelta + Math.Log(shareOfDelta), rest);
        }

        ladder = LadderOf(Stages);
    }

    /// <summary>
    /// A gate for a replaced row, which may leave one group and join another. So the count is paid twice, there is
    /// only one, so that both groups have the same budget left, and the gate and the mechanism share δ.
    /// </summary>
    private Gate(Budget row, Budget replacedRow)
    {
        Withholds = !row.IsPure;
        ProtectsReplacedRow = true;
        double logDelta = Withholds ? row.LogDelta : Math.Log(Options.DefaultDelta);
        Rate rate = Rate.AtMost(RoughestShare * row.Epsilon);
        Budget rest = new(replacedRow.Epsilon - (2 * rate.Epsilon), replacedRow.LogDelta - Math.Log(2));
        Stages = [new GateStage(rate, RoughestShare, logDelta - Math.Log(4), rest)];
        ladder = LadderOf(Stages);
    }

    /// <summary>From the roughest count to the finest.</summary>
    public GateStage[] Stages { get; }

    public bool Withholds { get; }

    /// <summary>Whether what it leaves is the budget of a replaced row, and not of an added or removed one.</summary>
    public bool ProtectsReplacedRow { get; }

    /// <summary>The paper's calibration prices a replaced row itself. Otherwise such a row counts as two.</summary>
    public static Gate For(Request request)
    {
        Budget row = Budget.PerRow(request, request.ProtectedRows);
        if (request.Options is { Substitute: true, Mechanism: MechanismNames.SlicePaper })
        {
            return new Gate(row, Budget.PerRow(request, request.MaxRows));
        }

        bool findsTinyGroups = row.IsPure && request.EmptiesTinyGroups;
        return new Gate(row, finestShare: findsTinyGroups ? FinestShareForTinyGroups : FinestShare);
    }

    /// <summary>The stage at which it stopped and its noisy count, or null for a group that is withheld.</summary>
    /// <param name="count">The true count. Nothing but the gate and the mechanism may see it.</param>
    /// <param name="suffices">Whether to stop at a count. It sees nothing finer, so any rule is private.</param>
    /// <param name="noise">The source of noise.</param>
    public Admission? Admit(long count, Func<Admission, bool> suffices, Noise noise)
    {
        // An aggregate cannot answer for no rows, having seen no arguments; a group of only NULLs must look the same.
        if (count == 0 && Withholds)
        {
            return null;
        }

        long[] noises = ladder.Sample(noise);
        for (int stage = 0; stage < Stages.Length; stage++)
        {
            Admission admission = new(stage, count + noises[stage]);
            if (Stops(admission, suffices))
            {
                return admission;
            }
        }

        return null;
    }

    /// <summary>What a group that was admitted may still spend.</summary>
    public Account Open(Admission admission) => new(Stages[admission.Stage].Rest);

    /// <summary>What happens to a group whose noisy counts are all exactly a public guess.</summary>
    public Admission Likeliest(long guess, Func<Admission, bool> suffices)
    {
        int stage = 0;
        while (stage < Stages.Length - 1 && !Stops(new Admission(stage, guess), suffices))
        {
            stage++;
        }

        return new Admission(stage, guess);
    }

    /// <summary>The rows from which the finest count alone answers a group 95 times in 100.</summary>
    public long MinRows()
    {
        GateStage finest = Stages[Stages.Length - 1];
        long margin = TailBounds.RarelyReached(finest.Rate, Math.Log(0.05));
        return Withholds ? Math.Max(1, finest.Threshold - 1 + margin) : 1;
    }

    /// <summary>The true count is above this with at most this chance, wherever the gate stops.</summary>
    public double MostRows(Admission admission, double chance)
    {
        double logEach = Math.Log(chance / Stages.Length) - NoiseLadder.LogTailSlack;
        return Math.Max(1, admission.NoisyCount + TailBounds.RarelyReached(Stages[admission.Stage].Rate, logEach));
    }

    private static NoiseLadder LadderOf(GateStage[] stages)
    {
        Rate[] rates = new Rate[stages.Length];
        for (int stage = 0; stage < rates.Length; stage++)
        {
            rates[stage] = stages[stage].Rate;
        }

        return new NoiseLadder(rates);
    }

    private bool Stops(Admission admission, Func<Admission, bool> suffices)
    {
        bool passes = !Withholds || admission.NoisyCount >= Stages[admission.Stage].Threshold;
        return passes && (admission.Stage == Stages.Length - 1 || suffices(admission));
    }
}

/// <summary>One noisy count.</summary>
internal sealed class GateStage(Rate rate, double share, double logPass, Budget rest)
{
    public Rate Rate { get; } = rate;

    /// <summary>Its share of a row's ε.</summary>
    public double Share { get; } = share;

    /// <summary>A group of one row reaches this with probability at most the stage's share of δ.</summary>
    public long Threshold { get; } = 1 + TailBounds.RarelyReached(rate, logPass - NoiseLadder.LogTailSlack);

    /// <summary>What is left when the gate stops here.</summary>
    public Budget Rest { get; } = rest;
}

/// <summary>The gate's output. It is paid for, so anything may depend on it. Only the gate makes one.</summary>
internal readonly struct Admission(int stage, long noisyCount)
{
    public int Stage { get; } = stage;

    public long NoisyCount { get; } = noisyCount;
}
