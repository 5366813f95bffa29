using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.Mechanisms;

/// <summary>
/// Turns an (ε, δ) mechanism with a tiny enough δ into a pure one: with probability γ it answers uniformly from Y, the
/// lists of m cells, which gives every output more probability than δ can move.
/// </summary>
internal sealed class PureMixture(Mechanism inner, DecimalLine line, int count) : Mechanism
{
    /// <summary>γ = 2^-30: too rare to affect accuracy, while ln γ adds little to ln |Y|.</summary>
    public const double Chance = 1.0 / (1 << 30);

    public Mechanism Inner => inner;

    public override PointRange Range => line.Range;

    public override Budget Cost => Budget.Pure(Math.Max(inner.Cost.Epsilon, EpsilonToHide(inner.Cost)));

    public override Budget CostOfReplacedRow =>
        Budget.Pure(Math.Max(inner.CostOfReplacedRow.Epsilon, 2 * EpsilonToHide(inner.CostOfReplacedRow)));

    /// <summary>ln(γ/|Y|), the least chance of any list.</summary>
    public static double LogFloor(DecimalLine line, int count) => Math.Log(Chance) - (count * Math.Log(line.CellCount));

    public override Pending Start(long rows, Noise noise)
    {
        Proof.Needs(inner.Range.IsSameAs(Range), "a mixture and its mechanism draw from different lines");
        if (noise.Bernoulli(Chance))
        {
            return new Pending([], _ => UniformCells(noise));
        }

        Pending pending = inner.Start(rows, noise);
        return new Pending(pending.Windows, column => CellsOf(pending.Continue(column)));
    }

    /// <summary>The ε for which δ = γ·(e^ε - 1)/|Y|.</summary>
    private double EpsilonToHide(Budget cost) => Budget.LogOnePlusExp(cost.LogDelta - LogFloor(line, count));

    /// <summary>A point says more than its cell does, and so is not in Y.</summary>
    private Point[] CellsOf(Point[] points)
    {
        Proof.Needs(points.Length == count, "a mixture has another number of estimates than its mechanism");
        return Array.ConvertAll(points, point => DecimalLine.Start(line.CellAt(point)));
    }

    private Point[] UniformCells(Noise noise)
    {
        Point[] points = new Point[count];
        for (int i = 0; i < count; i++)
        {
            points[i] = DecimalLine.Start(line.FirstCell + (long)noise.Uniform((ulong)line.CellCount).Low);
        }

        Array.Sort(points);
        return points;
    }
}
