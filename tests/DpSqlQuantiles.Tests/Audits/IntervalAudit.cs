using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>What intervals read of the rows: one noisy histogram, at the rate that the gate set aside.</summary>
public sealed class IntervalAudit
{
    [Fact]
    public void TheNoisyRanksArePureAndTheAuditCatchesADoubledRate()
    {
        static double Delta(double rate)
        {
            Dictionary<Numbers, double> Run(params double[] rows) =>
                new Explorer().Outcomes(noise =>
                    Numbers.Of(BinCounts.Whole([1, 2], new SortedArray(rows), Rate.AtMost(rate), noise))
                );

            double[] extras = [double.NegativeInfinity, 1, 1.5, 2, double.PositiveInfinity];
            double[][] tables =
            [
                [],
                [1, 1, 2.5],
            ];
            return tables.Max(rows => extras.Max(extra => Loss.Delta(Run(rows), Run([.. rows, extra]), 2)));
        }

        Assert.True(Delta(2) < 1e-5);
        Assert.True(Delta(4) > 0.1);
    }

    [Fact]
    public void EachBinGetsOneNoiseAtTheRateOfTheGatesStage()
    {
        Request request = new(QuantileList.Parse("quartiles"), 1, "", intervals: true);
        SortedArray column = new(Synthetic.Column("smooth", 400));
        Recording noise = new();
        Estimation estimation = new Estimator(request).Start(column.Count, noise)!;
        estimation.Draw(column);
        noise.Rates.Clear();
        estimation.Finish(column);

        Assert.Equal(estimation.IntervalLimits.Length + 1, noise.Rates.Count);
        double rate = Assert.Single(noise.Rates.Distinct());
        Assert.Contains(Gate.For(request).Stages, stage => Math.Abs((rate / stage.Rest.Epsilon) - 0.4) < 1e-6);
        Assert.Throws<InvalidOperationException>(() => estimation.Finish(column));
        Assert.Throws<InvalidOperationException>(() => estimation.Draw(column));
    }

    private sealed class Recording() : Noise(new SeededBits(1))
    {
        public List<double> Rates { get; } = [];

        public override long Laplace(Rate rate)
        {
            Rates.Add(rate.Epsilon);
            return base.Laplace(rate);
        }
    }
}
