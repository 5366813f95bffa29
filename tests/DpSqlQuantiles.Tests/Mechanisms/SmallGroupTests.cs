using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Mechanisms;

/// <summary>What a group of tens to hundreds of rows gets at ε = 1, with no options. Seeded.</summary>
public sealed class SmallGroupTests
{
    [Theory]
    [InlineData(97_968, 120)]
    [InlineData(97_968, 1000)]
    [InlineData(0, 120)]
    [InlineData(5, 120)]
    [InlineData(50_000, 150)]
    [InlineData(2024, 120)]
    [InlineData(-0.123456789012345, 120)]
    [InlineData(3.14159e-200, 120)]
    [InlineData(-9.996e250, 120)]
    [InlineData(1_700_012_345, 300)]
    [InlineData(double.MaxValue, 120)]
    public void AConstantColumnGivesItsValueToThreeDigits(double value, int rows)
    {
        QuantileReport[] reports = new SortedArray(Enumerable.Repeat(value, rows)).Reports(Ask("deciles"), 300);
        int right = reports.Count(report =>
            report.Estimates.All(estimate => Math.Abs(estimate - value) <= Math.Abs(value) * 0.005)
        );
        Assert.InRange(right, 297, 300);
    }

    [Theory]
    [InlineData("skewed", 80, "quartiles", 7.5)]
    [InlineData("tied", 150, "quartiles", 4.8)]
    [InlineData("40% zeros", 150, "deciles", 11)]
    [InlineData("both signs", 150, "deciles", 11)]
    [InlineData("latitudes", 300, "quartiles", 7.5)]
    [InlineData("smooth", 3000, "percentiles", 35)]
    public void ErrorIsSmall(string shape, int rows, string quantiles, double most)
    {
        double error = Enumerable
            .Range(1, 6)
            .Select(seed => new SortedArray(Synthetic.Column(shape, rows, seed)))
            .Average(column => column.Reports(Ask(quantiles), Math.Max(1, 4000 / rows)).Average(column.WorstError));
        Assert.InRange(error, 0.5, most);
    }

    [Theory]
    [InlineData("0.9", 150)]
    [InlineData("0.9", 200)]
    [InlineData("0.5,0.9", 150)]
    [InlineData("0.1,0.9", 150)]
    [InlineData("0.5,0.9,0.95,0.99,0.999", 150)]
    [InlineData("0.01", 500)]
    public void AShortListNearAnEndSeldomLeavesTheData(string quantiles, int rows)
    {
        foreach (double[] values in (double[][])[Synthetic.Column("skewed", rows), [.. Enumerable.Repeat(7.0, rows)]])
        {
            (double least, double most) = (values.Min() - values.Max(), 2 * values.Max());
            QuantileReport[] reports = new SortedArray(values).Reports(Ask(quantiles), 400);
            Assert.InRange(reports.Count(report => report.Estimates.Any(x => x < least || x > most)), 0, 4);
        }
    }

    [Fact]
    public void ALoneQuantileSeldomStraysTowardALooseBound()
    {
        Request request = new(QuantileList.Single(0.9), 1, "lower=0, upper=300000");
        QuantileReport[] reports = new SortedArray(Enumerable.Repeat(93_746.0, 157)).Reports(request, 300);
        Assert.InRange(reports.Count(report => report.Estimates[0] > 120_000), 0, 15);
    }

    [Fact]
    public void AQuantileThatIsDrawnInCompanyIsStillDrawnAsAsked()
    {
        Request request = Ask("0.8");
        Assert.Equal(3, new Planner(request, Gate.For(request)).ForGuess(120).Layout.Drawn.Length);
        Assert.True(PrivateQuantiles.Plan(120, "0.8", 1).IsDrawnAsAsked);
    }

    [Fact]
    public void AgesComeWithFewDigits()
    {
        QuantileReport[] reports = new SortedArray(Synthetic.Column("tied", 200)).Reports(Ask("quartiles"), 200);
        double[] estimates = [.. reports.SelectMany(report => report.Estimates)];
        Assert.All(estimates, estimate => Assert.Equal(Math.Round(estimate, 3), estimate));
        Assert.InRange(estimates.Count(estimate => estimate == Math.Round(estimate, 1)), 480, 600);
    }

    [Fact]
    public void ALargeGroupKeepsEveryDigitOfATie() =>
        Assert.All(new SortedArray(Synthetic.Column("odd tie", 3000)).Reports(Ask("deciles"), 20), report =>
            Assert.Equal(Enumerable.Repeat(0.123456789012345, 9), report.Estimates)
        );

    [Fact]
    public void AnEstimateLiesNearTheQuantileThatItSaysItAimsAt()
    {
        SortedArray column = new(Synthetic.Column("skewed", 90));
        QuantileReport[] reports = column.Reports(Ask("0.99,0.5"), 300);
        Assert.All(reports, report => Assert.Equal(0.5, report.DrawnQuantiles[1]));
        Assert.InRange(reports.Average(report => report.DrawnQuantiles[0]), 0.76, 0.82);
        Assert.InRange(
            reports.Average(report => column.RankError(report.DrawnQuantiles[0], report.Estimates[0])),
            0.5,
            4
        );
    }

    [Fact]
    public void JointByNameLeavesAGroupThatIsTooLargeToAnotherMechanism()
    {
        Assert.Equal("joint", PrivateQuantiles.Plan(200_000, "deciles", 1, "mechanism=joint").Mechanism);
        Assert.Equal("slice", PrivateQuantiles.Plan(200_000, "deciles", 1).Mechanism);
        Assert.Equal("slice", PrivateQuantiles.Plan(20_000_000, "deciles", 1, "mechanism=joint").Mechanism);
    }

    [Fact]
    public void ALargeGroupDrawsALongListWholeEvenAtASmallEpsilon()
    {
        // A thinned list would leave thousands of rows between two draws.
        Assert.NotEqual("joint", PrivateQuantiles.Plan(100_000, "percentiles", 0.2).Mechanism);
        Assert.Equal("joint", PrivateQuantiles.Plan(3_000, "percentiles", 1).Mechanism);
    }

    private static Request Ask(string quantiles) => new(QuantileList.Parse(quantiles), 1, "");
}
