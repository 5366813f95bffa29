namespace DpAggregate.Lines;

/// <summary>
/// Spreads the rows of one cell over distinct points. Row j = 1..t sits at the fraction of the cell that is j with
/// its bits reversed, so one more row adds one point and moves no other.
/// </summary>
internal static class Ties
{
    /// <summary>A cell can hold 2^48 - 1 rows, more than any table has.</summary>
    public const int Bits = 48;

    public const ulong PointsPerUnit = 1UL << Bits;

    /// <summary>
    /// The point of the row with <paramref name="index"/> smaller ones, in a cell of <paramref name="rows"/> rows.
    /// </summary>
    public static Point PointOf(long cell, long rows, long index) =>
        DecimalLine.Start(cell) + Point.Product(DecimalLine.Units(cell), Fraction(rows, index));

    /// <summary>
    /// Writes the points of consecutive rows, from the one with <paramref name="index"/> smaller ones.
    /// </summary>
    public static void Fill(long cell, long rows, long index, ArraySegment<Point> points)
    {
        Point start = DecimalLine.Start(cell);
        ulong units = DecimalLine.Units(cell);
        for (int i = 0; i < points.Count; i++)
        {
            points.Array![points.Offset + i] = start + Point.Product(units, Fraction(rows, index + i));
        }
    }

    /// <summary>How many of a cell's rows have a point of at most <paramref name="point"/>.</summary>
    public static long CountUpTo(long cell, long rows, Point point)
    {
        long low = 0;
        long high = rows;
        while (low < high)
        {
            long middle = low + ((high - low) / 2);
            if (PointOf(cell, rows, middle) <= point)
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

    /// <summary>Where in its cell a row sits, in units of 2^-48.</summary>
    public static ulong Fraction(long rows, long index)
    {
        // Among j = 0..t the even ones fill the lower half of the cell, and each half repeats the pattern.
        long remaining = rows + 1;
        long position = index + 1;
        ulong fraction = 0;
        for (ulong bit = PointsPerUnit >> 1; remaining > 1; bit >>= 1)
        {
            long evens = (remaining + 1) >> 1;
            long upper = (evens - 1 - position) >> 63;
            fraction |= bit & (ulong)upper;
            position -= evens & upper;
            remaining = (remaining + 1 + upper) >> 1;
        }

        return fraction;
    }
}
