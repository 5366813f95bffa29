namespace DpAggregate.Selection;

/// <summary>
/// Numbers the doubles in order, so that they can be bisected. Both zeros get 0; NaN is never passed.
/// </summary>
internal static class OrderedBits
{
    public const long PositiveInfinity = 0x7FF0000000000000;

    public static long Of(double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(value);
        long sign = bits >> 63;
        return ((bits & long.MaxValue) ^ sign) - sign;
    }

    public static double ToDouble(long ordered) =>
        ordered < 0 ? -BitConverter.Int64BitsToDouble(-ordered) : BitConverter.Int64BitsToDouble(ordered);

    /// <summary>The mean of two numbers, rounded down, without overflow.</summary>
    public static long Middle(long low, long high) => (low & high) + ((low ^ high) >> 1);

    /// <summary>How many of the first <paramref name="length"/> sorted values are below the limit.</summary>
    public static int CountBelow(double[] sorted, int length, double limit)
    {
        int low = 0;
        while (low < length)
        {
            int middle = low + ((length - low) / 2);
            if (sorted[middle] < limit)
            {
                low = middle + 1;
            }
            else
            {
                length = middle;
            }
        }

        return low;
    }
}
