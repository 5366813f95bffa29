using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>What a test of fit is too coarse to see: roundings, tails, limits and single bits.</summary>
public sealed class SamplingDefinition
{
    [Theory]
    [InlineData(1.0 / Rate.Denominator)]
    [InlineData(0.1)]
    [InlineData(1000)]
    public void ARateIsRoundedDown(double epsilon) =>
        Assert.InRange(epsilon - Rate.AtMost(epsilon).Epsilon, 0, 0.999 / Rate.Denominator);

    [Theory]
    [InlineData(0.9 / Rate.Denominator)]
    [InlineData(1001)]
    [InlineData(double.NaN)]
    public void ARateThatTheSamplerCannotHoldIsRefused(double epsilon) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => Rate.AtMost(epsilon));

    [Theory]
    [InlineData(1e-12)]
    [InlineData(9e-4)]
    [InlineData(2e-3)]
    [InlineData(3)]
    public void TheLogarithmOfOneLessAnExponentialIsAccurate(double x) =>
        Assert.Equal(Math.Log(2 * Math.Sinh(x / 2)) - (x / 2), TailBounds.LogOneMinusExp(x), 1e-12);

    [Fact]
    public void TheTailOfOneNoiseIsExact()
    {
        Rate rate = Rate.AtMost(0.5);
        for (int at = -3; at <= 12; at++)
        {
            double tail = Enumerable.Range(at, 100).Sum(value => Math.Tanh(0.25) * Math.Exp(-0.5 * Math.Abs(value)));
            Assert.Equal(tail, TailBounds.AtLeast(rate, at), 1e-12);
            Assert.Equal(Math.Max(0, at), TailBounds.RarelyReached(rate, Math.Log(tail * 1.001)));
            Assert.Equal(Math.Max(0, at + 1), TailBounds.RarelyReached(rate, Math.Log(tail * 0.999)));
            Assert.Equal(Math.Max(0, at), SliceParameters.RarelyExceeded(rate, 1, Math.Log(tail * 0.999)));
        }
    }

    [Theory]
    [InlineData(0.5, 2, -7)]
    [InlineData(0.02, 15, -28)]
    [InlineData(3, 40, -500)]
    public void TheTailOfASumIsChernoffsBoundRoundedUp(double epsilon, int nodes, double logChance)
    {
        double Bound(double tilt)
        {
            double moment = (Math.Cosh(epsilon) - 1) / (Math.Cosh(epsilon) - Math.Cosh(tilt));
            return ((nodes * Math.Log(moment)) - logChance) / tilt;
        }

        double best = Enumerable.Range(1, 4999).Min(step => Bound(epsilon * step / 5000));
        long rarelyReached = SliceParameters.RarelyExceeded(Rate.AtMost(epsilon), nodes, logChance) + 1;
        Assert.Equal(Math.Ceiling(best), rarelyReached);
    }

    [Fact]
    public void AUniformChoiceRejectsItsCountAndUsesEveryBit()
    {
        Assert.Equal((Point)4, Scripted(0b100_111_101).Uniform(5));
        Assert.Equal((Point)(ulong.MaxValue >> 1), Scripted(ulong.MaxValue >> 1).Uniform((1UL << 63) + 1));
        Assert.Equal(new Point(5, 8), Scripted(0b1_101_101, 9, 8).Uniform(new Point(5, 9)));
        for (int bits = 1; bits < 64; bits++)
        {
            ulong power = 1UL << bits;
            Assert.Equal((Point)(power - 1), Scripted(ulong.MaxValue).Uniform(power));
            Assert.Equal((Point)power, Scripted(power).Uniform(power + 1));
        }

        Assert.Equal((Point)0, Scripted().Uniform(1));
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(3, 1)]
    public void AChoiceTossesForTheShareOfTheLighterSide(double first, double second)
    {
        FixedNoise noise = new(0);
        Assert.Equal(first < second, Choice.IsFirst(Weight.One * first, Weight.One * second, noise));
        Assert.Equal([0.25], noise.Chances);
    }

    [Theory]
    [InlineData(-80)]
    [InlineData(0.5)]
    [InlineData(80)]
    public void ALongProductOfWeightsNeitherVanishesNorOverflows(double log)
    {
        Weight product = Weight.One;
        for (int factors = 1; factors <= 100; factors++)
        {
            product *= Math.Exp(log);
            Assert.Equal(factors * log, product.Log, 1e-9);
            Assert.Equal(log < 0, product.IsAtMost(Weight.One));
            Assert.Equal(-5000, ((product * 0) + Weight.Exp(-5000)).Log, 1e-9);
        }
    }

    [Fact]
    public void TheLevelsOfATreeShareItsEpsilon() =>
        Assert.Equal(0.25, CountingTree.OfHeight(40, 3).NodeRate(0.75).Epsilon);

    [Fact]
    public void ADrawRefusesADepthAtWhichAWeightCouldVanish()
    {
        Draw Make(double decay) => new(new PointArray([5]), 0, decay, 300, new PointRange(0, 9));
        Assert.InRange(Make(2).Sample(0, SeededBits.Noise(1)).Point.Low, 0UL, 9UL);
        Assert.Throws<InvalidOperationException>(() => Make(2.001).Sample(0, SeededBits.Noise(1)));
        Assert.Throws<InvalidOperationException>(() => Make(double.NaN).Sample(0, SeededBits.Noise(1)));
    }

    /// <summary>The recursive mechanism splits its rows by it, so a wrong one would put a row in two parts.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    [InlineData(8)]
    public void ADrawsRankIsRightOrUnknown(long centre)
    {
        PointArray column = new([2, 3, 7, 8, 9, 15, 16, 20]);
        Draw draw = new(column, centre, 0.1, 1, new PointRange(0, 24));
        Noise noise = SeededBits.Noise(1);
        DrawnPoint[] drawn = [.. Enumerable.Range(0, 200).Select(_ => draw.Sample(0, noise))];
        Assert.All(drawn, each => Assert.Equal(column.Rank(each.Point), each.Rank ?? column.Rank(each.Point)));
        Assert.Contains(drawn, each => each.Rank == centre);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    public void EachPersonKeepsTheRowsOfTheLowestPrioritiesHoweverTheyArrive(int maxRows)
    {
        Noise noise = SeededBits.Noise(maxRows);
        (int Person, SampledRow Row)[] rows =
        [
            .. Enumerable.Range(0, 400).Select(row => ((int)Math.Sqrt(row), new SampledRow(noise.Priority(), row))),
        ];
        UserSample<int>[] parts = [new(maxRows), new(maxRows)];
        foreach ((int person, SampledRow row) in rows)
        {
            parts[row.Value % 5 == 0 ? 1 : 0].Add(person, row);
        }

        parts[0].AddAll(parts[1]);
        parts[0].Add(99, double.NaN, noise);

        double[] lowest =
        [
            .. rows.GroupBy(each => each.Person, each => each.Row)
                .SelectMany(person => person.OrderBy(row => row.Priority).Take(maxRows))
                .Select(row => row.Value)
                .Order(),
        ];
        Assert.Equal(lowest, parts[0].People.Values.SelectMany(kept => kept).Select(row => row.Value).Order());
        Assert.Equal((lowest.Length, lowest.Length), (parts[0].Count, parts[0].ToColumn().Count));
    }

    [Fact]
    public void ARowsPriorityIsFreshBitsAndNotItsValue()
    {
        UserSample<int> sample = new(1);
        Noise noise = Scripted(8, 3, 5);
        Array.ForEach([1.0, 2, 3], value => sample.Add(1, value, noise));
        Assert.Equal(2, sample.People[1].Single().Value);
    }

    private static Noise Scripted(params ulong[] words) => new(new ScriptedBits(words));
}
