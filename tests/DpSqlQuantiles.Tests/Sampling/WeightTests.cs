using CsCheck;
using DpAggregate.Privacy.Sampling;
using DpSqlQuantiles.Tests.Audits;

namespace DpSqlQuantiles.Tests.Sampling;

public sealed class WeightTests
{
    private static readonly Gen<double> Logs = Gen.OneOf(Gen.Double[-400, 400], Gen.Double[-1e5, 1e5]);

    [Fact]
    public void ArithmeticAgreesWithLogarithmsFarBeyondADouble() =>
        Gen.Select(Logs, Gen.OneOf(Gen.Double[-30, 30], Logs))
            .Holds(5000, input =>
            {
                (double x, double y) = (input.Item1, input.Item1 + input.Item2);
                Weight a = Weight.Exp(x);
                Weight b = Weight.Exp(y);
                Assert.Equal(x + y, (a * b).Log, 1e-9);
                Assert.Equal(x - y, (a / b).Log, 1e-9);
                Assert.Equal(x - (200 * Math.Log(2)), (a * Math.ScaleB(1, -200)).Log, 1e-9);
                Assert.Equal(Math.Max(x, y) + Math.Log(1 + Math.Exp(-Math.Abs(x - y))), (a + b).Log, 1e-9);
                Assert.True(Math.Abs(x - y) < 1e-9 || a.IsAtMost(b) == x < y);
                Assert.Equal(a.Log, (a + default(Weight)).Log);
                Assert.False(a.IsAtMost(a * 0));
            });

    [Theory]
    [InlineData(0)]
    [InlineData(-3)]
    [InlineData(-88.8)]
    [InlineData(-300)]
    [InlineData(-700)]
    public void TheLightestChoiceKeepsItsChance(double log)
    {
        Weight[] weights = [Weight.Exp(5000), default, Weight.Exp(5000 + log), Weight.Exp(5000) * 2];
        Dictionary<int, double> chances = new Explorer().Outcomes(noise => Choice.Among(weights, 0, 4, noise));
        Assert.Equal([0, 2, 3], chances.Keys.Order());
        Assert.Equal(log - Math.Log(3 + Math.Exp(log)), Math.Log(chances[2]), 1e-9);
    }
}
