using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.Mechanisms;

/// <summary>A private algorithm whose parameters are all fixed before it sees the column.</summary>
internal abstract class Mechanism
{
    /// <summary>The points that it draws from. Its cost holds only if every row is one of them.</summary>
    public abstract PointRange Range { get; }

    /// <summary>What one added or removed row costs, worked out from the parameters that it runs with.</summary>
    public abstract Budget Cost { get; }

    /// <summary>
    /// What one replaced row costs. The row may change groups, so this is also at least twice the ε of an added row.
    /// </summary>
    public virtual Budget CostOfReplacedRow => Cost.ForTwoRows();

    /// <summary>The mechanism for one group. Groups of like size share a plan, but not their noisy count.</summary>
    /// <param name="noisyCount">The gate's count.</param>
    /// <param name="countRate">The rate of its noise.</param>
    public virtual Mechanism For(long noisyCount, Rate countRate) => this;

    /// <summary>Goes as far as it can with the count alone.</summary>
    public abstract Pending Start(long count, Noise noise);

    /// <summary>One point for each of the mechanism's quantiles, ascending.</summary>
    public Point[] Run(IPointColumn column, Noise noise) => Start(column.Count, noise).Finish(column);
}

/// <summary>A mechanism that waits for its points, and says which it will ask for.</summary>
internal sealed class Pending(RankRange[] windows, Func<IPointColumn, Point[]> finish)
{
    /// <summary>The positions that it expects to read. They may overlap.</summary>
    public RankRange[] Windows { get; } = windows;

    /// <summary>The cells below which it will count rows, ascending.</summary>
    public long[] Edges { get; set; } = [];

    public Point[] Finish(IPointColumn column)
    {
        column.Expect(Windows);
        return finish(column);
    }

    /// <summary>For a mechanism that wraps this one, and has announced its windows already.</summary>
    public Point[] Continue(IPointColumn column) => finish(column);
}
