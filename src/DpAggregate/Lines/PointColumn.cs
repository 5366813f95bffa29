using DpAggregate.Selection;

namespace DpAggregate.Lines;

/// <summary>Turns windows of sorted values into windows of points, without expanding a tie beyond the window.</summary>
internal sealed class PointColumn(ISortedColumn values, DecimalLine line) : IPointColumn
{
    private RankRange[] expected = [];
    private Point[][] expectedPoints = [];

    public long Count => values.Count;

    /// <summary>
    /// The positions whose values are read to give the points of these windows: ascending and disjoint.
    /// </summary>
    public static RankRange[] WindowsFor(RankRange[] windows, long count) => Widen(Join(windows), count);

    /// <summary>The values that are counted below, to count below these cells.</summary>
    public static double[] LimitsFor(long[] cells, DecimalLine line)
    {
        // Values beyond a bound belong to the bound's cell, so the ends of the line need no question.
        List<double> limits = [];
        foreach (long cell in cells)
        {
            if (cell > line.FirstCell && cell <= line.LastCell)
            {
                limits.Add(Cells.FirstDouble(cell));
            }
        }

        return limits.ToArray();
    }

    public void Expect(RankRange[] windows)
    {
        expected = Join(windows);
        expectedPoints = Read(expected);
    }

    public ArraySegment<Point> Points(RankRange window)
    {
        if (window.Length == 0)
        {
            return new ArraySegment<Point>([]);
        }

        int low = 0;
        for (int high = expected.Length; low < high; )
        {
            int middle = (low + high) / 2;
            if (expected[middle].End < window.End)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low < expected.Length && expected[low].Start <= window.Start
            ? new ArraySegment<Point>(expectedPoints[low], (int)(window.Start - expected[low].Start), window.Length)
            : new ArraySegment<Point>(Read([window])[0]);
    }

    public long Rank(Point point)
    {
        long cell = line.CellAt(point);
        long[] below = CountBelow([cell, cell + 1]);
        return below[0] + Ties.CountUpTo(cell, below[1] - below[0], point);
    }

    public long[] CountBelow(long[] cells)
    {
        double[] limits = LimitsFor(cells, line);
        long[] answers = limits.Length == 0 ? [] : values.CountBelow(limits);
        long[] counts = new long[cells.Length];
        for (int i = 0, next = 0; i < cells.Length; i++)
        {
            counts[i] =
                cells[i] <= line.FirstCell ? 0
                : cells[i] > line.LastCell ? Count
                : answers[next++];
        }

        return counts;
    }

    /// <summary>
    /// Sorts windows, drops empty ones, and joins those that would overlap once <see cref="Read"/> widens them.
    /// </summary>
    private static RankRange[] Join(RankRange[] windows)
    {
        long[] starts = new long[windows.Length];
        RankRange[] sorted = new RankRange[windows.Length];
        for (int i = 0; i < windows.Length; i++)
        {
            starts[i] = windows[i].Start;
            sorted[i] = windows[i];
        }

        Array.Sort(starts, sorted);
        List<RankRange> joined = [];
        foreach (RankRange window in sorted)
        {
            int last = joined.Count - 1;
            if (last >= 0 && window.Start <= joined[last].End + 2)
            {
                joined[last] = new RankRange(joined[last].Start, Math.Max(joined[last].End, window.End));
            }
            else if (window.Length > 0)
            {
                joined.Add(window);
            }
        }

        return joined.ToArray();
    }

    /// <summary>One more value on each side shows whether a tie runs out of the window.</summary>
    private static RankRange[] Widen(RankRange[] windows, long count) =>
        Array.ConvertAll(windows, window => new RankRange(
            Math.Max(0, window.Start - 1),
            Math.Min(count, window.End + 1)
        ));

    private Point[][] Read(RankRange[] windows)
    {
        RankRange[] widened = Widen(windows, Count);
        double[][] read = windows.Length == 0 ? [] : values.Values(widened);
        List<long> cutCells = [];
        for (int i = 0; i < windows.Length; i++)
        {
            double[] window = read[i];
            if (widened[i].Start < windows[i].Start && line.CellOf(window[0]) == line.CellOf(window[1]))
            {
                cutCells.Add(line.CellOf(window[0]));
            }

            if (
                widened[i].End > windows[i].End
                && line.CellOf(window[window.Length - 1]) == line.CellOf(window[window.Length - 2])
            )
            {
                cutCells.Add(line.CellOf(window[window.Length - 1]) + 1);
            }
        }

        cutCells.Sort();
        long[] edges = cutCells.ToArray();
        long[] belowEdges = CountBelow(edges);
        Point[][] points = new Point[windows.Length][];
        for (int i = 0; i < windows.Length; i++)
        {
            points[i] = Spread(windows[i], widened[i].Start, read[i], edges, belowEdges);
        }

        return points;
    }

    private Point[] Spread(RankRange window, long firstRank, double[] sorted, long[] edges, long[] belowEdges)
    {
        Point[] points = new Point[window.Length];
        long nextCell = line.CellOf(sorted[0]);
        for (int from = 0, to; from < sorted.Length; from = to)
        {
            long cell = nextCell;
            for (to = from + 1; to < sorted.Length; to++)
            {
                if (sorted[to] != sorted[to - 1] && (nextCell = line.CellOf(sorted[to])) != cell)
                {
                    break;
                }
            }

            long start = Math.Max(window.Start, firstRank + from);
            long end = Math.Min(window.End, firstRank + to);
            if (start < end)
            {
                long tieStart = firstRank + from < start ? belowEdges[Array.BinarySearch(edges, cell)] : start;
                long tieEnd = firstRank + to > end ? belowEdges[Array.BinarySearch(edges, cell + 1)] : end;
                Ties.Fill(
                    cell,
                    tieEnd - tieStart,
                    start - tieStart,
                    new ArraySegment<Point>(points, (int)(start - window.Start), (int)(end - start))
                );
            }
        }

        return points;
    }
}
