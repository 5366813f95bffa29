using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>Each sampler against a plain one that reads the same bits. SamplerTests fits their distributions.</summary>
public sealed class NoiseDefinition
{
    private const int Samples = 2000;

    private readonly SeededBits bits = new(1);
    private readonly Noise noise = SeededBits.Noise(1);

    [Theory]
    [InlineData(0.02)]
    [InlineData(1.5)]
    public void LaplaceIsTheAlgorithmOfCanonneKamathAndSteinke(double epsilon)
    {
        Rate rate = Rate.AtMost(epsilon);
        AssertSame(() => PlainLaplace(rate.Numerator, Rate.Denominator), () => noise.Laplace(rate));
    }

    [Fact]
    public void AFractionIsTheTopBitsOfAWord() => AssertSame(() => Math.ScaleB(bits.Next() >> 12, -52), noise.Fraction);

    [Fact]
    public void ATossComparesAUniformRealWithItsChance()
    {
        AssertSame(() => PlainToss(3, 10), () => noise.Bernoulli(0.3));
        Assert.False(new Noise(new ScriptedBits()).Bernoulli(0));
    }

    [Fact]
    public void EachBitOfAWordIsTakenOnceAndInOrder()
    {
        SeededBits words = new(1);
        Queue<ulong> stream = [];
        Random random = new(1);
        for (int take = 0; take < 5000; take++)
        {
            int count = take < 3 ? 64 : random.Next(65);
            ulong expected = 0;
            for (int place = 0; place < count; place++)
            {
                if (stream.Count == 0)
                {
                    ulong word = words.Next();
                    stream = new(Enumerable.Range(0, 64).Select(bit => (word >> bit) & 1));
                }

                expected |= stream.Dequeue() << place;
            }

            Assert.Equal(expected, bits.Take(count));
        }
    }

    private static void AssertSame<T>(Func<T> plain, Func<T> sampler) =>
        Assert.All(Enumerable.Range(0, Samples), _ => Assert.Equal(plain(), sampler()));

    /// <summary>Compares random digits with those of a fraction, in base 256, up to the first that differ.</summary>
    private bool PlainToss(ulong numerator, ulong denominator)
    {
        (ulong digit, ulong remainder) = Math.DivRem(256 * numerator, denominator);
        ulong random = bits.Take(8);
        return random == digit ? PlainToss(remainder, denominator) : random < digit;
    }

    private long PlainLaplace(ulong numerator, ulong denominator)
    {
        while (true)
        {
            ulong remainder = Below(denominator);
            if (!ExpOfMinus(remainder, denominator))
            {
                continue;
            }

            ulong wholes = 0;
            while (ExpOfMinus(1, 1))
            {
                wholes++;
            }

            long magnitude = (long)((remainder + (denominator * wholes)) / numerator);
            long sign = 1 - (2 * (long)Below(2));
            if (magnitude > 0 || sign > 0)
            {
                return sign * magnitude;
            }
        }
    }

    /// <summary>Toss k has the chance x/k. The first to fail is an odd one with the chance e^-x.</summary>
    private bool ExpOfMinus(ulong numerator, ulong denominator) =>
        int.IsOddInteger(Enumerable.Range(1, 100).First(toss => Below(denominator * (ulong)toss) >= numerator));

    private ulong Below(ulong count)
    {
        ulong candidates = System.Numerics.BitOperations.RoundUpToPowerOf2(count);
        ulong candidate = bits.Take((int)ulong.Log2(candidates));
        return candidate < count ? candidate : Below(count);
    }
}
