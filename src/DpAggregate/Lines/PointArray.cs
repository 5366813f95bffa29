namespace DpAggregate.Lines;

/// <summary>A column given by all its points, ascending.</summary>
/// <param name="points">The points, and then anything.</param>
/// <param name="length">How many they are.</param>
internal sealed class PointArray(Point[] points, int length) : IPointColumn
{
    public PointArray(Point[] points)
        : this(points, points.Length) { }

    /// <summary>Entries past <see cref="Length"/> mean nothing.</summary>
    public Point[] Table => points;

    public int Length => length;

    public long Count => length;

    /// <summary>All the points of any column. It copies them only if they do not begin an array.</summary>
    public static PointArray Of(IPointColumn column)
    {
        ArraySegment<Point> all = column.Points(new RankRange(0, column.Count));
        return new PointArray(all.Offset == 0 ? all.Array! : [.. all], all.Count);
    }

    public void Expect(RankRange[] windows) { }

    public ArraySegment<Point> Points(RankRange window) => new(points, (int)window.Start, window.Length);

    public long Rank(Point point)
    {
        int low = 0;
        for (int high = length; low < high; )
        {
            int middle = low + ((high - low) / 2);
            if (points[middle] <= point)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    public long[] CountBelow(long[] cells) =>
        Array.ConvertAll(cells, cell => DecimalLine.Start(cell) == 0 ? 0 : Rank(DecimalLine.Start(cell) - 1));
}
