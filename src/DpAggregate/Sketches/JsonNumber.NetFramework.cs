using System.Globalization;
using DpAggregate.Lines;
using DpAggregate.Requests;

namespace DpAggregate.Sketches;

/// <summary>
/// Numbers as JSON text that every host reads back as the same double. The framework's parser can be one unit off,
/// which would move the edges of a tie away from its value, so this does the rounding itself.
/// </summary>
internal static class JsonNumber
{
    private const int DigitsOfALong = 18;

    /// <summary>15 digits if they spell this very double, and otherwise 17.</summary>
    public static string Write(double number)
    {
        string brief = number.ToString("G15", CultureInfo.InvariantCulture);
        return TryRead(brief, out double back) && back == number
            ? brief
            : number.ToString("G17", CultureInfo.InvariantCulture);
    }

    public static bool TryRead(string text, out double number)
    {
        if (!Text.TryNumber(text, out number))
        {
            return false;
        }

        string[] parts = text.Trim().TrimStart('-', '+').Split('e', 'E');
        int point = parts[0].IndexOf('.');
        int decimals = point < 0 ? 0 : parts[0].Length - point - 1;
        string digits = parts[0].Replace(".", "").TrimStart('0');
        if (number != 0 && digits.Length <= DigitsOfALong)
        {
            int exponent = parts.Length == 1 ? 0 : int.Parse(parts[1], CultureInfo.InvariantCulture);
            long mantissa = long.Parse(digits, CultureInfo.InvariantCulture);
            number = Math.Sign(number) * Decimals.ToDouble(mantissa, exponent - decimals);
        }

        return !double.IsInfinity(number);
    }
}
