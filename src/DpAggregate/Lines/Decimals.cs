namespace DpAggregate.Lines;

/// <summary>
/// Rounds decimals to doubles exactly. The parsers of .NET Framework and Mono can be one unit off, and the builds would
/// then differ.
/// </summary>
internal static class Decimals
{
    /// <summary>
    /// The double nearest to mantissa·10^scale, which must be positive and not overflow. A tie goes to the even one.
    /// </summary>
    public static double ToDouble(long mantissa, int scale)
    {
        // A fixed-point number in words of 32 bits, lowest first. A word holds more than nine digits.
        int point = 3 + (Math.Max(0, -scale) / 9);
        uint[] words = new uint[point + 3 + (Math.Max(0, scale) / 9)];
        words[point] = (uint)mantissa;
        words[point + 1] = (uint)(mantissa >> 32);
        bool inexact = false;
        for (int left = Math.Abs(scale); left > 0; left -= 9)
        {
            ulong factor = 1;
            for (int digit = Math.Min(9, left); digit > 0; digit--)
            {
                factor *= 10;
            }

            inexact |= (scale > 0 ? Multiply(words, factor) : Divide(words, factor)) != 0;
        }

        int highest = (32 * words.Length) - 1;
        while (Bit(words, highest) == 0)
        {
            highest -= words[highest / 32] == 0 ? 32 : 1;
        }

        // A double keeps 53 bits, but none below 2^-1074. Its leading bit adds one to the exponent field.
        int smallest = (32 * point) - 1074;
        int lowest = Math.Max(highest - 52, smallest);
        long bits = (long)(lowest - smallest) << 52;
        for (int i = lowest; i <= highest; i++)
        {
            bits += Bit(words, i) << (i - lowest);
        }

        for (int i = 0; i < lowest - 1 && !inexact; i++)
        {
            inexact = Bit(words, i) == 1;
        }

        return BitConverter.Int64BitsToDouble(bits + (Bit(words, lowest - 1) & (inexact ? 1 : bits)));
    }

    private static long Bit(uint[] words, int index) => (words[index / 32] >> (index % 32)) & 1;

    private static ulong Multiply(uint[] words, ulong factor)
    {
        ulong carry = 0;
        for (int i = 0; i < words.Length; i++)
        {
            carry += words[i] * factor;
            words[i] = (uint)carry;
            carry >>= 32;
        }

        return carry;
    }

    private static ulong Divide(uint[] words, ulong divisor)
    {
        ulong remainder = 0;
        for (int i = words.Length - 1; i >= 0; i--)
        {
            remainder = (remainder << 32) | words[i];
            words[i] = (uint)(remainder / divisor);
            remainder -= words[i] * divisor;
        }

        return remainder;
    }
}
