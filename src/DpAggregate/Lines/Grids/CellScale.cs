using DpAggregate.Requests;

namespace DpAggregate.Lines.Grids;

/// <summary>Numbers the values that a grid tells apart, in order, and knows which of them are round.</summary>
internal abstract class CellScale
{
    /// <summary>The distances between round cells, from the roundest down to 1. Each divides the one before.</summary>
    public abstract long[] Spacings { get; }

    public static CellScale For(ValueKind kind) =>
        kind switch
        {
            ValueKind.Real or ValueKind.Whole => new DecimalScale(),
            ValueKind.Date => new TickScale(1, [1]),
            _ => TickScale.Microseconds(),
        };

    /// <summary>The cell nearest to a value that is not NaN. It never decreases.</summary>
    public abstract long CellOf(double value);

    /// <summary>Writes <see cref="CellOf"/> for the first values, which ascend.</summary>
    public virtual void CellsOf(double[] sorted, int count, long[] cells)
    {
        for (int row = 0; row < count; row++)
        {
            cells[row] = CellOf(sorted[row]);
        }
    }

    public abstract double ValueOf(long cell);

    /// <summary>How far a cell lies above the nearest round one that is not above it.</summary>
    public long Excess(long cell, long spacing)
    {
        long excess = (cell - Origin(cell)) % spacing;
        return excess < 0 ? excess + spacing : excess;
    }

    /// <summary>The nearest round cell. Halves go away from zero.</summary>
    public long Round(long cell, long spacing)
    {
        long size = Math.Abs(cell);
        long excess = Excess(size, spacing);
        return Math.Sign(cell) * (size - excess + (2 * excess >= spacing ? spacing : 0));
    }

    /// <summary>A cell of the same sign that is round at every spacing.</summary>
    protected abstract long Origin(long cell);
}

/// <summary>Numbers of 15 significant digits. The round ones have 1, 2, 3 or more.</summary>
internal sealed class DecimalScale : CellScale
{
    public DecimalScale()
    {
        Spacings = new long[15];
        for (long digit = 14, spacing = 1; digit >= 0; digit--, spacing *= 10)
        {
            Spacings[digit] = spacing;
        }
    }

    public override long[] Spacings { get; }

    public override long CellOf(double value) => Cells.Of(value);

    public override void CellsOf(double[] sorted, int count, long[] cells) => Cells.OfSorted(sorted, count, cells);

    public override double ValueOf(long cell) => Cells.ValueOf(cell);

    protected override long Origin(long cell) => Math.Sign(cell);
}

/// <summary>Days or microseconds. The round ones are the units of the calendar and the clock.</summary>
internal sealed class TickScale(double ticksPerValue, long[] spacings) : CellScale
{
    public const long Second = 1_000_000;
    public const long Minute = 60 * Second;
    public const long Hour = 60 * Minute;
    public const long Day = 24 * Hour;

    /// <summary>More than 100,000 years, and little enough that the difference of two cells cannot overflow.</summary>
    private const double MostTicks = 4e18;

    public override long[] Spacings => spacings;

    public static TickScale Microseconds() =>
        new(Second, [Day, Hour, 10 * Minute, Minute, 10 * Second, Second, 100_000, 10_000, 1000, 100, 10, 1]);

    public override long CellOf(double value) =>
        (long)Math.Round(Math.Max(-MostTicks, Math.Min(MostTicks, value * ticksPerValue)));

    public override double ValueOf(long cell) => cell / ticksPerValue;

    protected override long Origin(long cell) => 0;
}
