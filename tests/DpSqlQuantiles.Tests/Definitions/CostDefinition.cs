using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>
/// Each stated cost against its formula in docs/proof.md. A cost that is too low would pass every other test, as long
/// as the planners keep to the budget by themselves.
/// </summary>
public sealed class CostDefinition
{
    private const double Decay = 0.125;
    private const double Rounding = 4 * Draw.RoundingEpsilon;
    private const int Digits = 13;

    private static readonly double[] Quartiles = [0.25, 0.5, 0.75];
    private static readonly DecimalLine Line = new(0, 100);

    [Theory]
    [InlineData(-30)]
    [InlineData(-9.3)]
    [InlineData(-9)]
    [InlineData(0.5)]
    [InlineData(12)]
    public void TheLogarithmOfOnePlusAnExponentialIsAccurate(double x)
    {
        // This quotient cancels the rounding of 1 + y.
        double y = Math.Exp(x);
        double expected = Math.Log(1 + y) * y / ((1 + y) - 1);
        Assert.Equal(1, Budget.LogOnePlusExp(x) / expected, tolerance: 1e-11);
    }

    [Fact]
    public void TwoRowsCostTwiceEpsilonAndMoreThanTwiceDelta()
    {
        Budget two = new Budget(Math.Log(3), Math.Log(0.01)).ForTwoRows();
        Assert.Equal(Math.Log(9), two.Epsilon, Digits);
        Assert.Equal(0.04, Math.Exp(two.LogDelta), Digits);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ASliceCostsItsCountingNoiseOneDrawAndTheStretch(int height)
    {
        Slice slice = SliceOf(height, published: false);
        double expected = (height * 0.25) + Decay + (1.0 / (2 * 20)) + Rounding;
        Assert.Equal(expected, slice.Cost.Epsilon, Digits);
        Assert.Equal(slice.Cost.ForTwoRows(), slice.CostOfReplacedRow);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ThePapersSliceCostsWhatThePaperProves(int height)
    {
        Slice slice = SliceOf(height, published: true);
        double counting = height * 0.25;
        double drawing = 2 * Decay;
        Assert.Equal(counting + (2 * drawing) + Rounding, slice.Cost.Epsilon, Digits);
        Assert.Equal((2 * counting) + (3 * drawing) + (2 * Rounding), slice.CostOfReplacedRow.Epsilon, Digits);
        double deltaGrowth = Math.Exp(slice.CostOfReplacedRow.LogDelta - slice.Cost.LogDelta);
        Assert.Equal(1 + Math.Exp(counting + (2 * drawing)), deltaGrowth, tolerance: 1e-9);
    }

    [Theory]
    [InlineData(200)]
    [InlineData(20_000)]
    public void AMixtureCostsItsMechanismOrTheEpsilonThatHidesItsDelta(long gap)
    {
        Slice slice = SliceOf(1, published: true, gap);
        PureMixture mixture = new(slice, Line, 3);
        double ToHide(Budget cost) =>
            Math.Log(1 + (Math.Exp(cost.LogDelta) * Math.Pow(Line.CellCount, 3) / PureMixture.Chance));
        Assert.Equal(Math.Max(slice.Cost.Epsilon, ToHide(slice.Cost)), mixture.Cost.Epsilon, tolerance: 1e-9);
        Assert.Equal(
            Math.Max(slice.CostOfReplacedRow.Epsilon, 2 * ToHide(slice.CostOfReplacedRow)),
            mixture.CostOfReplacedRow.Epsilon,
            tolerance: 1e-9
        );
    }

    [Fact]
    public void AJointDrawCostsItsEpsilonAndItsRounding() =>
        Assert.Equal(3 + (4 * 5e-7), JointOf(Quartiles, 3).Cost.Epsilon, Digits);

    [Fact]
    public void ParametersThatNoFormulaCoversAreRefused()
    {
        CountingTree tree = CountingTree.OfHeight(4, 1);
        Action[] faulty =
        [
            () => new SliceCalibration(tree, Rate.AtMost(1), decay: 0, depth: 20, 200, false).Cost(),
            () => new SliceCalibration(tree, Rate.AtMost(1), Decay, depth: 0, 200, false).Cost(),
            () => _ = new Recursive(Quartiles, levelEpsilon: 0, 20, Line.Range),
            () => JointOf([0.6, 0.5], 1),
            () => JointOf(Synthetic.Evenly(Joint.MostEstimates + 1), 1),
            () => JointOf(Quartiles, 0),
            () => _ = new FramePrior(new PointRange(0, 6), 3, [.. Enumerable.Repeat(Weight.One, 6)]),
            () => Proof.NeedsQuantiles([]),
            () => Proof.NeedsQuantiles([-0.1, 0.5]),
            () => Proof.NeedsQuantiles([0.5, 0.5]),
            () => new PureMixture(SliceOf(1, false), Line, 2).Run(new PointArray([], 0), SeededBits.Noise(1)),
        ];
        Assert.All(faulty, action =>
            Assert.StartsWith("refused, because", Assert.Throws<InvalidOperationException>(action).Message)
        );
        Proof.NeedsQuantiles([0, 1]);
    }

    [Theory]
    [InlineData("", 0.45, 57)]
    [InlineData("tails=null", 0.45, 57)]
    [InlineData("delta=0", 0.45, 1)]
    [InlineData("delta=0, tails=null", 0.5, 1)]
    public void TheFinestCountCostsItsShare(string options, double share, long minRows)
    {
        Gate gate = Gate.For(new Request(QuantileList.Single(0.5), 1, options));
        Assert.Equal(share, gate.Stages[^1].Rate.Epsilon, tolerance: 1e-9);
        Assert.Equal(minRows, gate.MinRows());
    }

    /// <summary>At the rate 0.45, noise reaches 16 with a chance of 0.00046, which is just under 0.01 / 19.</summary>
    [Fact]
    public void TheUpperBoundOnTheCountSplitsItsChanceAmongTheStages() =>
        Assert.Equal(
            116,
            Gate.For(new Request(QuantileList.Single(0.5), 1, "")).MostRows(new Admission(18, 100), 0.01)
        );

    [Fact]
    public void EachRowIsCountedInOneBinWithOneNoise()
    {
        Rate rate = Rate.AtMost(0.3);
        Noise twin = SeededBits.Noise(4);
        long[] expected = [.. ((long[])[2, 0, 3, 1]).Select(rows => rows + twin.Laplace(rate))];
        SortedArray column = new([1, 1, 2, 2, 2.5, 9]);
        Assert.Equal(expected, BinCounts.Whole([1.5, 2, 3], column, rate, SeededBits.Noise(4)));

        // The fraction of an exponential variable has the distribution function (1 - e^-rx) / (1 - e^-r).
        double Fraction() => -Math.Log(1 - (twin.Fraction() * (1 - Math.Exp(-0.3)))) / 0.3;
        Assert.Equal(
            expected.Select(count => count + Fraction() - Fraction()),
            BinCounts.Continuous([1.5, 2, 3], column, rate, SeededBits.Noise(4)),
            (a, b) => Math.Abs(a - b) < 1e-9
        );
    }

    private static Joint JointOf(double[] quantiles, double epsilon) =>
        new(quantiles, 100, epsilon, new FramePrior(Line.Range, quantiles.Length, [Weight.One]));

    private static Slice SliceOf(int height, bool published, long gap = 200) =>
        new(
            Quartiles,
            new SliceCalibration(CountingTree.OfHeight(4, height), Rate.AtMost(0.25), Decay, depth: 20, gap, published),
            Line.Range
        );
}
