namespace DpAggregate.Lines;

/// <summary>All that a mechanism can see of the data: a set of points, to which one row adds exactly one.</summary>
internal interface IPointColumn
{
    long Count { get; }

    /// <summary>
    /// Announces windows that will be read, so that they can be found together. It changes no answer.
    /// </summary>
    void Expect(RankRange[] windows);

    /// <summary>The points at these positions, ascending.</summary>
    ArraySegment<Point> Points(RankRange window);

    /// <summary>How many points are at most this one.</summary>
    long Rank(Point point);

    /// <summary>
    /// For each of these ascending cells of the <see cref="DecimalLine"/>, how many points lie before it.
    /// </summary>
    long[] CountBelow(long[] cells);
}
