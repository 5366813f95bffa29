using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>A planner with a planted bug is refused before any row is read.</summary>
public sealed class PlannerBugAudit
{
    private static readonly double[] Quartiles = [0.25, 0.5, 0.75];
    private static readonly DecimalLine Line = new(0, 100);
    private static readonly CountingTree Tree = CountingTree.OfHeight(4, 1);
    private static readonly FramePrior Prior = new(Line.Range, 3, [Weight.One]);

    /// <summary>Each makes a sound plan from what the gate left, or with true a faulty one.</summary>
    private static readonly Dictionary<string, Func<Budget, bool, Mechanism>> Bugs = new()
    {
        ["joint gets the whole ε"] = (left, bug) => new Joint(Quartiles, 1, bug ? 1 : left.Epsilon - 1e-5, Prior),
        ["joint's rounding is forgotten"] = (left, bug) =>
            new Joint(Quartiles, 1, left.Epsilon - (bug ? 0 : 1e-5), Prior),
        ["ε is not a number"] = (_, bug) => new Joint(Quartiles, 1, bug ? double.NaN : 0.5, Prior),
        ["the prior is for a shorter list"] = (_, bug) =>
            new Joint(Quartiles, 1, 0.5, new FramePrior(Line.Range, bug ? 2 : 3, [Weight.One])),
        ["the prior leaves out the whole line"] = (_, bug) =>
            new Joint(Quartiles, 1, 0.5, new FramePrior(Line.Range, 3, [bug ? default : Weight.One, Weight.One])),
        ["the prior is for a shorter line"] = (_, bug) =>
            new Joint(Quartiles, 1, 0.5, new FramePrior(bug ? new PointRange(0, 999) : Line.Range, 3, [Weight.One])),
        ["a mixture hides the cells of a shorter line"] = (left, bug) =>
        {
            DecimalLine wider = new(0, bug ? 1e9 : 100);
            double hidden = SliceParameters.HiddenLogDelta(left.Epsilon, Line, 3);
            return new PureMixture(new Slice(Quartiles, Sharp(new Budget(left.Epsilon, hidden)), wider.Range), Line, 3);
        },
        ["quantiles are out of order"] = (_, bug) => new Recursive([0.5, bug ? 0.4 : 0.6], 0.1, 20, Line.Range),
        ["a quantile is above 1"] = (_, bug) => new Recursive([bug ? 1.5 : 1], 0.1, 20, Line.Range),
        ["a level is not counted"] = (left, bug) =>
            new Recursive(Quartiles, left.Epsilon / (bug ? 1 : 2), 20, Line.Range),
        ["zCDP takes too large a δ"] = (left, bug) =>
            new Recursive(
                Synthetic.Evenly(3),
                RecursivePlanner.ZcdpLevelEpsilon(left, 3),
                20,
                Line.Range,
                bug ? left.LogDelta / 2 : left.LogDelta
            ),
        ["slices lie one rank too close"] = (left, bug) => SliceWith(Sharp(left), gapChange: bug ? -1 : 0),
        ["slices are sharper than paid for"] = (left, bug) => SliceWith(Sharp(left), decayFactor: bug ? 1.001 : 1),
        ["the paper's slices lie too close"] = (left, bug) =>
            SliceWith(SliceParameters.Paper(left, Tree, substitute: false, 20), gapChange: bug ? -1 : 0),
        ["the counting noise has a step too few"] = (left, bug) =>
            new Slice(bug ? [.. Quartiles, 0.9] : Quartiles, Sharp(left), Line.Range),
        ["a mixture must hide too large a δ"] = (left, bug) =>
        {
            double hidden = SliceParameters.HiddenLogDelta(left.Epsilon, Line, bug ? 2 : 3);
            return new PureMixture(SliceWith(Sharp(new Budget(left.Epsilon, hidden))), Line, 3);
        },
        ["a histogram gets the whole ε"] = (left, bug) =>
            new Histogram(Quartiles, 5, Rate.AtMost(bug ? 1 : left.Epsilon), Ask("").Domain),
    };

    public static TheoryData<string> Names => [.. Bugs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheSoundPlanRunsAndTheFaultyOneIsRefused(string name)
    {
        Assert.NotNull(Start(Ask(""), left => Bugs[name](left, false)));
        AssertRefused(() => Start(Ask(""), left => Bugs[name](left, true)));
    }

    [Fact]
    public void AMechanismWithADeltaIsRefusedUnderPurePrivacy() =>
        AssertRefused(() => Start(Ask("delta=0"), left => SliceWith(Sharp(new Budget(left.Epsilon, -500)))));

    [Fact]
    public void TheCountsOfIntervalsAreChargedToo()
    {
        Assert.NotNull(Start(Ask(""), left => Median(left.Epsilon - 0.3), Rate.AtMost(0.3)));
        AssertRefused(() => Start(Ask(""), left => Median(left.Epsilon - 0.29), Rate.AtMost(0.3)));
    }

    [Fact]
    public void UnderTheBudgetOfAReplacedRowEverythingElseIsChargedTwice()
    {
        Request request = Ask("mechanism=slice_paper, neighbors=substitute");
        Assert.NotNull(Start(request, left => Median((left.Epsilon / 2) - 0.1), Rate.AtMost(0.1)));
        Assert.NotNull(Start(request, left => SliceWith(SliceParameters.Paper(left, Tree, substitute: true, 20))));
        AssertRefused(() => Start(request, left => Median(left.Epsilon * 0.51)));
        AssertRefused(() => Start(request, left => Median((left.Epsilon / 2) - 0.1), Rate.AtMost(0.11)));
        AssertRefused(() =>
            Start(request, left => SliceWith(SliceParameters.Paper(left, Tree, substitute: false, 20)))
        );
        AssertRefused(() => Start(request, left => SliceWith(Sharp(left))));
    }

    /// <summary>It would fail on one table and not on its neighbour.</summary>
    [Fact]
    public void AJointDrawThatOnlyJustFitsIsRefused()
    {
        Assert.NotNull(Start(Ask(""), _ => new Joint(Quartiles, 1, 0.1, Prior), rows: (Joint.MostEntries / 3) - 6000));
        AssertRefused(() =>
            Start(Ask(""), _ => new Joint(Quartiles, 1, 0.1, Prior), rows: (Joint.MostEntries / 3) - 4000)
        );
    }

    [Fact]
    public void BinsThatOverlapAreRefused() =>
        AssertRefused(() => BinCounts.Whole([1, 3, 2], new SortedArray([]), Rate.AtMost(1), SeededBits.Noise(1)));

    [Fact]
    public void DeltaIsSpentOnlyOnce()
    {
        Account account = new(new Budget(1, -20));
        account.Spend(Budget.Pure(0.25));
        account.Spend(new Budget(0.25, -21));
        AssertRefused(() => account.Spend(new Budget(0.25, -21)));
        AssertRefused(() => account.Spend(Budget.Pure(-1)));
        account.Spend(Budget.Pure(0.5));
        AssertRefused(() => account.Spend(Budget.Pure(1e-9)));
    }

    private static Request Ask(string options) => new(QuantileList.Of(Quartiles), 1, $"lower=0, upper=100, {options}");

    private static Recursive Median(double epsilon) => new([0.5], epsilon, 20, Line.Range);

    private static SliceCalibration Sharp(Budget budget) => SliceParameters.Sharp(budget, Tree, 0.5, 20);

    private static Slice SliceWith(SliceCalibration sound, int gapChange = 0, double decayFactor = 1) =>
        new(
            Quartiles,
            new SliceCalibration(
                sound.Tree,
                sound.NodeRate,
                sound.Decay * decayFactor,
                sound.Depth,
                sound.Gap + gapChange,
                sound.Published
            ),
            Line.Range
        );

    private static void AssertRefused(Action action) =>
        Assert.StartsWith("refused, because", Assert.Throws<InvalidOperationException>(action).Message);

    private static Estimation? Start(
        Request request,
        Func<Budget, Mechanism> mechanism,
        Rate? rankRate = null,
        long rows = 50_000
    )
    {
        Gate gate = Gate.For(request);
        return new Estimator(request, gate, new Planted(request, gate, mechanism, rankRate)).Start(
            rows,
            SeededBits.Noise(1)
        );
    }

    private sealed class Planted(Request request, Gate gate, Func<Budget, Mechanism> mechanism, Rate? rankRate)
        : Planner(request, gate)
    {
        private readonly Func<Admission, PlanInputs> inputs = admission => new(request, gate, admission.Stage, 1);

        public override Plan For(Admission admission) =>
            new("planted", mechanism(inputs(admission).Budget), Line, new Layout(Quartiles, Quartiles), 0, 0, rankRate);
    }
}
