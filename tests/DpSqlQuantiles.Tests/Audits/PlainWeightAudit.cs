using DpAggregate.Lines;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>A forward pass has one distribution, whichever kind of weight it takes.</summary>
public sealed class PlainWeightAudit
{
    private const int Points = 9;

    private static readonly Point[] Rows = [0, 2, 3, 5, 6, 8];

    [Theory]
    [InlineData(0.5, true)]
    [InlineData(9, true)]
    [InlineData(113, true)]
    [InlineData(114, false)]
    [InlineData(200, false)]
    public void EveryListHasTheChanceThatWideWeightsGiveIt(double epsilon, bool plain)
    {
        foreach (
            double[] wanted in (double[][])
                [
                    [0, 0, 0, 0],
                    [1.5, 0.2, 3, 1.3],
                ]
        )
        {
            Part[] parts = Array.ConvertAll(wanted, rows => new Part(rows, epsilon));
            using IForwardPass chosen = Whole(Rows, Points).Pass(parts, exact: true);
            using ForwardPass<Weight> wide = new(parts, Whole(Rows, Points), exact: true);
            Assert.Equal(plain, chosen is ForwardPass<PlainWeight>);
            Assert.Equal(wide.Total.Log, chosen.Total.Log, 1e-12);
            Assert.InRange(Loss.Epsilon(Outcomes(wide), Outcomes(chosen)), 0, 1e-12);
        }
    }

    [Theory]
    [InlineData(8, true)]
    [InlineData(9, false)]
    public void NarrowPiecesCountAgainstPlainWeights(int estimates, bool plain)
    {
        Part[] parts = [.. Enumerable.Repeat(new Part(1, 1), estimates + 1)];
        using IForwardPass pass = Whole([0, 5, 6], (Point)1 << 115).Pass(parts, exact: true);
        Assert.Equal(plain, pass is ForwardPass<PlainWeight>);
    }

    [Fact]
    public void TheAuditCatchesPlainWeightsThatUnderflow()
    {
        Part[] parts = [.. Enumerable.Repeat(new Part(0, 200), 4)];
        using ForwardPass<PlainWeight> pass = new(parts, Whole(Rows, Points), exact: true);
        Assert.Equal(double.NegativeInfinity, pass.Total.Log);
    }

    [Fact]
    public void ADoubleBecomesAWeightAndComesBackExactly() => Assert.All(Enumerable.Range(-1022, 1140), exponent =>
        {
            double value = Math.ScaleB(Math.PI / 2, exponent);
            Assert.Equal(value, Weight.Of(value).ToDouble());
            Assert.Equal(Math.Log(value), Weight.Of(value).Log, 1e-11);
        });

    private static Pieces Whole(Point[] rows, Point points)
    {
        PointArray column = new(rows);
        return new(column, new Frame(0, 0, points, points, 0, rows.Length), points.ToDouble());
    }

    private static Dictionary<Numbers, double> Outcomes(IForwardPass pass) =>
        new Explorer().Outcomes(noise =>
            Numbers.Of(Array.ConvertAll(pass.TrySample(noise)!, point => (long)point.Low))
        );
}
