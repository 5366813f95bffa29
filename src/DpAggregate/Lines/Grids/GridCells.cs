namespace DpAggregate.Lines.Grids;

/// <summary>Lays the cells between two public bounds on a line of points, one stretch after another.</summary>
internal sealed class GridCells
{
    private readonly Stretch[] stretches;
    private readonly long[] firstCells;
    private readonly Point[] firstPoints;
    private readonly long lastCell;

    /// <param name="scale">The cells.</param>
    /// <param name="extents">Ascending, with no cell left out.</param>
    /// <param name="sharesOf">For an extent, the share of its width that each level of roundness gets.</param>
    public GridCells(CellScale scale, List<Extent> extents, Func<Extent, double[]> sharesOf)
    {
        Scale = scale;
        stretches = new Stretch[extents.Count];
        firstCells = new long[extents.Count];
        firstPoints = new Point[extents.Count];
        lastCell = extents[extents.Count - 1].Last;
        double total = 0;
        foreach (Extent extent in extents)
        {
            total += extent.Mass;
        }

        Point next = 0;
        double narrowest = double.MaxValue;
        for (int i = 0; i < stretches.Length; i++)
        {
            if (extents[i].Last < extents[i].First || (i > 0 && extents[i].First != extents[i - 1].Last + 1))
            {
                throw new ArgumentException("A grid must have every cell once, in order.", nameof(extents));
            }

            Extent extent = new(extents[i].First, extents[i].Last, extents[i].Mass / total, extents[i].Coarse);
            stretches[i] = new Stretch(extent, next, scale, sharesOf(extent));
            firstCells[i] = extent.First;
            firstPoints[i] = next;
            next = stretches[i].End;
            narrowest = Math.Min(narrowest, stretches[i].NarrowestCell);
        }

        Range = new PointRange(0, next - 1);
        LogResolution = Math.Log(next.ToDouble() / narrowest);
    }

    public CellScale Scale { get; }

    public PointRange Range { get; }

    public double LogResolution { get; }

    public long Clamp(long cell) => Math.Max(firstCells[0], Math.Min(lastCell, cell));

    public long CellOf(double value) => Clamp(Scale.CellOf(value));

    /// <summary>Writes <see cref="CellOf"/> for the first values, which ascend.</summary>
    public void CellsOf(double[] sorted, int count, long[] cells)
    {
        Scale.CellsOf(sorted, count, cells);
        for (int row = 0; row < count && cells[row] < firstCells[0]; row++)
        {
            cells[row] = firstCells[0];
        }

        for (int row = count - 1; row >= 0 && cells[row] > lastCell; row--)
        {
            cells[row] = lastCell;
        }
    }

    /// <summary>The nearest cell that is round enough for a large tie.</summary>
    public long Round(long cell) => Clamp(Scale.Round(cell, Scale.Spacings[StretchOf(cell).Extent.Coarse]));

    public Stretch StretchOf(long cell) => stretches[NumberOfStretch(cell)];

    /// <summary>Writes the points of the first rows, given their cells, which ascend.</summary>
    public void Fill(long[] cells, int count, Point[] points, bool centred)
    {
        for (int row = 0, next = 0; row < count; next++)
        {
            next = cells[row] <= stretches[next].Extent.Last ? next : NumberOfStretch(cells[row]);
            row = stretches[next].Fill(cells, row, count, points, centred);
        }
    }

    /// <summary>The cell that holds a point of <see cref="Range"/>.</summary>
    public long CellAt(Point point)
    {
        int found = Array.BinarySearch(firstPoints, point);
        return stretches[found >= 0 ? found : ~found - 1].CellAt(point);
    }

    private int NumberOfStretch(long cell)
    {
        int found = Array.BinarySearch(firstCells, cell);
        return found >= 0 ? found : ~found - 1;
    }
}
