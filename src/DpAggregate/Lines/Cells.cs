using System.Runtime.CompilerServices;
using DpAggregate.Selection;

namespace DpAggregate.Lines;

/// <summary>
/// Numbers the decimals of 15 significant digits in order: cell 0 is zero, and cell -c is the negative of cell c.
/// Privacy needs only that <see cref="Of"/> is a fixed function that never decreases.
/// </summary>
internal static class Cells
{
    public const long PerDecade = 900_000_000_000_000;
    public const int LowestExponent = -324;
    public const int HighestExponent = 308;

    /// <summary>The cell of 1.79769313486231e308, the largest such decimal that is a finite double.</summary>
    public const long Largest = 1 + ((HighestExponent - LowestExponent) * PerDecade) + 79_769_313_486_231;

    private const long LowestMantissa = 100_000_000_000_000;

    /// <summary>Powers of ten up to this one are exact doubles, so scaling by them rounds only once.</summary>
    private const int LargestExactPower = 22;

    private static readonly double[] Powers = MakePowers();

    /// <summary>The cell nearest to a value that is not NaN. Infinities get the outermost cells.</summary>
    public static long Of(double value) =>
        value > 0 ? OfPositive(value)
        : value < 0 ? -OfPositive(-value)
        : 0;

    /// <summary>
    /// Writes <see cref="Of"/> for the first values, which ascend. It looks up an ordinary decade only once, but gives
    /// exactly the same cells. Privacy depends on it.
    /// </summary>
    public static void OfSorted(double[] sorted, int count, long[] cells)
    {
        for (int row = 0; row < count; )
        {
            if (sorted[row] is < 1e-100 or >= 1e14)
            {
                cells[row] = Of(sorted[row]);
                row++;
                continue;
            }

            int exponent = ExponentOf(sorted[row]);
            double factor = Power(14 - exponent);
            double nextDecade = Power(exponent + 1);
            long before = BeforeDecade(exponent);
            for (; row < count && sorted[row] < nextDecade; row++)
            {
                cells[row] = before + Mantissa(sorted[row] * factor);
            }
        }
    }

    public static double ValueOf(long cell)
    {
        if (cell <= 0)
        {
            return cell == 0 ? 0 : 0 - ValueOf(-cell);
        }

        long mantissa = LowestMantissa + ((cell - 1) % PerDecade);
        int scale = (int)((cell - 1) / PerDecade) + LowestExponent - 14;
        if (Math.Abs(scale) > LargestExactPower)
        {
            return Decimals.ToDouble(mantissa, scale);
        }

        return scale < 0 ? mantissa / Power(-scale) : mantissa * Power(scale);
    }

    /// <summary>The smallest double whose cell is at least this one, which is at most <see cref="Largest"/>.</summary>
    public static double FirstDouble(long cell)
    {
        // The answer lies between the values of this cell and the one before, except where denormals leave cells empty.
        double before = ValueOf(Math.Max(-Largest, cell - 1));
        double own = ValueOf(cell);
        long low = Of(before) < cell ? OrderedBits.Of(before) : -OrderedBits.PositiveInfinity;
        long high = Of(own) >= cell ? OrderedBits.Of(own) : OrderedBits.PositiveInfinity;
        while (low < high)
        {
            long middle = OrderedBits.Middle(low, high);
            if (Of(OrderedBits.ToDouble(middle)) < cell)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return OrderedBits.ToDouble(low);
    }

    private static long OfPositive(double value)
    {
        int exponent = ExponentOf(value);
        int scale = 14 - exponent;
        double scaled =
            scale < 0 ? value / Power(-scale)
            : scale <= HighestExponent ? value * Power(scale)
            : value * Power(100) * Power(scale - 100);
        return Math.Min(Largest, BeforeDecade(exponent) + Mantissa(scaled));
    }

    private static int ExponentOf(double positive)
    {
        // 78913 / 2^18 is log10(2): the guess from the binary exponent is right or one too low, except for denormals.
        int binaryExponent = (int)(BitConverter.DoubleToInt64Bits(positive) >> 52) - 1023;
        int exponent = Math.Min(HighestExponent, ((binaryExponent * 78913) >> 18) + 1);
        while (positive < Power(exponent))
        {
            exponent--;
        }

        return exponent;
    }

    /// <summary>What a decade's mantissas are added to.</summary>
    private static long BeforeDecade(int exponent) => 1 + ((exponent - LowestExponent) * PerDecade) - LowestMantissa;

    /// <summary>A mantissa of 10^15 is the first cell of the next decade, so the order holds across decades.</summary>
    [MethodImpl(Inlining.Always)]
    private static long Mantissa(double scaled) =>
        scaled < 10.0 * LowestMantissa ? Math.Max(LowestMantissa, (long)(scaled + 0.5)) : 10 * LowestMantissa;

    private static double Power(int exponent) => Powers[exponent - LowestExponent];

    private static double[] MakePowers()
    {
        // The first entry stays 0: 1e-324 is below the smallest double.
        double[] powers = new double[HighestExponent - LowestExponent + 1];
        for (int i = 1; i < powers.Length; i++)
        {
            powers[i] = Decimals.ToDouble(1, i + LowestExponent);
        }

        return powers;
    }
}
