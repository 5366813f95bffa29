using DpAggregate.Sketches;

namespace DpSqlQuantiles.Tests.Sketches;

public sealed class NoiseBoundTests
{
    /// <summary>The sum is <c>first</c> noises times 3, and <c>second</c> noises times 1, as for a quartile.</summary>
    [Theory]
    [InlineData(1, 0, 1.0, 1.0)]
    [InlineData(1, 1, 1.0, 1.0)]
    [InlineData(3, 9, 0.8, 0.8)]
    [InlineData(2, 30, 0.2, 1.0)]
    [InlineData(40, 40, 2.0, 0.5)]
    [InlineData(4, 4, 6.0, 6.0)]
    public void TheMarginHoldsForExactSumsOfDiscreteNoise(int first, int second, double firstRate, double secondRate)
    {
        Dictionary<int, double> sum = new() { [0] = 1 };
        for (int term = 0; term < first + second; term++)
        {
            sum = term < first ? PlusNoise(sum, 3, firstRate) : PlusNoise(sum, 1, secondRate);
        }

        double variance = 2 * ((first * Math.Pow(3 / firstRate, 2)) + (second * Math.Pow(1 / secondRate, 2)));
        double scale = Math.Max(3 / firstRate, 1 / secondRate);
        foreach (double chance in (double[])[0.25, 0.025, 0.00005])
        {
            double margin = NoiseBound.Margin(variance, scale, chance);
            Assert.InRange(sum.Where(each => each.Key >= margin).Sum(each => each.Value), 0, chance);
        }
    }

    [Theory]
    [InlineData(12, 2.55)]
    [InlineData(1e9, 2.35)]
    public void TheMarginIsNotMuchWiderThanThatOfNormalNoise(double terms, double deviations) =>
        Assert.InRange(NoiseBound.Margin(2 * terms, 1, 0.025) / Math.Sqrt(2 * terms), 1.96, deviations);

    private static Dictionary<int, double> PlusNoise(Dictionary<int, double> sum, int factor, double rate)
    {
        Dictionary<int, double> next = [];
        int reach = (int)(25 / rate);
        foreach ((int before, double chance) in sum.Where(each => each.Value > 1e-16))
        {
            for (int noise = -reach; noise <= reach; noise++)
            {
                int after = before + (factor * noise);
                double own = Math.Tanh(rate / 2) * Math.Exp(-rate * Math.Abs(noise));
                next[after] = next.GetValueOrDefault(after) + (chance * own);
            }
        }

        return next;
    }
}
