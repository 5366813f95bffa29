using DpAggregate.Selection;

namespace DpAggregate.Lines;

/// <summary>A column given by all its points, ascending.</summary>
/// <param name="points">The points, and then anything.</param>
/// <param name="length">How many they are.</param>
internal sealed class PointArray(Point[] points, int length) : IPointColumn
{
    private double[]? gaps;

    public PointArray(Point[] points)
        : this(points, points.Length) { }

    /// <summary>Entries past <see cref="Length"/> mean nothing.</summary>
    public Point[] Table => points;

    public int Length => length;

    public long Count => length;

    /// <summary>For each point but the first, its distance from the one before.</summary>
    public double[] Gaps => gaps ??= MeasureGaps();

    /// <summary>All the points of any column. It copies them only if they do not begin an array.</summary>
    public static PointArray Of(IPointColumn column)
    {
        ArraySegment<Point> all = column.Points(new RankRange(0, column.Count));
        return column as PointArray ?? new PointArray(all.Offset == 0 ? all.Array! : [.. all], all.Count);
    }

    public void Expect(RankRange[] windows) { }

    public ArraySegment<Point> Points(RankRange window) => new(points, (int)window.Start, window.Length);

    public long Rank(Point point) => CountBelow(point + 1, 0, length);

    public long[] CountBelow(long[] cells) =>
        Array.ConvertAll(cells, cell => (long)CountBelow(DecimalLine.Start(cell), 0, length));

    /// <summary>How many points lie below a limit, given that the answer is from low to high.</summary>
    public int CountBelow(Point limit, int low, int high)
    {
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            if (points[middle] < limit)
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

    /// <summary>Gives its arrays to the pool. It may not be used again.</summary>
    public void Release()
    {
        PrivatePool.Return(points);
        if (gaps is not null)
        {
            PrivatePool.Return(gaps);
        }
    }

    private double[] MeasureGaps()
    {
        double[] measured = PrivatePool.Borrow<double>(length);
        for (int i = 1; i < length; i++)
        {
            measured[i] = (points[i] - points[i - 1]).ToDouble();
        }

        return measured;
    }
}
