using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>
/// Noise that follows every outcome. It runs production code once for each sequence of choices, and adds up the exact
/// probability of each result. Laplace noise is cut off where its tail is below <c>tail</c>.
/// </summary>
internal class Explorer(double tail = 1e-6) : Noise(new SeededBits(0))
{
    private readonly List<(int Taken, int Count)> path = [];
    private int depth;
    private double probability;

    public Dictionary<T, double> Outcomes<T>(Func<Noise, T> run)
        where T : notnull
    {
        Dictionary<T, double> outcomes = [];
        do
        {
            (depth, probability) = (0, 1);
            T outcome = run(this);
            outcomes[outcome] = outcomes.GetValueOrDefault(outcome) + probability;
            while (path.Count > 0 && path[^1].Taken == path[^1].Count - 1)
            {
                path.RemoveAt(path.Count - 1);
            }

            if (path.Count > 0)
            {
                path[^1] = (path[^1].Taken + 1, path[^1].Count);
            }
        } while (path.Count > 0);
        return outcomes;
    }

    public override long Laplace(Rate rate)
    {
        int reach = (int)Math.Ceiling(-Math.Log(tail) / rate.Epsilon);
        int value = Choose((2 * reach) + 1) - reach;
        Weigh(Math.Tanh(rate.Epsilon / 2) * Math.Exp(-rate.Epsilon * Math.Abs(value)));
        return value;
    }

    public override bool Bernoulli(double chance)
    {
        bool happens = chance > 0 && Choose(2) == 0;
        Weigh(happens ? chance : 1 - chance);
        return happens;
    }

    public override Point Uniform(Point count)
    {
        Assert.True(count <= 100);
        Weigh(1.0 / count.Low);
        return (ulong)Choose((int)count.Low);
    }

    public override double Fraction() =>
        throw new NotSupportedException("A fraction is followed only as part of a draw.");

    protected int Choose(int count)
    {
        if (depth == path.Count)
        {
            path.Add((0, count));
        }

        return path[depth++].Taken;
    }

    protected void Weigh(double factor) => probability *= factor;
}
