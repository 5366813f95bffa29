using System.Runtime.CompilerServices;

namespace DpAggregate.Lines.Grids;

/// <summary>
/// Consecutive cells of a grid, with their share of its line. The widths affect accuracy, never privacy.
/// </summary>
/// <param name="first">The first cell.</param>
/// <param name="last">The last cell.</param>
/// <param name="mass">The share, on any scale.</param>
/// <param name="coarse">Which of the scale's spacings large ties are rounded to.</param>
internal sealed class Extent(long first, long last, double mass, int coarse)
{
    public long First { get; } = first;

    public long Last { get; } = last;

    public double Mass { get; } = mass;

    public int Coarse { get; } = coarse;
}

/// <summary>
/// An extent laid on the line. Each level of roundness shares some of its width evenly among its cells.
/// </summary>
internal sealed class Stretch
{
    /// <summary>A stretch is about this many units wide. The sum over its cells stays below 2^63.</summary>
    private const double Units = 1L << 60;

    /// <summary>
    /// The points in a unit of a stretch that has the whole line, which is then under 2^126 points long.
    /// </summary>
    private const double MostPointsPerUnit = 1L << 61;

    /// <summary>Leaves room in the narrowest cell for more rows than a grid is used for.</summary>
    private const double FewestPointsPerUnit = 1L << 28;

    private static readonly Level EveryCell = new(new Divisor(1), lead: 0, units: 0);

    /// <summary>From the roundest on, but for the last level, at which every cell is round.</summary>
    private readonly Level[] levels;
    private readonly LevelVectors vectors;
    private readonly ulong unitsOfAnyCell;

    /// <summary>Even, so that the middle of a cell is a whole point. Privacy depends on it.</summary>
    private readonly ulong pointsPerUnit;

    /// <param name="extent">Its mass is a share of 1.</param>
    /// <param name="start">The first point.</param>
    /// <param name="scale">The grid's cells.</param>
    /// <param name="shares">For each spacing, its share of the width. The last is above 0.</param>
    public Stretch(Extent extent, Point start, CellScale scale, double[] shares)
    {
        Extent = extent;
        Start = start;
        pointsPerUnit = 2 * (ulong)(Math.Max(FewestPointsPerUnit, extent.Mass * MostPointsPerUnit) / 2);
        double cells = extent.Last - extent.First + 1;
        List<Level> used = [];
        for (int level = 0; level < shares.Length; level++)
        {
            long spacing = scale.Spacings[level];
            if (shares[level] > 0)
            {
                double units = Math.Max(1, shares[level] * Units * Math.Min(1, spacing / cells));
                long lead = (scale.Excess(extent.First, spacing) + spacing - 1) % spacing;
                used.Add(new Level(new Divisor((ulong)spacing), (ulong)lead, (ulong)units));
            }
        }

        unitsOfAnyCell = used[used.Count - 1].Units;
        levels = used.GetRange(0, used.Count - 1).ToArray();
        vectors = new LevelVectors(levels);
        End = StartOf(extent.Last + 1);
    }

    public Extent Extent { get; }

    public Point Start { get; }

    /// <summary>The point after the last.</summary>
    public Point End { get; }

    public double NarrowestCell => (double)unitsOfAnyCell * pointsPerUnit;

    [MethodImpl(Inlining.Always)]
    public Point StartOf(long cell) => Start + Point.Product(UnitsBefore(cell), pointsPerUnit);

    /// <summary>
    /// The cell that holds one of its points. Most points lie in round cells, so it tries those first.
    /// </summary>
    public long CellAt(Point point)
    {
        ulong low = 0;
        ulong high = (ulong)(Extent.Last - Extent.First);
        bool StartsInTime(ulong offset) => StartOf(Extent.First + (long)offset) <= point;

        for (int level = 0; low < high && StartsInTime(low + 1); level++)
        {
            // It ends with no round cell of this level above low and up to high.
            Level round = level < levels.Length ? levels[level] : EveryCell;
            ulong first = round.RoundCellsBefore(low + 1);
            for (ulong end = round.RoundCellsBefore(high + 1); first < end; )
            {
                ulong middle = first + ((end - first) / 2);
                if (StartsInTime(round.OffsetOf(middle)))
                {
                    low = round.OffsetOf(middle);
                    first = middle + 1;
                }
                else
                {
                    high = round.OffsetOf(middle) - 1;
                    end = middle;
                }
            }
        }

        return Extent.First + (long)low;
    }

    /// <summary>Writes the points of the rows that lie in this stretch, and returns the row after them.</summary>
    /// <param name="cells">Each row's cell, ascending.</param>
    /// <param name="row">The first row in this stretch.</param>
    /// <param name="count">All the rows.</param>
    /// <param name="points">Where to write.</param>
    /// <param name="centred">Whether the rows of a cell keep to its middle quarter.</param>
    public int Fill(long[] cells, int row, int count, Point[] points, bool centred)
    {
        while (row < count && cells[row] <= Extent.Last)
        {
            long cell = cells[row];
            int next = row + 1;
            while (next < count && cells[next] == cell)
            {
                next++;
            }

            if (next - row == 1)
            {
                points[row] = MiddleOf(cell);
            }
            else
            {
                FillTie(cell, points, row, next - row, centred);
            }

            row = next;
        }

        return row;
    }

    /// <summary>What <see cref="FillTie"/> gives one row, with fewer products.</summary>
    [MethodImpl(Inlining.Always)]
    private Point MiddleOf(long cell)
    {
        ulong offset = (ulong)(cell - Extent.First);
        ulong round = vectors.TrySum(offset, andNext: true, out ulong sum)
            ? sum
            : RoundUnits(offset) + RoundUnits(offset + 1);
        ulong startPlusEnd = (((2 * offset) + 1) * unitsOfAnyCell) + round;
        return Start + Point.Product(startPlusEnd, pointsPerUnit / 2);
    }

    private void FillTie(long cell, Point[] points, int offset, int rows, bool centred)
    {
        const ulong ThreeEighths = 3UL << 61;
        ulong before = UnitsBefore(cell);
        ulong units = UnitsBefore(cell + 1) - before;
        Point start = Start + Point.Product(before, pointsPerUnit);
        for (int row = 0; row < rows; row++)
        {
            ulong fraction = Ties.Fraction(rows, row) << (64 - Ties.Bits);
            fraction = centred ? ThreeEighths + (fraction / 4) : fraction;
            points[offset + row] = start + Point.Product(units, Point.HighProduct(pointsPerUnit, fraction));
        }
    }

    [MethodImpl(Inlining.Always)]
    private ulong UnitsBefore(long cell)
    {
        ulong offset = (ulong)(cell - Extent.First);
        ulong round = vectors.TrySum(offset, andNext: false, out ulong sum) ? sum : RoundUnits(offset);
        return (offset * unitsOfAnyCell) + round;
    }

    /// <summary>What the round cells before an offset get for being round.</summary>
    private ulong RoundUnits(ulong offset)
    {
        ulong units = 0;
        foreach (Level level in levels)
        {
            units += level.RoundCellsBefore(offset) * level.Units;
        }

        return units;
    }
}
