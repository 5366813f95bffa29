using DpAggregate.Lines;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>Mistakes that the audits must catch.</summary>
internal static class Faults
{
    public static long[] IndependentNoise(CountingTree tree, Rate rate, Noise noise) =>
        [.. Enumerable.Range(0, tree.Steps).Select(_ => noise.Laplace(rate))];

    /// <summary>The production tree, with every subtree's leaves reusing the noise of the first one's.</summary>
    public static long[] SharedNoise(CountingTree tree, Rate rate, Noise noise) =>
        tree.Sample(rate, new Sharing(noise, tree));

    public static SliceCalibration DoubledDecay(SliceCalibration right) =>
        new(right.Tree, right.NodeRate, 2 * right.Decay, right.Depth, right.Gap, right.Published);

    public sealed class IndependentSlice(double[] quantiles, SliceCalibration calibration, PointRange range)
        : Slice(quantiles, calibration, range)
    {
        protected override long[] CountingNoise(Noise noise) =>
            IndependentNoise(Calibration.Tree, Calibration.NodeRate, noise);
    }

    public sealed class TrueCountSlice(double[] quantiles, SliceCalibration calibration, PointRange range)
        : Slice(quantiles, calibration, range)
    {
        public override long[] Centres(long count, Noise noise, out long noisyCount)
        {
            long[] counting = CountingNoise(noise);
            noisyCount = count - counting[^1];
            return [.. Targets(count).Zip(counting, (target, shift) => target + shift)];
        }
    }

    /// <summary>
    /// Each step down the gate's ladder takes back the noise before it, so the rungs are independent.
    /// </summary>
    public sealed class IndependentRungs(Noise inner) : Noise(new SeededBits(0))
    {
        private long last;

        public override bool Bernoulli(double probability) => false;

        public override long Laplace(Rate rate)
        {
            long before = last;
            last = inner.Laplace(rate);
            return last - before;
        }
    }

    /// <summary>Treats a small chance as none, as a sampler does that skips small terms.</summary>
    public sealed class DroppedTerms(Noise inner) : Noise(new SeededBits(0))
    {
        public override bool Bernoulli(double probability) => probability > 1e-3 && inner.Bernoulli(probability);

        public override Point Uniform(Point count) => inner.Uniform(count);
    }

    private sealed class Sharing(Noise inner, CountingTree tree) : Noise(new SeededBits(0))
    {
        private readonly List<long> drawn = [];

        public override long Laplace(Rate rate)
        {
            drawn.Add(
                drawn.Count >= tree.Arity && drawn.Count < tree.Steps
                    ? drawn[drawn.Count % tree.Arity]
                    : inner.Laplace(rate)
            );
            return drawn[^1];
        }
    }
}
