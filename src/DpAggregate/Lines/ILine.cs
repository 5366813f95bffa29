using DpAggregate.Selection;

namespace DpAggregate.Lines;

/// <summary>
/// A way to turn rows into points, and a point back into a value. It is fixed before any row is read. Privacy needs
/// only that one more row adds one point of <see cref="Range"/> and moves no other.
/// </summary>
internal interface ILine
{
    PointRange Range { get; }

    /// <summary>The logarithm of the line's length over its narrowest cell.</summary>
    double LogResolution { get; }

    IPointColumn PointsOf(ISortedColumn values);

    /// <summary>Takes back what <see cref="PointsOf"/> gave, which may not be used again.</summary>
    void Release(IPointColumn points);

    /// <summary>
    /// The positions whose values are read to give the points of these windows: ascending and disjoint.
    /// </summary>
    RankRange[] WindowsFor(RankRange[] windows, long count);

    /// <summary>The value whose cell holds a point. It never decreases.</summary>
    double ValueAt(Point point);
}
