using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>
/// The tests of this folder hold each step to its definition in docs/proof.md, in milliseconds, so that mutation
/// tests can afford them. The audits show that those definitions are private. This one covers the budget and the gate.
/// </summary>
public sealed class GateDefinition
{
    private const double Delta = 1e-6;

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(3, 6, 0.5)]
    [InlineData(0.001, 50, 0.00002)]
    [InlineData(900, 2, 200)]
    public void TheSharesOfAPersonsRowsAddUpToJustUnderTheRequest(double epsilon, int rows, double each)
    {
        Budget row = Budget.PerRow(Ask(epsilon, ""), rows);
        double delta = Enumerable.Range(0, rows).Sum(i => Math.Exp(row.LogDelta + (i * each)));
        Assert.InRange(row.Epsilon / each, 1 - 2e-12, 1 - 1e-13);
        Assert.InRange(delta / Delta, 1 - 2e-7, 1 - 5e-8);
    }

    [Theory]
    [InlineData(1, "", 1, 1)]
    [InlineData(2, "neighbors=substitute, max_rows=3", 6, 6)]
    [InlineData(2, "mechanism=slice_paper, max_rows=3", 3, 3)]
    [InlineData(2, "mechanism=slice_paper, neighbors=substitute, max_rows=3", 6, 3)]
    // At so small a rate, even the slack for rounding moves a threshold.
    [InlineData(0.001, "max_rows=50", 50, 50)]
    public void EachStagePaysForItsCountAndKeepsOutOneRow(double epsilon, string options, int rows, int pricedRows)
    {
        Request request = Ask(epsilon, options);
        GateStage[] stages = Gate.For(request).Stages;
        Budget whole = Budget.PerRow(request, pricedRows);
        int counts = rows / pricedRows;
        Assert.True(counts == 1 || stages.Length == 1);
        Assert.All(stages, stage =>
        {
            double rate = stage.Rate.Epsilon;
            double shareOfDelta = counts == 2 ? 0.25 : (stage == stages[^1] ? 0.7 : 0.3 / 18);
            double logPass = Budget.PerRow(request, rows).LogDelta + Math.Log(shareOfDelta);
            double LogPassOfOneRow(long threshold) =>
                (-rate * (threshold - 1)) - Math.Log(1 + Math.Exp(-rate)) + NoiseLadder.LogTailSlack;

            Assert.Equal(stage.Share * epsilon / rows, rate, 1e-12);
            Assert.Equal(whole.Epsilon, (counts * rate) + stage.Rest.Epsilon, 1e-12);
            Assert.Equal(whole.LogDelta, stage.Rest.LogDelta + Math.Log(counts), 1e-12);
            Assert.InRange(logPass, LogPassOfOneRow(stage.Threshold), LogPassOfOneRow(stage.Threshold - 1));
        });
    }

    [Theory]
    [InlineData(1.11, 100, true)]
    [InlineData(1.09, 2, false)]
    [InlineData(0.5, 2, false)]
    [InlineData(1.11, 101, false)]
    public void ALadderThatItsSlackDoesNotCoverIsRefused(double growth, int count, bool isCovered)
    {
        Rate[] rates = [.. Enumerable.Range(0, count).Select(rung => Rate.AtMost(1e-3 * Math.Pow(growth, rung)))];
        Assert.Equal(isCovered, Record.Exception(() => new NoiseLadder(rates)) is not InvalidOperationException);
    }

    [Fact]
    public void ARungKeepsItsNoiseWithJustUnderTheRatioOfTheVariances()
    {
        Rate[] rates = [Rate.AtMost(0.1), Rate.AtMost(0.3), Rate.AtMost(2)];
        FixedNoise noise = new(5);
        Assert.Equal([5, 5, 5], new NoiseLadder(rates).Sample(noise));
        Assert.Equal(2, noise.Chances.Count);
        foreach ((int step, double chance) in noise.Chances.Index())
        {
            double ratio = Math.Pow(rates[2 - step].StandardDeviation / rates[1 - step].StandardDeviation, 2);
            Assert.InRange(chance / ratio, 1 - 1e-9, 1 - 1e-11);
        }
    }

    [Fact]
    public void AGroupStopsAtTheFirstThresholdThatItsNoisyCountReaches()
    {
        Gate gate = Gate.For(Ask(1, ""));
        foreach ((int index, GateStage stage) in gate.Stages.Index())
        {
            Admission? reached = gate.Admit(1, _ => true, new FixedNoise(stage.Threshold - 1));
            Admission? missed = gate.Admit(1, _ => true, new FixedNoise(stage.Threshold - 2));
            Assert.Equal((index, stage.Threshold), (reached?.Stage, reached?.NoisyCount));
            Assert.Equal(stage == gate.Stages[^1] ? null : index + 1, missed?.Stage);
            Assert.Equal(index, gate.Likeliest(stage.Threshold, _ => true).Stage);
        }

        Assert.Equal(gate.Stages.Length - 1, gate.Likeliest(0, _ => true).Stage);
    }

    [Fact]
    public void ThePlannerSeesNoCountThatIsWithheldAndNoneFinerThanItPaysFor()
    {
        Gate gate = Gate.For(Ask(1, ""));
        List<int> seen = [];
        bool Suffices(Admission admission)
        {
            seen.Add(admission.Stage);
            return admission.Stage == 7;
        }

        Assert.Null(gate.Admit(2, Suffices, new FixedNoise(0)));
        Assert.Equal(7, gate.Admit(gate.Stages[5].Threshold, Suffices, new FixedNoise(0))?.Stage);
        Assert.Equal([5, 6, 7], seen);
        Assert.Equal(gate.Stages.Length - 1, gate.Admit(9000, _ => false, new FixedNoise(0))?.Stage);
    }

    [Fact]
    public void NoRowsAreNeverAnsweredUnlessEveryGroupIs()
    {
        Gate pure = Gate.For(new Request(QuantileList.Single(0.5), 1, "delta=0"));
        Assert.Null(Gate.For(Ask(1, "")).Admit(0, _ => true, new FixedNoise(9000)));
        Assert.Equal(-3, pure.Admit(0, _ => true, new FixedNoise(-3))?.NoisyCount);
        Assert.Equal(1, pure.MinRows());
    }

    [Fact]
    public void AnEstimationReportsTheNoisyCountAndIsDrawnOnlyOnce()
    {
        SortedArray rows = new([.. Enumerable.Range(0, 300).Select(row => (double)row)]);
        Estimator estimator = new(Ask(1, "mechanism=histogram, bins=3, lower=0, upper=300"));
        Assert.Null(estimator.Run(rows, new FixedNoise(-299)));

        Estimation estimation = estimator.Start(rows.Count, new FixedNoise(7))!;
        QuantileReport report = estimation.Finish(rows);
        Assert.Equal((307, 150), (report.NoisyCount, report.Estimates.Single()));
        Assert.Throws<InvalidOperationException>(() => estimation.Finish(rows));
    }

    private static Request Ask(double epsilon, string options) =>
        new(QuantileList.Single(0.5), epsilon, $"delta=1e-6, {options}", perUser: true);
}
