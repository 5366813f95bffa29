using CsCheck;
using DpAggregate.Lines;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>The parts of the joint draw, against plain sums. JointAudit has the whole.</summary>
public sealed class JointDefinition
{
    private static readonly FramePrior Whole = WholeLine(2);

    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    [InlineData(3)]
    [InlineData(4.7)]
    [InlineData(30)]
    public void APartIsWeighedByItsSurplus(double rows)
    {
        const int Parts = 14;
        double Plain(int part) => Math.Exp(-0.7 * Math.Max(0, part - rows));
        Part target = new(rows, 0.7);

        Weight[] weights = new Weight[Parts];
        for (int fewest = 0; fewest < 8; fewest++)
        {
            target.Weigh(fewest, weights, Parts);
            Assert.All(weights, (weight, index) => Assert.Equal(Plain(fewest + index), Math.Exp(weight.Log), 1e-12));
        }

        Weight[] spread = [.. weights];
        target.Spread([.. Enumerable.Range(0, Parts).Select(start => Weight.One * (start + 1))], spread, Parts);
        Assert.All(spread, (weight, end) =>
        {
            double sum = Enumerable.Range(0, end).Sum(start => (start + 1) * Plain(end - start));
            Assert.Equal(sum, Math.Exp(weight.Log), 1e-9);
        });
    }

    /// <summary>A pass may bound only the frames inside its own.</summary>
    [Theory]
    [InlineData(4, 8, true)]
    [InlineData(5, 7, true)]
    [InlineData(3, 7, false)]
    [InlineData(5, 9, false)]
    public void AFrameHoldsOnlyThoseBetweenItsEnds(ulong start, ulong end, bool holds) =>
        Assert.Equal(holds, new Frame(1, 4, 8, 8, 0, 0).Holds(new Frame(2, start, end, end, 0, 0)));

    [Fact]
    public void HalvesPartTheirFramesPointsAndRows() =>
        Gen.Select(Gen.Int[100, 1100].Array[0, 40], Gen.Bool, Gen.Int[0, 2047])
            .Holds(300, input =>
            {
                (int[] rows, bool shifted, int turns) = ([.. input.Item1.Distinct().Order()], input.Item2, input.Item3);
                FramePrior prior = new(new PointRange(100, 1100), 2, [.. Enumerable.Repeat(Weight.One, 12)]);
                for (Frame frame = prior.Root(shifted, rows.Length); frame.Depth < 11; turns /= 2)
                {
                    prior.Halve(frame, ColumnOf(rows), out Frame? lower, out Frame? upper);
                    Assert.Equal((frame.Start, frame.End), ((lower ?? upper)!.Start, (upper ?? lower)!.End));
                    Assert.True(lower is null || upper is null || lower.End == upper.Start);
                    frame = (turns % 2 == 0 ? lower ?? upper : upper ?? lower)!;
                    Assert.InRange((frame.End - frame.Start).ToDouble(), 1, prior.FullWidth(frame));
                    Assert.Equal(rows.Count(row => (ulong)row < frame.Start), frame.FirstRow);
                    Assert.Equal(rows.Count(row => (ulong)row < frame.End), frame.EndRow);
                }
            });

    [Theory]
    [InlineData(40, 40)]
    [InlineData(-5, 1)]
    public void AGroupsTargetsComeFromItsNoisyCount(long noisyCount, double used)
    {
        PointArray column = new([.. Enumerable.Range(0, 100).Select(row => (Point)(ulong)(10 * row))]);
        Mechanism planned = new Joint([0.2, 0.3], 100, 1, Whole).For(noisyCount, Rate.AtMost(1));
        Joint direct = new([0.2, 0.3], used, 1, Whole);
        Assert.Equal(direct.Run(column, SeededBits.Noise(1)), planned.Run(column, SeededBits.Noise(1)));
    }

    [Fact]
    public void KeysThatShareAnArrayWithTheColumnsAreNotItsRows()
    {
        Point[] rows = [.. Enumerable.Range(0, 100).Select(row => (Point)(ulong)(500 + row))];
        Joint joint = new([0.2, 0.3], 100, 1, Whole);
        Borrowed column = new(new ArraySegment<Point>([.. new Point[50], .. rows], 50, rows.Length));
        Assert.Equal(joint.Run(new PointArray(rows), SeededBits.Noise(1)), joint.Run(column, SeededBits.Noise(1)));
    }

    [Fact]
    public void AHostCanStopTheDrawAtEachEstimate()
    {
        PointArray column = new([.. Enumerable.Range(0, 100).Select(row => (Point)(ulong)(10 * row))]);
        Noise noise = SeededBits.Noise(1);
        int calls = 0;
        noise.Checkpoint = () => calls = calls < 2 ? calls + 1 : throw new OperationCanceledException();
        Assert.Throws<OperationCanceledException>(() =>
            new Joint([0.2, 0.3, 0.9], 100, 1, WholeLine(3)).Run(column, noise)
        );
    }

    [Fact]
    public void NoTableIsLargerThanTheBoundOnRoundingAssumes()
    {
        Joint joint = new([0.2, 0.3], 100, 1, Whole);
        const int MostRows = (Joint.MostEntries / 2) - 1;
        Assert.Equal(MostRows, joint.Start(MostRows, SeededBits.Noise(1)).Windows.Single().Length);
        Assert.Throws<InvalidOperationException>(() => joint.Start(MostRows + 1, SeededBits.Noise(1)));
    }

    private static FramePrior WholeLine(int estimates) => new(new PointRange(0, 1023), estimates, [Weight.One]);

    private static PointArray ColumnOf(int[] rows) =>
        new([.. rows.Select(row => (Point)(ulong)row), 0, 0], rows.Length);

    private sealed class Borrowed(ArraySegment<Point> points) : IPointColumn
    {
        public long Count => points.Count;

        public void Expect(RankRange[] windows) { }

        public ArraySegment<Point> Points(RankRange window) => points.Slice((int)window.Start, window.Length);

        public long Rank(Point point) => throw new NotSupportedException();

        public long[] CountBelow(long[] cells) => throw new NotSupportedException();
    }
}
