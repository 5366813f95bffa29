using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>Every Laplace noise has one value and every toss comes up true. All other choices are seeded.</summary>
internal sealed class FixedNoise(long laplace) : Noise(new SeededBits(1))
{
    public List<double> Chances { get; } = [];

    public override long Laplace(Rate rate) => laplace;

    public override bool Bernoulli(double probability)
    {
        Chances.Add(probability);
        return probability > 0;
    }
}
