using DpAggregate;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Tests.Mechanisms;

/// <summary>Numbers that could look right and be wrong, at ε = 1. Seeded.</summary>
public sealed class PitfallTests
{
    private const string PayBounds = "delta=0, lower=0, upper=300000";

    [Theory]
    [InlineData(150, "", "0.5")]
    [InlineData(150, "lower=0, upper=1e6", "0.5,0.9?")]
    [InlineData(600, "", "0.5,0.9,0.95")]
    [InlineData(600, "lower=0, upper=1e6", "0.5,0.9,0.95")]
    [InlineData(20_000, "", "0.5,0.9,0.95,0.99")]
    [InlineData(4, PayBounds, "")]
    public void TailsThatCannotBeTrustedAreLeftOutOnRequest(int rows, string options, string shown)
    {
        SortedArray column = Ramp(1, rows);
        string[] always = shown.Split(',');
        Assert.All(column.Reports(Ask("0.5,0.9,0.95,0.99", $"tails=null, {options}"), 50), report =>
        {
            foreach ((double quantile, double estimate) in report.Quantiles.Zip(report.Estimates))
            {
                bool isEither = always.Contains(FormattableString.Invariant($"{quantile}?"));
                Assert.True(
                    isEither || always.Contains(FormattableString.Invariant($"{quantile}")) != double.IsNaN(estimate)
                );
                Assert.True(double.IsNaN(estimate) || column.RankError(quantile, estimate) < 25);
            }
        });
        Assert.All(column.Reports(Ask("0.5,0.9,0.95,0.99", options), 50), report =>
            Assert.DoesNotContain(double.NaN, report.Estimates)
        );
    }

    [Fact]
    public void AnIntervalOutlivesItsEstimate()
    {
        QuantileReport report = PrivateQuantiles.EstimateIntervals(Ramp(1, 300).Sorted, "0.99", 1, "tails=null")!;
        Assert.Equal(double.NaN, report.Estimates[0]);
        Assert.False(report.Intervals![0].Low is double.NaN || report.Intervals[0].High is double.NaN);
    }

    [Theory]
    [InlineData("median")]
    [InlineData("quartiles")]
    public void ATinyListedGroupIsSeldomShownAndOneOfFortyRowsMostlyIs(string quantiles)
    {
        QuantileReport[] Shown(int rows) =>
            Array.FindAll(
                Ramp(82_000, rows).Reports(Ask(quantiles, PayBounds).ForListedGroups(), 1000, 1000L * rows),
                report => !report.MayBeTiny
            );

        QuantileReport[] tiny = [.. Enumerable.Range(1, 28).SelectMany(Shown)];
        Assert.InRange(tiny.Count(report => report.Estimates.Any(value => value is < 41_000 or > 164_000)), 0, 28);
        Assert.Empty(Shown(4));
        Assert.InRange(Shown(40).Length, 900, 1000);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ZeroAttractsFewEstimatesAndKeepsItsOwn(bool whole)
    {
        Request request = Ask("quartiles", "", whole ? ValueKind.Whole : ValueKind.Real);
        Assert.InRange(Ramp(-60, 100).Reports(request, 6000).Count(report => report.Estimates[1] == 0), 0, 300);

        SortedArray mostlyZero = new(Synthetic.Column("zeros", 200).Select(value => Math.Round(value)));
        Assert.InRange(mostlyZero.Reports(request, 500).Count(report => report.Estimates.All(x => x == 0)), 490, 500);
    }

    [Theory]
    [InlineData("median", "lower=0")]
    [InlineData("median", "upper=300000")]
    [InlineData("median", "lower=0, upper=300000")]
    [InlineData("quartiles", "lower=0")]
    public void ATrueBoundKeepsASmallGroupInsideItsDataAtLeastAsOften(string quantiles, string bounds)
    {
        int Outside(string options) =>
            Enumerable
                .Range(2, 5)
                .Select(tens => new SortedArray(Synthetic.Column("pay scale", 10 * tens)))
                .Sum(column =>
                    column
                        .Reports(Ask(quantiles, $"delta=0, {options}"), 2000)
                        .Count(report =>
                            report.Estimates[0] < column.Sorted[0] || report.Estimates[^1] > column.Sorted[^1]
                        )
                );
        Assert.InRange(Outside(bounds), 0, Outside(""));
    }

    [Theory]
    [InlineData(10, "0.5")]
    [InlineData(70, "deciles")]
    [InlineData(500, "percentiles")]
    public void TheBoundOnTheErrorIsNeverAboveTheCount(int rows, string quantiles) =>
        Assert.All(Ramp(1, rows).Reports(Ask(quantiles, "delta=0"), 100), report =>
            Assert.InRange(report.RankError95, report.TypicalRankError, Math.Max(1, report.NoisyCount))
        );

    [Fact]
    public void TheTypicalErrorGrowsWhereAGroupIsTooSmallForItsBounds()
    {
        double Typical(int rows) => PrivateQuantiles.Plan(rows, "median", 1, PayBounds).TypicalRankError;
        SortedArray column = new(Synthetic.Column("pay scale", 12));
        double measured = column.Reports(Ask("median", PayBounds), 2000).Average(column.WorstError);
        Assert.InRange(Typical(12), 2 * Typical(200), 6);
        Assert.InRange(Typical(12) / measured, 0.67, 2);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(100)]
    public void ALargeGroupIsNotReadWholeForAFractionOfARank(double epsilon) =>
        Assert.All(["quartiles", "deciles"], quantiles =>
            Assert.NotEqual("joint", PrivateQuantiles.Plan(50_000, quantiles, epsilon, "").Mechanism)
        );

    private static SortedArray Ramp(int first, int rows) =>
        new(Enumerable.Range(first, rows).Select(row => (double)row));

    private static Request Ask(string quantiles, string options, ValueKind kind = ValueKind.Real) =>
        new(QuantileList.Parse(quantiles), 1, options, kind);
}
