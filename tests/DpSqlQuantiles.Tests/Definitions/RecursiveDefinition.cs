using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>The recursive mechanism and the pure mixture, against their definitions.</summary>
public sealed class RecursiveDefinition
{
    private const double LevelEpsilon = 1.5;

    private static readonly PointRange Line = new(0, 29_999);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(3, 2)]
    [InlineData(4, 3)]
    [InlineData(99, 7)]
    public void TheLevelsTogetherCostTheBudget(int quantiles, int levels)
    {
        Budget budget = new(0.8, -20);
        double rho = levels * Math.Pow(RecursivePlanner.ZcdpLevelEpsilon(budget, quantiles), 2) / 8;
        double[] list = Synthetic.Evenly(quantiles);
        Recursive pure = new(list, 0.8 / levels, 20, default);
        Recursive zcdp = new(list, RecursivePlanner.ZcdpLevelEpsilon(budget, quantiles), 20, default, -20);
        double expected = 0.8 + (quantiles * Draw.RoundingEpsilon);
        Assert.Equal(expected, pure.Cost.Epsilon, 1e-14);
        Assert.Equal(expected, zcdp.Cost.Epsilon, 1e-14);
        Assert.Equal((true, -20), (pure.Cost.IsPure, zcdp.Cost.LogDelta));
        Assert.Equal(0.8, rho + (2 * Math.Sqrt(20 * rho)), 1e-12);
    }

    /// <summary>Each position is exact in binary. At the lower exponent most draws land beyond their windows.</summary>
    [Theory]
    [InlineData(new[] { 0.75 }, 21, 20)]
    [InlineData(new[] { 0.125, 0.5 }, 21, 20)]
    [InlineData(new[] { 0.0625, 0.25, 0.8125 }, 9999, 20)]
    [InlineData(new[] { 0.03125, 0.125, 0.5, 0.5625, 0.75 }, 9999, 1)]
    public void EachDrawSplitsItsOwnPartAtTheRateThatOneRowAllows(double[] quantiles, int rows, double exponent)
    {
        PointArray column = new([.. Enumerable.Range(0, rows).Select(row => (Point)(ulong)(29_000L * row / rows))]);
        Recursive recursive = new(quantiles, LevelEpsilon, exponent, Line);
        for (int seed = 0; seed < 20; seed++)
        {
            Noise noise = SeededBits.Noise(seed);
            Point[] Part(int from, int to, PointRange range, long before, long rowsInPart)
            {
                if (from == to)
                {
                    return [];
                }

                int middle = (from + to) / 2;
                double[] edges = [0, .. quantiles, 1];
                double position = (quantiles[middle] - edges[from]) / (edges[to + 1] - edges[from]);
                double centre = before + (position * rowsInPart);
                double decay = LevelEpsilon / 2 / Math.Max(position, 1 - position);
                Assert.Equal(decay, recursive.Decays[middle], 1e-12);
                Assert.InRange(decay * recursive.Depths[middle], exponent, exponent + (2 * decay));

                Draw draw = new(column, (long)centre, decay, recursive.Depths[middle], range);
                Point split = draw.Sample(centre % 1, noise).Point;
                long left = column.Rank(split) - before;
                return
                [
                    .. Part(from, middle, new PointRange(range.First, split), before, left),
                    split,
                    .. Part(middle + 1, to, new PointRange(split, range.Last), before + left, rowsInPart - left),
                ];
            }

            Assert.Equal(Part(0, quantiles.Length, Line, 0, rows), recursive.Run(column, SeededBits.Noise(seed)));
        }
    }

    [Fact]
    public void AMixturesUniformPartIsAscendingLikeAnyOtherAnswer()
    {
        DecimalLine line = new(1, 2);
        PureMixture mixture = new(new Recursive([0.5], LevelEpsilon, 20, line.Range), line, 20);
        Point[] points = mixture.Run(new PointArray([]), new FixedNoise(0));
        Assert.Equal(20, points.Distinct().Count());
        Assert.Equal(points.Order(), points);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(150)]
    public void AMixtureAllowsJustUnderTheDeltaThatItsUniformPartHides(double epsilon)
    {
        DecimalLine line = new(1, 2);
        double hidden = PureMixture.Chance * Math.Min(1, (Math.Exp(epsilon) - 1) / Math.Pow(line.CellCount, 3));
        double allowed = Math.Exp(SliceParameters.HiddenLogDelta(epsilon, line, 3));
        Assert.InRange(allowed / hidden, 1 - (2 * PlanInputs.Reserve), 1 - (PlanInputs.Reserve / 2));
    }
}
