using System.Globalization;
using System.Runtime.CompilerServices;

namespace DpAggregate.Lines;

/// <summary>A point on the point line: an unsigned 128-bit integer, which .NET Framework does not have.</summary>
internal readonly partial struct Point(ulong high, ulong low) : IEquatable<Point>, IComparable<Point>
{
    private const double TwoTo64 = 18446744073709551616.0;

    public ulong High { get; } = high;

    public ulong Low { get; } = low;

    public static implicit operator Point(ulong value) => new(0, value);

    [MethodImpl(Inlining.Always)]
    public static Point operator +(Point a, Point b)
    {
        ulong sum = a.Low + b.Low;
        return new Point(a.High + b.High + (sum < a.Low ? 1UL : 0UL), sum);
    }

    [MethodImpl(Inlining.Always)]
    public static Point operator -(Point a, Point b) =>
        new(a.High - b.High - (a.Low < b.Low ? 1UL : 0UL), a.Low - b.Low);

    /// <summary>For 0 to 127 bits.</summary>
    public static Point operator <<(Point a, int bits) =>
        bits >= 64 ? new(a.Low << (bits - 64), 0) : new((a.High << bits) | (a.Low >> 1 >> (63 - bits)), a.Low << bits);

    /// <summary>For 0 to 127 bits.</summary>
    public static Point operator >>(Point a, int bits) =>
        bits >= 64
            ? new(0, a.High >> (bits - 64))
            : new(a.High >> bits, (a.Low >> bits) | (a.High << 1 << (63 - bits)));

    public static bool operator <(Point a, Point b) => a.High < b.High || (a.High == b.High && a.Low < b.Low);

    public static bool operator >(Point a, Point b) => b < a;

    public static bool operator <=(Point a, Point b) => !(b < a);

    public static bool operator >=(Point a, Point b) => !(a < b);

    public static bool operator ==(Point a, Point b) => a.High == b.High && a.Low == b.Low;

    public static bool operator !=(Point a, Point b) => !(a == b);

    public static Point Min(Point a, Point b) => a < b ? a : b;

    public static Point Max(Point a, Point b) => a < b ? b : a;

    /// <summary>The exact product of two 64-bit numbers.</summary>
    [MethodImpl(Inlining.Always)]
    public static Point Product(ulong a, ulong b) => new(HighProduct(a, b), a * b);

    /// <summary><see cref="HighProduct"/> with no special instruction.</summary>
    [MethodImpl(Inlining.Always)]
    public static ulong HighProductByHalves(ulong a, ulong b)
    {
        ulong lowLow = (a & uint.MaxValue) * (b & uint.MaxValue);
        ulong highLow = ((a >> 32) * (b & uint.MaxValue)) + (lowLow >> 32);
        ulong lowHigh = ((a & uint.MaxValue) * (b >> 32)) + (highLow & uint.MaxValue);
        return ((a >> 32) * (b >> 32)) + (highLow >> 32) + (lowHigh >> 32);
    }

    /// <summary><see cref="BitLength"/> with no special instruction.</summary>
    public static int BitLengthByHalves(ulong value)
    {
        int highest = 0;
        for (int step = 32; step > 0; step /= 2)
        {
            highest += value >> (highest + step) == 0 ? 0 : step;
        }

        return value == 0 ? 0 : highest + 1;
    }

    /// <summary>The value, to within three roundings.</summary>
    public double ToDouble() => (High * TwoTo64) + ((uint)(Low >> 32) * 4294967296.0) + (uint)Low;

    public int CompareTo(Point other) =>
        this < other ? -1
        : this > other ? 1
        : 0;

    public bool Equals(Point other) => this == other;

    public override bool Equals(object? obj) => obj is Point other && this == other;

    public override int GetHashCode() => (High ^ Low).GetHashCode();

    public override string ToString() =>
        High.ToString("x", CultureInfo.InvariantCulture) + ":" + Low.ToString("x16", CultureInfo.InvariantCulture);
}
