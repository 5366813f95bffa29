using DpAggregate.Selection;

namespace DpAggregate.Lines.Grids;

/// <summary>
/// The point line for groups that are read whole. A tie at 97,968 is too narrow a target for a small budget, so all but
/// its first rows go to the wide cell of 98,000. Rows that are not tied stay, and so close values stay apart. Where a
/// row goes depends on its value and its number within the tie alone, so one more row moves no other.
/// </summary>
/// <param name="cells">The cells and their widths.</param>
/// <param name="keptRows">How many rows of each value stay.</param>
/// <param name="centred">Whether rows keep to the middle of their cell, so that a near miss still gives their
/// value.</param>
internal sealed class Grid(GridCells cells, int keptRows, bool centred = false) : ILine
{
    public GridCells Cells => cells;

    public bool RoundsTies => keptRows < int.MaxValue;

    public PointRange Range => cells.Range;

    public double LogResolution => cells.LogResolution;

    public RankRange[] WindowsFor(RankRange[] windows, long count) => count == 0 ? [] : [new RankRange(0, count)];

    public double ValueAt(Point point) => cells.Scale.ValueOf(cells.CellAt(point));

    public IPointColumn PointsOf(ISortedColumn values)
    {
        int count = (int)values.Count;
        long[] rows = BorrowCells(values, count);
        if (MoveTies(rows, count))
        {
            Array.Sort(rows, 0, count);
        }

        Point[] points = PrivatePool.Borrow<Point>(count);
        cells.Fill(rows, count, points, centred);
        PrivatePool.Return(rows);
        return new PointArray(points, count);
    }

    public void Release(IPointColumn points) => ((PointArray)points).Release();

    /// <summary>Each row's cell, ascending, before any tie is moved.</summary>
    private long[] BorrowCells(ISortedColumn values, int count)
    {
        double[] sorted = PrivatePool.Borrow<double>(count);
        if (count > 0 && !(values is ISortsIntoArray small && small.TrySortInto(sorted)))
        {
            values.Values(WindowsFor([], count))[0].CopyTo(sorted, 0);
        }

        long[] rows = PrivatePool.Borrow<long>(count);
        cells.CellsOf(sorted, count, rows);
        PrivatePool.Return(sorted);
        return rows;
    }

    /// <summary>It goes from the last row down, and so compares with unmoved rows. False if no row moved.</summary>
    private bool MoveTies(long[] rows, int count)
    {
        bool moved = false;
        for (int row = count - 1; row >= keptRows; row--)
        {
            long cell = rows[row];
            if (rows[row - keptRows] != cell)
            {
                continue;
            }

            long round = cells.Round(cell);
            moved |= round != cell;
            rows[row] = round;
            while (row > keptRows && rows[row - 1 - keptRows] == cell)
            {
                rows[--row] = round;
            }
        }

        return moved;
    }
}
