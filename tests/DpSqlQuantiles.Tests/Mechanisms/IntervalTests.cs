using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Tuning.Intervals;

namespace DpSqlQuantiles.Tests.Mechanisms;

public sealed class IntervalTests
{
    private const int Runs = 150;

    [Theory]
    [InlineData("smooth", 100, "quartiles", "")]
    [InlineData("pay scale", 400, "deciles", "")]
    [InlineData("odd tie", 200, "quartiles", "")]
    [InlineData("40% zeros", 300, "0.4,0.01,1,0,0.4", "")]
    [InlineData("two clusters", 300, "median", "")]
    [InlineData("adjacent", 300, "quartiles", "neighbors=substitute")]
    [InlineData("tiny", 300, "0.9", "mechanism=recursive")]
    [InlineData("tied", 5, "quartiles", "delta=0, lower=0, upper=100, step=1")]
    [InlineData("both signs", 3000, "quartiles", "mechanism=slice_paper, neighbors=substitute")]
    public void IntervalsHoldTheirQuantileOnAnyData(string shape, int rows, string quantiles, string options)
    {
        SortedArray column = new(Synthetic.Column(shape, rows));
        QuantileReport[] reports = column.Reports(Ask(quantiles, $"confidence=0.9, {options}"), Runs);
        Assert.True(reports.Length > 0.9 * Runs);
        for (int i = 0; i < reports[0].Quantiles.Count; i++)
        {
            double held = reports.Average(report => column.IsHeld(report.Quantiles[i], report.Intervals![i]) ? 1 : 0);
            Assert.InRange(held, 0.9, 1);
            Assert.DoesNotContain(reports, report => report.Intervals![i].Low > report.Estimates[i]);
            Assert.DoesNotContain(reports, report => report.Intervals![i].High < report.Estimates[i]);
        }
    }

    [Fact]
    public void QuartilesOfSomeHundredRowsGetNarrowClosedIntervals()
    {
        SortedArray column = new(Synthetic.Column("skewed", 500));
        double[] widths =
        [
            .. from report in column.Reports(Ask("quartiles"), Runs)
            from pair in report.Quantiles.Zip(report.Intervals!)
            where pair.Second is { Low: not null, High: not null }
            let below = column.RankError(pair.First, pair.Second.Low!.Value)
            select below + column.RankError(pair.First, pair.Second.High!.Value),
        ];
        Assert.True(widths.Length > 0.95 * 3 * Runs);
        Assert.InRange(widths.Order().ElementAt(widths.Length / 2), 30, 70);
    }

    [Theory]
    [InlineData("quartiles")]
    [InlineData("median")]
    public void AQuantileBetweenTwoTiesGetsAnIntervalOfAFewValues(string quantiles)
    {
        SortedArray column = new(Enumerable.Range(0, 24_000).Select(row => 1.0 + (row % 400)));
        IEnumerable<QuantileInterval> intervals = column
            .Reports(Ask(quantiles, "confidence=0.999", epsilon: 5), 20)
            .SelectMany(report => report.Intervals!);
        Assert.All(intervals, interval => Assert.True(interval.High - interval.Low is >= 1 and <= 15));
    }

    [Fact]
    public void AnEndOnATieIsThatTie()
    {
        SortedArray column = new(Enumerable.Range(0, 3000).Select(row => row < 2000 ? 131_000.0 : 131_000 + row));
        IEnumerable<double?> lows = column.Reports(Ask("quartiles"), 30).Select(report => report.Intervals![1].Low);
        Assert.All(lows, low => Assert.Equal(131_000, low));
    }

    [Fact]
    public void TheSmallestGroupsEstimatesStillFindATie()
    {
        QuantileReport[] reports = new SortedArray(Enumerable.Repeat(74_464.0, 73)).Reports(Ask("quartiles"), 300);
        Assert.InRange(reports.Count(report => report.Estimates.Any(x => x is < 36_000 or > 150_000)), 0, 45);
    }

    [Fact]
    public void ASideThatCannotBeClosedIsTheBoundOrNull()
    {
        double[] rows = Synthetic.Column("smooth", 300);
        QuantileReport report = PrivateQuantiles.EstimateIntervals(rows, "0,1", 1, "lower=-5, confidence=0.9999")!;
        SortedArray column = new(rows);
        QuantileReport[] seeded = column.Reports(Ask("0,1", "lower=-5, confidence=0.9999"), 20);
        Assert.Equal(2, report.Intervals!.Count);
        Assert.All(seeded, run => Assert.Equal((-5, null), (run.Intervals![0].Low, run.Intervals[1].High)));
        Assert.Null(PrivateQuantiles.Estimate(rows, "median", 1)!.Intervals);
    }

    [Fact]
    public void RowsAtTheEndsOfTheLineAreCovered()
    {
        double[] ends = [double.NegativeInfinity, -double.MaxValue, -0.0, double.Epsilon, double.MaxValue];
        SortedArray column = new(Enumerable.Range(0, 500).Select(row => ends[row % ends.Length]));
        foreach (QuantileReport report in column.Reports(Ask("0.3,0.5,0.7,0.9", "confidence=0.9999"), 40))
        {
            Assert.All(report.Quantiles.Zip(report.Intervals!), pair =>
                Assert.True(column.IsHeld(pair.First, pair.Second))
            );
        }
    }

    /// <summary>The noise is small at this ε, so only the sampling error can make an interval miss.</summary>
    [Theory]
    [InlineData("population=true", 0.95, 1)]
    [InlineData("population=false", 0, 0.7)]
    public void OnlyAPopulationIntervalCoversTheSamplingError(string options, double least, double most)
    {
        Estimator estimator = new(Ask("0.2", options, epsilon: 10));
        Random random = new(1);
        double held = Enumerable
            .Range(0, 300)
            .Average(run =>
            {
                SortedArray uniform = new(Enumerable.Range(0, 1000).Select(_ => random.NextDouble()));
                QuantileInterval interval = estimator.Run(uniform, SeededBits.Noise(run))!.Intervals![0];
                return interval.Low <= 0.2 && interval.High >= 0.2 ? 1 : 0;
            });
        Assert.InRange(held, least, most);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.02)]
    [InlineData(0.25)]
    [InlineData(0.97)]
    public void TheShortfallHoldsForTheExactBinomialOfEverySmallerCount(double quantile)
    {
        foreach (double chance in (double[])[0.2, 0.0125, 1e-5])
        {
            foreach (int most in (int[])[1, 7, 60, 400])
            {
                double shortfall = SamplingError.Shortfall(quantile, most, chance);
                for (int rows = 1; rows <= most; rows++)
                {
                    Assert.InRange(BinomialAtMost(rows, quantile, (quantile * rows) - shortfall), 0, chance);
                }

                Assert.True(BinomialAtMost(most, quantile, (quantile * most) - shortfall + 3) > chance);
            }
        }
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(3)]
    [InlineData(20)]
    public void TheTailOfTwoLaplaceVariablesIsTheClosedForm(double size)
    {
        Assert.Equal((2 + (size / 2)) * Math.Exp(-size / 2) / 4, new LaplaceSum(1, 2, 1, 2).Tail(size), 1e-6);
        double unlike = ((9 * Math.Exp(-size / 3)) - Math.Exp(-size)) / 16;
        Assert.Equal(unlike, new LaplaceSum(1, 3, 1, 1).Tail(size), 1e-6);
        Assert.Equal(Math.Exp(-size / 3) / 2, new LaplaceSum(1, 3, 4, 0).Tail(size), 1e-6);
    }

    /// <summary>An empty column has no excess, so all of it is noise.</summary>
    [Theory]
    [InlineData(0.3, 0.25)]
    [InlineData(4, 0.5)]
    public void ATestOfARankFailsAsOftenAsItSays(double rate, double quantile)
    {
        Noise noise = SeededBits.Noise(1);
        double rare = Enumerable
            .Range(0, 8000)
            .Average(_ =>
            {
                double[] counts = BinCounts.Continuous([1, 2, 3, 4, 5], new SortedArray([]), Rate.AtMost(rate), noise);
                NoisyRanks ranks = new(counts, Rate.AtMost(rate));
                return ranks.IsRare(1, quantile, ranks.Excess(1, quantile), 0.1) ? 1 : 0;
            });
        Assert.InRange(rare, 0.088, 0.112);
    }

    [Theory]
    [InlineData("confidence=95", true, "confidence must be a number from 0.5 to 0.9999")]
    [InlineData("population=1", true, "population")]
    [InlineData("confidence=0.9", false, "dp_quantiles_interval")]
    [InlineData("population=true", false, "--intervals")]
    [InlineData("population=true, max_rows=2", true, "needs independent rows")]
    public void BadOptionsNameTheCause(string options, bool intervals, string message)
    {
        Request Make() => new(QuantileList.Single(0.5), 1, options, perUser: true, intervals: intervals);
        Assert.Contains(message, Assert.Throws<DpArgumentException>(Make).Message, StringComparison.Ordinal);
    }

    private static Request Ask(string quantiles, string options = "", double epsilon = 1) =>
        new(QuantileList.Parse(quantiles), epsilon, options, intervals: true);

    private static double BinomialAtMost(int rows, double share, double limit)
    {
        double sum = 0;
        double logTerm = rows * Math.Log(1 - share);
        for (int count = 0; count <= Math.Min(rows, limit); count++)
        {
            sum += Math.Exp(logTerm);
            logTerm += Math.Log((rows - count) / (count + 1.0) * share / (1 - share));
        }

        return sum;
    }
}
