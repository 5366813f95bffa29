using CsCheck;
using DpAggregate.Lines;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>The parts of the joint draw, against plain sums. JointAudit has the whole.</summary>
public sealed class JointDefinition
{
    private static readonly Tiling Whole = new(new PointRange(0, 1023), 10, 1024, Weight.One);

    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    [InlineData(3)]
    [InlineData(4.7)]
    [InlineData(30)]
    public void AQuotaWeighsEachPartByItsSurplus(double rows)
    {
        const int Parts = 14;
        double Plain(int part) => Math.Exp(-0.7 * Math.Max(0, part - rows));
        Quota quota = new(rows, 0.7);

        Weight[] weights = new Weight[Parts];
        for (int fewest = 0; fewest < 8; fewest++)
        {
            quota.Weigh(fewest, weights, Parts);
            Assert.All(weights, (weight, index) => Assert.Equal(Plain(fewest + index), Math.Exp(weight.Log), 1e-12));
        }

        Weight[] spread = [.. weights];
        quota.Spread([.. Enumerable.Range(0, Parts).Select(start => Weight.One * (start + 1))], spread, Parts);
        Assert.All(spread, (weight, end) =>
        {
            double sum = Enumerable.Range(0, end).Sum(start => (start + 1) * Plain(end - start));
            Assert.Equal(sum, Math.Exp(weight.Log), 1e-9);
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(4)]
    public void NoFrameHoldsMoreRowsThanTheBoundAssumes(int bits)
    {
        int[] rows = [1, 5, 6, 8, 9, 30, 31, 32, 33, 34, 46, 70];
        Tiling tiling = new(new PointRange(0, 99), bits, 1, Weight.One);
        int most = rows.Max(first => rows.Count(row => row >= first && row < first + (1 << bits)));
        Assert.Equal(most, tiling.MostRowsInAFrame(ColumnOf(rows)));
    }

    [Fact]
    public void TheBoundOnAFramesRowsHoldsThoughItSkipsSome() =>
        Gen.Select(Gen.Int[0, 2000].Array[1, 400], Gen.Int[0, 11])
            .Holds(300, input =>
            {
                int[] rows = [.. input.Item1.Distinct().Order()];
                int bits = input.Item2;
                Tiling tiling = new(new PointRange(0, 4095), bits, 1, Weight.One);
                int most = rows.Max(first => rows.Count(row => row >= first && row < first + (1 << bits)));
                int bound = tiling.MostRowsInAFrame(ColumnOf(rows));
                Assert.InRange(bound, most, most + (rows.Length / 20));
            });

    [Theory]
    [InlineData(40, 40)]
    [InlineData(-5, 1)]
    public void AGroupsQuotasComeFromItsNoisyCount(long noisyCount, double used)
    {
        PointArray column = new([.. Enumerable.Range(0, 100).Select(row => (Point)(ulong)(10 * row))]);
        Mechanism planned = new Joint([0.2, 0.3], 100, 1, [Whole]).For(noisyCount, Rate.AtMost(1));
        Joint direct = new([0.2, 0.3], used, 1, [Whole]);
        Assert.Equal(direct.Run(column, SeededBits.Noise(1)), planned.Run(column, SeededBits.Noise(1)));
    }

    [Fact]
    public void KeysThatShareAnArrayWithTheColumnsAreNotItsRows()
    {
        Point[] rows = [.. Enumerable.Range(0, 100).Select(row => (Point)(ulong)(500 + row))];
        Joint joint = new([0.2, 0.3], 100, 1, [Whole]);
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
        Assert.Throws<OperationCanceledException>(() => new Joint([0.2, 0.3, 0.9], 100, 1, [Whole]).Run(column, noise));
    }

    [Fact]
    public void NoTableIsLargerThanTheBoundOnRoundingAssumes()
    {
        Joint joint = new([0.2, 0.3], 100, 1, [Whole]);
        const int MostRows = (Joint.MostEntries / 2) - 1;
        Assert.Equal(MostRows, joint.Start(MostRows, SeededBits.Noise(1)).Windows.Single().Length);
        Assert.Throws<InvalidOperationException>(() => joint.Start(MostRows + 1, SeededBits.Noise(1)));
    }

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
