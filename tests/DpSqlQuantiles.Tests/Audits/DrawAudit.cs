using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>One draw, on the production sampler's own weights and coin tosses.</summary>
public sealed class DrawAudit
{
    private const int Depth = 2;

    public static TheoryData<string> Shapes => [.. TinyLine.Shapes];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void EveryProbabilityMatchesTheDefinitionHoweverSmall(string shape)
    {
        TinyLine line = new(shape, 8);
        PointArray column = line.Column([0, 1, 3, 4, 5, 7]);
        foreach (double decay in new[] { 0.1, 2, 300 })
        {
            for (int centre = -4; centre <= 10; centre++)
            {
                double[] weights =
                [
                    .. line.Starts.Zip(line.Starts.Skip(1), (from, to) =>
                        (to - from).ToDouble()
                        * Math.Exp(-decay * Math.Min(Depth, Math.Abs(column.Rank(from) - centre - 0.3)))
                    ),
                ];
                Dictionary<Point, double> expected = weights
                    .Index()
                    .ToDictionary(weight => line.Starts[weight.Index], weight => weight.Item / weights.Sum());
                Assert.True(
                    Loss.Epsilon(expected, Outcomes(line, column, centre + 0.3, decay, line.Range))
                        < Draw.RoundingEpsilon / 2
                );
            }
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void PairedCentresCostLambdaNearTheRowAndNothingFarFromIt(string shape) =>
        Assert.True(WorstLoss(shape, 1) <= 1 + Draw.RoundingEpsilon);

    [Fact]
    public void TheAuditCatchesADoubledLambda() => Assert.True(WorstLoss("wide ends", 2) > 1.5);

    private static double WorstLoss(string shape, double decay)
    {
        TinyLine line = new(shape, 5);
        double worst = 0;
        foreach ((int[] rows, int extra) in line.AllNeighbours())
        {
            for (double centre = -2.75; centre < 7; centre += 0.5)
            {
                double shift = Math.Clamp(0.5 + ((centre - rows.Count(row => row < extra)) / (2 * Depth)), 0, 1);
                foreach (PointRange range in new[] { line.Range, new PointRange(line.Starts[2], line.Starts[4]) })
                {
                    double loss = Loss.Epsilon(
                        Outcomes(line, line.Column(rows), centre, decay, range),
                        Outcomes(line, line.Column([.. rows, extra]), centre + shift, decay, range)
                    );
                    Assert.True(shift is > 0 and < 1 || loss < Draw.RoundingEpsilon);
                    worst = Math.Max(worst, loss);
                }
            }
        }

        return worst;
    }

    private static Dictionary<Point, double> Outcomes(
        TinyLine line,
        PointArray column,
        double centre,
        double decay,
        PointRange range
    ) =>
        line.Kernel(new Draw(column, (long)Math.Floor(centre), decay, Depth, range), centre - Math.Floor(centre))
            .Map(drawn => drawn.Point);
}
