namespace DpAggregate.Lines;

/// <summary>The points from <see cref="First"/> to <see cref="Last"/>, both included.</summary>
internal readonly struct PointRange(Point first, Point last)
{
    public Point First { get; } = first;

    public Point Last { get; } = last;

    public Point Size => Last - First + 1;

    public bool IsSameAs(PointRange other) => First == other.First && Last == other.Last;
}

/// <summary>
/// Positions in sorted order, counted from 0: <see cref="Start"/> is included and <see cref="End"/> is not.
/// </summary>
internal readonly struct RankRange(long start, long end)
{
    public long Start { get; } = start;

    public long End { get; } = end;

    public int Length => checked((int)(End - Start));

    /// <summary>
    /// The positions within <paramref name="reach"/> of a centre that a column of this many rows has.
    /// </summary>
    public static RankRange Around(long centre, long reach, long count) =>
        new(Math.Max(0, Math.Min(count, centre - reach)), Math.Max(0, Math.Min(count, centre + reach)));
}
