using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>A gate of three rungs end to end, and each step of the production ladder.</summary>
public sealed class GateAudit
{
    private const int Withheld = -1;
    private const int Rungs = 3;

    [Theory]
    [InlineData(12, 1e-3)]
    [InlineData(16, 1e-6)]
    [InlineData(24, 1e-10)]
    public void OneRowPassesWithAtMostDelta(double epsilon, double delta)
    {
        Gate gate = Make(epsilon, $"delta={delta:R}");
        Dictionary<int, double> Stages(int rows) =>
            new Explorer(delta * 1e-4).Outcomes(noise => gate.Admit(rows, _ => true, noise)?.Stage ?? Withheld);
        Assert.Equal([Withheld], Stages(0).Keys);
        Dictionary<int, double> oneRow = Stages(1);
        Assert.InRange(Passing(oneRow), 0, delta);

        // A threshold that is one too low treats one row as the right one treats two.
        Assert.True(Passing(Stages(2)) > delta);

        static double Passing(Dictionary<int, double> stages) => Enumerable.Range(0, Rungs).Sum(stage => stages[stage]);
    }

    [Theory]
    [InlineData("delta=1e-3")]
    [InlineData("delta=0")]
    public void AllCountsUpToAStageCostWhatItLeavesOutOfEpsilon(string options)
    {
        Gate gate = Make(20, options);
        int[] tables = [gate.Withholds ? 1 : 0, 2, 5, 21];
        Assert.All(tables, rows => Assert.InRange(Overspending(gate, 20, rows, noise => noise), -1e-3, 1e-6));
    }

    [Fact]
    public void TheAuditCatchesCountsThatAreDrawnIndependently() =>
        Assert.True(Overspending(Make(20, "delta=0"), 20, 5, noise => new Faults.IndependentRungs(noise)) > 1);

    [Fact]
    public void EachRungOfTheProductionLadderIsLaplaceAtItsOwnRate()
    {
        GateStage[] stages = Gate.For(new Request(QuantileList.Single(0.5), 20, "")).Stages;
        foreach ((GateStage rough, GateStage fine) in stages.Zip(stages.Skip(1)))
        {
            NoiseLadder step = new([rough.Rate, fine.Rate]);
            Dictionary<long, double> found = new Explorer(1e-22).Outcomes(noise => step.Sample(noise)[0]);
            double rate = rough.Rate.Epsilon;
            foreach ((long value, double chance) in found.Where(outcome => outcome.Value > 1e-12))
            {
                double exact = Math.Tanh(rate / 2) * Math.Exp(-rate * Math.Abs(value));
                Assert.InRange(Math.Abs(Math.Log(chance / exact)), 0, NoiseLadder.LogTailSlack / stages.Length);
            }
        }
    }

    [Fact]
    public void TheDefaultThresholdsAreAsDocumented()
    {
        GateStage[] stages = Gate.For(new Request(QuantileList.Single(0.5), 1, "")).Stages;
        Assert.Equal((19, 1323, 52), (stages.Length, stages[0].Threshold, stages[^1].Threshold));
    }

    private static Gate Make(double epsilon, string options) =>
        new(Budget.PerRow(new Request(QuantileList.Single(0.5), epsilon, options), 1), Rungs);

    /// <summary>The most that an outcome's loss exceeds what its stage was charged.</summary>
    private static double Overspending(Gate gate, double epsilon, int rows, Func<Noise, Noise> fault)
    {
        Dictionary<Walk, double> before = Walks(gate, rows, fault);
        Dictionary<Walk, double> after = Walks(gate, rows + 1, fault);
        return before
            .Where(outcome => outcome.Value > 1e-6)
            .Max(outcome =>
            {
                GateStage last = gate.Stages[outcome.Key.Stage == Withheld ? Rungs - 1 : outcome.Key.Stage];
                return Math.Abs(Math.Log(outcome.Value / after[outcome.Key])) - (epsilon - last.Rest.Epsilon);
            });
    }

    /// <summary>The planner here stops at every third count, and gives away all that it saw.</summary>
    private static Dictionary<Walk, double> Walks(Gate gate, int rows, Func<Noise, Noise> fault) =>
        new Explorer(1e-13).Outcomes(noise =>
        {
            long?[] seen = new long?[Rungs];
            Admission? passed = gate.Admit(
                rows,
                count => (seen[count.Stage] = count.NoisyCount) % 3 == 0,
                fault(noise)
            );
            return new Walk(seen[0], seen[1], passed?.Stage ?? Withheld, passed?.NoisyCount);
        });

    private readonly record struct Walk(long? First, long? Second, int Stage, long? Count);
}
