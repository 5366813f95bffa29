using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;
using MathNet.Numerics.Distributions;

namespace DpSqlQuantiles.Tests.Sampling;

/// <summary>Goodness of fit. All are seeded but the last, whose false-alarm rate is 1e-12.</summary>
public sealed class SamplerTests
{
    private const int Samples = 100_000;
    private readonly Noise noise = SeededBits.Noise(1);

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.7)]
    [InlineData(3)]
    public void LaplaceFitsItsRateAndNoOther(double epsilon)
    {
        int reach = (int)(5 / epsilon) + 1;
        double[] Expected(double rate) =>
            [
                .. Enumerable
                    .Range(-reach, (2 * reach) + 1)
                    .Select(x => Math.Exp(-rate * Math.Abs(x)) / (Math.Abs(x) == reach ? 1 - Math.Exp(-rate) : 1)),
            ];
        int Sample() => (int)Math.Clamp(noise.Laplace(Rate.AtMost(epsilon)), -reach, reach) + reach;
        Assert.True(Fit(Sample, Expected(epsilon)) > 1e-4);
        Assert.True(Fit(Sample, Expected(1.1 * epsilon)) < 1e-9);
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(1.0 / 3)]
    [InlineData(0.5)]
    public void BernoulliFits(double probability) =>
        Assert.True(Fit(() => noise.Bernoulli(probability) ? 0 : 1, [probability, 1 - probability]) > 1e-4);

    [Fact]
    public void BernoulliIsExactFarBelowOneIn2To53()
    {
        // 3·2^-100 is twelve digits of zeros and then 0x30, in base 256. A word gives its lowest byte first.
        double tiny = Math.ScaleB(3, -100);
        Assert.True(new Noise(new ScriptedBits(0, 0x2FUL << 32)).Bernoulli(tiny));
        Assert.False(new Noise(new ScriptedBits(0, 0x30UL << 32)).Bernoulli(tiny));
        Assert.False(new Noise(new ScriptedBits(0, 1UL << 24)).Bernoulli(tiny));
    }

    [Fact]
    public void UniformFitsInItsHighAndLowBits()
    {
        Assert.True(Fit(() => (int)noise.Uniform(7).Low, Flat(7)) > 1e-4);
        Assert.True(Fit(() => (int)noise.Uniform(new Point(5, 1UL << 63)).High, [2, 2, 2, 2, 2, 1]) > 1e-4);
        Assert.True(Fit(() => (int)(noise.Uniform(new Point(1UL << 50, 0)).Low % 16), Flat(16)) > 1e-4);
    }

    [Fact]
    public void FractionFitsInItsHighAndLowBits()
    {
        Assert.True(Fit(() => (int)(noise.Fraction() * 50), Flat(50)) > 1e-4);
        Assert.True(Fit(() => (int)((long)Math.ScaleB(noise.Fraction(), Noise.FractionBits) % 16), Flat(16)) > 1e-4);
    }

    [Fact]
    public void ADrawFitsItsDefinition()
    {
        PointArray column = new([2, 3, 7, 8, 9, 15, 16, 20]);
        Draw draw = new(column, 4, 0.8, 2, new PointRange(1, 24));
        double[] weights =
        [
            .. Enumerable
                .Range(1, 24)
                .Select(point => Math.Exp(-0.8 * Math.Min(2, Math.Abs(column.Rank((ulong)point) - 4.3)))),
        ];
        Assert.True(Fit(() => (int)draw.Sample(0.3, noise).Point.Low - 1, weights) > 1e-4);
    }

    [Fact]
    public void APersonsSampleIsUniformWhateverTheMerges()
    {
        int[] triples = [.. Enumerable.Range(0, 128).Where(set => int.PopCount(set) == 3)];
        int Sample()
        {
            UserSample<int>[] parts = [new(3), new(3), new(3)];
            for (int row = 0; row < 7; row++)
            {
                parts[row < 5 ? 0 : row - 4].Add(1, 1 << row, noise);
            }

            parts[1].AddAll(parts[0]);
            parts[2].AddAll(parts[1]);
            return Array.IndexOf(triples, (int)parts[2].People[1].Sum(row => row.Value));
        }

        Assert.True(Fit(Sample, Flat(triples.Length)) > 1e-4);
    }

    [Fact]
    public void TheSystemsBitsAreUniformAndNeverRepeat()
    {
        SystemRandomBits bits = new();
        Assert.True(Fit(() => (int)(bits.Next() >> 58), Flat(64)) > 1e-12);
        Assert.Equal(
            2000,
            Enumerable
                .Range(0, 1000)
                .SelectMany(_ => new[] { bits.Next(), new SystemRandomBits().Next() })
                .Distinct()
                .Count()
        );
    }

    private static double[] Flat(int count) => [.. Enumerable.Repeat(1.0, count)];

    /// <summary>The p-value of Pearson's test.</summary>
    private static double Fit(Func<int> sample, double[] weights)
    {
        int[] counts = new int[weights.Length];
        for (int i = 0; i < Samples; i++)
        {
            counts[sample()]++;
        }

        double scale = Samples / weights.Sum();
        return 1
            - ChiSquared.CDF(
                weights.Length - 1,
                counts.Zip(weights, (count, weight) => Math.Pow(count - (weight * scale), 2) / (weight * scale)).Sum()
            );
    }
}
