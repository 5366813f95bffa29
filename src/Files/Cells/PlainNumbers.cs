using System.Runtime.CompilerServices;
using csFastFloat;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>
/// Reads the numbers that programs write, such as -12.5 or 12,5, exactly as <see cref="Numbers"/> does but many times
/// faster.
/// </summary>
internal static class PlainNumbers
{
    /// <summary>This many digits, and their power of ten, are exact doubles, so a division rounds only once.</summary>
    private const int ExactDigits = 15;

    private static ReadOnlySpan<double> Powers =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>False unless the text is digits, with any minus before them and at most one mark between.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryRead(ReadOnlySpan<char> text, out CellValue readings)
    {
        readings = CellValue.None;
        bool negative = text.StartsWith('-');
        ReadOnlySpan<char> digits = negative ? text[1..] : text;
        long whole = 0;
        int mark = -1;
        for (int at = 0; at < digits.Length; at++)
        {
            if (char.IsAsciiDigit(digits[at]))
            {
                whole = (10 * whole) + (digits[at] - '0');
            }
            else if (digits[at] is '.' or ',' && mark < 0 && at > 0 && at < digits.Length - 1)
            {
                mark = at;
            }
            else
            {
                return false;
            }
        }

        if (digits.IsEmpty)
        {
            return false;
        }

        char letter = mark < 0 ? '.' : digits[mark];
        int decimals = mark < 0 ? 0 : digits.Length - 1 - mark;
        double sign = negative ? -1 : 1;
        double number = sign * (digits.Length <= ExactDigits ? whole / Powers[decimals] : Long(digits, letter));
        if (mark < 0)
        {
            readings = CellValue.Both(number);
            return true;
        }

        bool mayBeThousands = decimals == 3 && mark <= 3 && digits[0] != '0';
        double thousands = mayBeThousands ? sign * whole : double.NaN;
        readings = letter == '.' ? new CellValue(number, thousands) : new CellValue(thousands, number);
        return true;
    }

    /// <summary>A method of its own, so that the library is loaded only for a file that needs it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Long(ReadOnlySpan<char> digits, char mark) =>
        FastDoubleParser.ParseDouble(digits, decimal_separator: mark);
}
