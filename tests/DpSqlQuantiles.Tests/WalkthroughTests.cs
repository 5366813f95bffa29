using System.Globalization;
using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Tuning;
using static System.FormattableString;

namespace DpSqlQuantiles.Tests;

/// <summary>Repeats the seeded run that docs/walkthrough.md follows, so that its numbers stay true.</summary>
public sealed class WalkthroughTests
{
    private const int Seed = 1;

    private readonly string page = File.ReadAllText(Repository.PathOf("docs/walkthrough.md"));
    private readonly Request request = new(QuantileList.Parse("quartiles"), 1, "", ValueKind.Whole);
    private readonly SortedArray incomes = new(
        File.ReadLines(Repository.PathOf("examples/people.csv"))
            .Skip(1)
            .Take(100)
            .Select(line => double.Parse(line.Split(',')[3], CultureInfo.InvariantCulture))
    );

    [Fact]
    public void TheGatesCountsAndThePlanAreAsShown()
    {
        Gate gate = Gate.For(request);
        long[] noises = new NoiseLadder([.. gate.Stages.Select(stage => stage.Rate)]).Sample(SeededBits.Noise(Seed));
        Assert.All([0, 3, 8, 13, 14, 15], index =>
        {
            GateStage stage = gate.Stages[index];
            long count = incomes.Count + noises[index];
            Assert.Contains(
                Invariant($"| {index + 1} | {stage.Rate.Epsilon:0.000} | {count} | {stage.Threshold:N0} |"),
                page
            );
        });

        Planner planner = new(request, gate);
        Admission admission = gate.Admit(incomes.Count, planner.Suffices, SeededBits.Noise(Seed))!.Value;
        Assert.Contains(
            Invariant($"stops at stage {admission.Stage + 1}, with a noisy count of {admission.NoisyCount}"),
            page
        );
        Plan plan = planner.For(admission);
        Assert.Contains(Invariant($"`{plan.Name}` states a cost of {plan.Mechanism.Cost.Epsilon:0.0000000}"), page);
    }

    [Fact]
    public void TheEstimatesAreAsShown()
    {
        QuantileReport report = new Estimator(request).Run(incomes, SeededBits.Noise(Seed))!;
        Assert.All(report.Quantiles.Zip(report.Estimates), pair =>
        {
            double truth = incomes.Sorted[(int)(pair.First * incomes.Count) - 1];
            int rank = incomes.Sorted.Count(income => income <= pair.Second);
            Assert.Contains(Invariant($"| {pair.First} | {truth:N0} | {pair.Second:N0} | {rank} |"), page);
        });
        Assert.Contains(Invariant($"`typical_rank_error` is {report.TypicalRankError}"), page);
    }
}
