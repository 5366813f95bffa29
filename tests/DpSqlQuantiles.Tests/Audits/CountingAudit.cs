using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>The counting noise hides every suffix shift, and its tails are as thin as the gap assumes.</summary>
public sealed class CountingAudit
{
    /// <summary>What cutting off the tails of the noise can add to a measured δ.</summary>
    private const double Truncation = 1e-4;

    private delegate long[] Sampler(CountingTree tree, Rate rate, Noise noise);

    [Theory]
    [InlineData(4, 1)]
    [InlineData(3, 2)]
    [InlineData(4, 2)]
    [InlineData(3, 0)]
    public void EverySuffixShiftCostsAtMostEpsilon(int steps, int height)
    {
        CountingTree tree = Tree(steps, height);
        Assert.True(ShiftDelta(tree, Production, claimed: 1) < Truncation);
        Assert.True(ShiftDelta(tree, Faults.IndependentNoise, claimed: 1) > 0.1);
    }

    [Fact]
    public void TheAuditCatchesSharedNoiseAndASmallerClaim()
    {
        Assert.True(ShiftDelta(Tree(4, 2), Faults.SharedNoise, claimed: 1) > 0.1);
        Assert.True(ShiftDelta(Tree(3, 1), Production, claimed: 0.95) > 0.01);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void InLargeTreesEverySuffixIsAShiftOfOneNodeALevel(int height)
    {
        foreach (int steps in new[] { 2, 5, 13, 14, 31, height == 0 ? 32 : 101 })
        {
            CountingTree tree = Tree(steps, height);
            long[][] nodes = Nodes(tree, Production);
            Assert.True(HidesEverySuffix(tree, nodes));
            Assert.All(Enumerable.Range(0, steps), step =>
                Assert.InRange(nodes.Sum(node => node[step] * node[step]), 1, tree.NodesInStep)
            );
            Assert.All(nodes, node =>
                Assert.All(Enumerable.Range(1, steps - 1), step => Assert.InRange(node[step] - node[step - 1], -1, 1))
            );
            Assert.All(Enumerable.Range(1, steps - 1), step =>
                Assert.InRange(nodes.Count(node => node[step] != node[step - 1]), 1, tree.NodesInDifference)
            );
        }

        CountingTree faulty = Tree(31, height);
        Assert.False(
            HidesEverySuffix(faulty, Nodes(faulty, height == 1 ? Faults.IndependentNoise : Faults.SharedNoise))
        );
    }

    [Theory]
    [InlineData(1, 1e-10)]
    [InlineData(2, 1e-3)]
    [InlineData(15, 1e-12)]
    [InlineData(40, 1e-20)]
    public void TheTailBoundHoldsForTheExactSumAndIsNearIt(int nodes, double chance)
    {
        const int Reach = 600;
        Rate rate = Rate.AtMost(0.5);
        double[] sum = new double[(2 * Reach) + 1];
        sum[Reach] = 1;
        double[] one = [.. Enumerable.Range(0, sum.Length).Select(x => Math.Tanh(0.25) * Math.Exp(-0.5 * x))];
        for (int node = 0; node < nodes; node++)
        {
            double[] before = sum;
            sum = [.. before.Select((_, to) => before.Select((mass, from) => mass * one[Math.Abs(to - from)]).Sum())];
        }

        long bound = SliceParameters.RarelyExceeded(rate, nodes, Math.Log(chance));
        Assert.InRange(sum.Skip(Reach + (int)bound + 1).Sum(), chance / 200, chance);
    }

    [Fact]
    public void CentresAndNoisyCountMoveByASuffixShiftUnlessTargetsUseTheTrueCount()
    {
        double[] quantiles = [0.3, 0.6];
        SliceCalibration calibration = SliceParameters.Sharp(
            new Budget(4, Math.Log(1e-2)),
            CountingTree.OfHeight(3, 1),
            0.5,
            1
        );
        double Delta(Slice slice) =>
            Enumerable
                .Range(0, 14)
                .Select(count => 4 * count)
                .Max(count =>
                {
                    Dictionary<Numbers, double> Run(int rows) =>
                        new Explorer().Outcomes(noise =>
                            Numbers.Of([.. slice.Centres(rows, noise, out long noisy), noisy])
                        );
                    Dictionary<Numbers, double> before = Run(count),
                        after = Run(count + 1);
                    return Enumerable
                        .Range(0, 3)
                        .Max(from =>
                            Loss.Delta(
                                before.Map(centres => centres.Shift(from, 2)),
                                after,
                                calibration.NodeRate.Epsilon
                            )
                        );
                });

        Assert.True(Delta(new Slice(quantiles, calibration, default)) < Truncation);
        Assert.True(Delta(new Faults.TrueCountSlice(quantiles, calibration, default)) > 0.1);
    }

    private static CountingTree Tree(int steps, int height) =>
        height == 0 ? CountingTree.Binary(steps) : CountingTree.OfHeight(steps, height);

    private static long[] Production(CountingTree tree, Rate rate, Noise noise) => tree.Sample(rate, noise);

    private static double ShiftDelta(CountingTree tree, Sampler sampler, double claimed)
    {
        double epsilon = 3.0 * tree.Height;
        Dictionary<Numbers, double> outcomes = new Explorer(1e-5).Outcomes(noise =>
            Numbers.Of(sampler(tree, tree.NodeRate(epsilon), noise))
        );
        return Enumerable
            .Range(0, tree.Steps)
            .Max(from => Loss.Delta(outcomes, outcomes.Map(sums => sums.Shift(from, tree.Steps)), claimed * epsilon));
    }

    /// <summary>The sums are linear in the nodes' noise. This finds what each node adds to each step.</summary>
    private static long[][] Nodes(CountingTree tree, Sampler sampler)
    {
        OneNode counter = new(-1);
        sampler(tree, tree.NodeRate(1), counter);
        return
        [
            .. Enumerable.Range(0, counter.Calls).Select(node => sampler(tree, tree.NodeRate(1), new OneNode(node))),
        ];
    }

    private static bool HidesEverySuffix(CountingTree tree, long[][] nodes)
    {
        // Some node must cover the last step that is still wrong, so only those are tried.
        bool Reach(long[] rest, int moves) =>
            Array.FindLastIndex(rest, value => value != 0) is not (int wrong and >= 0)
            || (
                moves > 0
                && nodes
                    .Where(node => node[wrong] != 0)
                    .Any(node => Reach([.. rest.Zip(node, (value, part) => value - part)], moves - 1))
            );
        return Enumerable
            .Range(0, tree.Steps)
            .All(from =>
                Reach([.. Enumerable.Range(0, tree.Steps).Select(step => step >= from ? 1L : 0)], tree.Height)
            );
    }

    private sealed class OneNode(int chosen) : Noise(new SeededBits(0))
    {
        public int Calls { get; private set; }

        public override long Laplace(Rate rate) => Calls++ == chosen ? 1 : 0;
    }
}
