using DpAggregate.Selection;

namespace DpAggregate.Lines;

/// <summary>
/// Lays the cells between two public bounds on a line of integer points. A cell's width is the prior weight of its
/// value. The widths are fixed, so they affect accuracy and never privacy.
/// </summary>
internal sealed class DecimalLine : ILine
{
    /// <summary>
    /// An ordinary decade is this many units wide. Half is spread over all its values, and a sixteenth over those of
    /// at most d significant digits for each d in 1..8, because real ties sit on round numbers.
    /// </summary>
    private const ulong DecadeUnits = 16 * Cells.PerDecade;

    private const ulong NarrowestUnits = 8;

    /// <summary>Most real data lies from 1e-4 to 1e12, so those decades weigh more.</summary>
    private const ulong CommonWeight = 256;
    private const int FirstCommonDecade = -4 - Cells.LowestExponent;
    private const int LastCommonDecade = 11 - Cells.LowestExponent;
    private const int Decades = Cells.HighestExponent - Cells.LowestExponent + 1;

    /// <summary>The width of one sign's half of the line, in ordinary decades.</summary>
    private const ulong SideWeight = Decades + ((LastCommonDecade - FirstCommonDecade + 1) * (CommonWeight - 1));

    /// <summary>Zero, the commonest tie of all, gets 1/17 of the line.</summary>
    private const ulong ZeroUnits = DecadeUnits / 8 * SideWeight;

    private static readonly Point ZeroStart = Point.Product(DecadeUnits << 8, SideWeight << (Ties.Bits - 8));
    private static readonly Point ZeroEnd = ZeroStart + Point.Product(ZeroUnits, Ties.PointsPerUnit);

    public DecimalLine(double lower, double upper)
    {
        FirstCell = Cells.Of(lower);
        LastCell = Cells.Of(upper);
        Range = new PointRange(Start(FirstCell), Start(LastCell + 1) - 1);
        bool allCommon =
            (FirstCell > 0 || LastCell < 0) && WeightOf(Math.Abs(FirstCell)) > 1 && WeightOf(Math.Abs(LastCell)) > 1;
        double narrowest = (double)NarrowestUnits * Ties.PointsPerUnit * (allCommon ? CommonWeight : 1);
        LogResolution = Math.Log(Range.Size.ToDouble() / narrowest);
    }

    public long FirstCell { get; }

    public long LastCell { get; }

    public long CellCount => LastCell - FirstCell + 1;

    public PointRange Range { get; }

    /// <summary>The logarithm of the line's length over its narrowest cell.</summary>
    public double LogResolution { get; }

    /// <summary>The first point of a cell.</summary>
    public static Point Start(long cell) => cell > 0 ? ZeroEnd + Distance(cell) : ZeroStart - Distance(1 - cell);

    /// <summary>A cell's width, in units of <see cref="Ties.PointsPerUnit"/> points.</summary>
    public static ulong Units(long cell)
    {
        if (cell == 0)
        {
            return ZeroUnits;
        }

        long magnitude = Math.Abs(cell);
        ulong offset = (ulong)((magnitude - 1) % Cells.PerDecade);
        ulong units = NarrowestUnits;
        if (offset % 10_000_000 == 0)
        {
            units = UnitsBefore(offset + 1) - UnitsBefore(offset);
        }

        return units * WeightOf(magnitude);
    }

    public IPointColumn PointsOf(ISortedColumn values) => new PointColumn(values, this);

    public void Release(IPointColumn points) { }

    public RankRange[] WindowsFor(RankRange[] windows, long count) => PointColumn.WindowsFor(windows, count);

    public double ValueAt(Point point) => Cells.ValueOf(CellAt(point));

    /// <summary>The cell of a value, clamped to the bounds.</summary>
    public long CellOf(double value) => Math.Max(FirstCell, Math.Min(LastCell, Cells.Of(value)));

    /// <summary>The cell that holds a point of <see cref="Range"/>.</summary>
    public long CellAt(Point point)
    {
        long low = FirstCell;
        long high = LastCell;
        while (low < high)
        {
            long middle = OrderedBits.Middle(low, high) + 1;
            if (Start(middle) <= point)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    private static ulong WeightOf(long positiveCell) =>
        (positiveCell - 1) / Cells.PerDecade is >= FirstCommonDecade and <= LastCommonDecade ? CommonWeight : 1;

    /// <summary>The points in the positive cells below this one.</summary>
    private static Point Distance(long positiveCell)
    {
        long decade = (positiveCell - 1) / Cells.PerDecade;
        ulong offset = (ulong)(positiveCell - 1 - (decade * Cells.PerDecade));
        long commonBefore = Math.Max(0, Math.Min(decade, LastCommonDecade + 1) - FirstCommonDecade);
        ulong weightBefore = (ulong)decade + ((ulong)commonBefore * (CommonWeight - 1));
        Point units = Point.Product(weightBefore, DecadeUnits) + (UnitsBefore(offset) * WeightOf(positiveCell));
        return new Point((units.High << Ties.Bits) | (units.Low >> (64 - Ties.Bits)), units.Low << Ties.Bits);
    }

    /// <summary>The units in the first cells of an ordinary decade.</summary>
    private static ulong UnitsBefore(ulong offset)
    {
        // One in 10^(15-d) cells has at most d digits, and it gets 10^(15-d) more units.
        uint round = (uint)((offset + 9_999_999) / 10_000_000);
        ulong extra = 0;
        for (uint spacing = 1; spacing <= 10_000_000; spacing *= 10)
        {
            extra += (ulong)round * spacing;
            round = (round + 9) / 10;
        }

        return (NarrowestUnits * offset) + (extra * 10_000_000);
    }
}
