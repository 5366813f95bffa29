using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>The slice mechanism and its two calibrations, against their definitions.</summary>
public sealed class SliceDefinition
{
    private static readonly double[] Quantiles = [0.1, 0.5, 0.52, 0.9];
    private static readonly PointRange Line = new(100, 4999);
    private static readonly PointArray Column = new([.. Enumerable.Range(0, 400).Select(row => PointOf(row))]);

    [Theory]
    [InlineData(2, 1)]
    [InlineData(3, 1)]
    [InlineData(40, 3)]
    public void TheSharpCalibrationSpendsItsBudgetAndNoMore(int steps, int height)
    {
        CountingTree tree = CountingTree.OfHeight(steps, height);
        SliceCalibration slice = SliceParameters.Sharp(new Budget(0.8, -20), tree, 0.3, 50);
        double counting = slice.NodeRate.Epsilon * height;
        long pairs = steps - 2;
        long slack =
            pairs == 0
                ? 0
                : SliceParameters.RarelyExceeded(slice.NodeRate, tree.NodesInDifference, -20 - Math.Log(pairs));

        Assert.Equal(0.3 * 0.8, counting, 1e-12);
        Assert.InRange(counting + slice.Decay + Math.Log(1 + (0.5 / slice.Depth)), 0.7999, 0.8);
        Assert.InRange(slice.Decay * slice.Depth, 50, 52);
        Assert.Equal(((2 * slice.Depth) + 2 + slack, false), (slice.Gap, slice.Published));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ThePapersCalibrationSpendsItsBudgetAndNoMore(bool substitute)
    {
        CountingTree tree = CountingTree.Binary(9);
        SliceCalibration slice = SliceParameters.Paper(new Budget(0.3, -20), tree, substitute, 50);
        double counting = slice.NodeRate.Epsilon * tree.Height;
        double addRemove = counting + (4 * slice.Decay);
        double logDelta = substitute ? -20 - Math.Log(1 + Math.Exp(addRemove)) : -20;
        long slack = SliceParameters.RarelyExceeded(slice.NodeRate, tree.NodesInStep, logDelta - Math.Log(2 * 9));

        Assert.InRange(substitute ? (2 * counting) + (6 * slice.Decay) : addRemove, 0.3 - 1e-12, 0.3 + 1e-15);
        Assert.InRange(slice.Decay * slice.Depth, 50, 51);
        Assert.Equal(((2 * (slack + slice.Depth + 1)) + 1, true), (slice.Gap, slice.Published));
    }

    [Fact]
    public void TargetsAreAGapApartAtEveryCountAndMoveOnlyWhereTheyMust()
    {
        Slice slice = Make(published: false, gap: 10);
        for (long count = -40; count <= 200; count++)
        {
            long[] targets = slice.Targets(count);
            Assert.True(targets.Zip(targets.Skip(1)).All(pair => pair.Second - pair.First >= 10));
            Assert.True(count < 30 || (targets[0] >= 0 && targets[^1] <= count));
        }

        Assert.Equal([-5, 5, 15, 25], slice.Targets(20));
        Assert.Equal([10, 46, 56, 90], slice.Targets(100));
        Assert.Equal([100, 500, 520, 900], slice.Targets(1000));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EachDrawIsAroundANoisyTargetAndBetweenTheEstimatesBeforeIt(bool published)
    {
        Slice slice = Make(published, gap: 40);
        for (int seed = 0; seed < 30; seed++)
        {
            Assert.Equal(ByDefinition(slice, SeededBits.Noise(seed)), slice.Run(Column, SeededBits.Noise(seed)));
        }
    }

    [Theory]
    [InlineData(true, 6, true)]
    [InlineData(true, 7, false)]
    [InlineData(false, 6, false)]
    public void OnlyThePapersVariantAnswersBlindlyWhereTwoSlicesOverlap(bool published, long distance, bool isBlind)
    {
        long[] centres = [50, 100, 200, 200 + distance];
        Noise noise = SeededBits.Noise(1);
        Point[] uniform = [.. centres.Select(_ => Line.First + noise.Uniform(Line.Size)).Order()];
        Point[] estimates = Make(published, gap: 40).DrawAround(centres, Column, SeededBits.Noise(1));
        Assert.Equal(isBlind, uniform.SequenceEqual(estimates));
    }

    private static Point PointOf(int row) => (ulong)(200 + (10 * row));

    private static Slice Make(bool published, long gap)
    {
        CountingTree tree = CountingTree.OfHeight(Quantiles.Length + 1, 2);
        return new Slice(Quantiles, new SliceCalibration(tree, Rate.AtMost(1), 2, 3, gap, published), Line);
    }

    private static Point[] ByDefinition(Slice slice, Noise noise)
    {
        SliceCalibration calibration = slice.Calibration;
        long[] shifts = calibration.Tree.Sample(calibration.NodeRate, noise);
        long[] targets = slice.Targets(Column.Count - shifts[^1]);
        Point Take(int index, Point first, Point last)
        {
            long centre = targets[index] + shifts[index];
            Draw draw = new(Column, centre, calibration.Decay, calibration.Depth, new PointRange(first, last));
            return draw.Sample(calibration.Published ? 0.5 : noise.Fraction(), noise).Point;
        }

        Point third = Take(2, Line.First, Line.Last);
        Point second = Take(1, Line.First, third);
        return [Take(0, Line.First, second), second, third, Take(3, third, Line.Last)];
    }
}
