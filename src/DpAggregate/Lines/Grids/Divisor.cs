using System.Runtime.CompilerServices;

namespace DpAggregate.Lines.Grids;

/// <summary>
/// Divides numbers below 2^63 exactly, by a multiplication, which is several times quicker (Granlund and Montgomery,
/// "Division by invariant integers using multiplication", theorem 4.2).
/// </summary>
internal readonly struct Divisor
{
    /// <summary>Smaller numbers go through doubles, which is quicker.</summary>
    public const ulong LeastWide = 1UL << 50;

    /// <summary>1.5·2^52. Adding it rounds a double to a whole number, which is left in its lowest bits.</summary>
    public const double Rounder = 6755399441055744;
    private const long RounderBits = 0x4338000000000000;

    /// <summary>The least l with 2^l ≥ the divisor.</summary>
    private readonly int shift;

    /// <summary>2^(63 + l) over the divisor, rounded up.</summary>
    private readonly ulong multiplier;

    /// <param name="value">From 1 to 2^50.</param>
    public Divisor(ulong value)
    {
        Value = value;
        Inverse = 1.0 / value;
        Bias = (1.0 - value) / 2;
        while (1UL << shift < value)
        {
            shift++;
        }

        // Long division of 2^(63 + l) - 1, all of whose bits are ones.
        ulong remainder = 0;
        for (int bit = 0; bit < 63 + shift; bit++)
        {
            remainder = (2 * remainder) + 1;
            ulong digit = remainder >= value ? 1UL : 0UL;
            multiplier = (2 * multiplier) + digit;
            remainder -= digit * value;
        }

        multiplier++;
    }

    public ulong Value { get; }

    public double Inverse { get; }

    /// <summary>(1 - d)/2, which makes rounding the quotient the same as rounding it down.</summary>
    public double Bias { get; }

    [MethodImpl(Inlining.Always)]
    public ulong Quotient(ulong number) =>
        number < LeastWide ? SmallQuotient((long)number) : Point.HighProduct(2 * number, multiplier) >> shift;

    /// <summary>
    /// For a whole number n below <see cref="LeastWide"/>. (n + Bias)/d is at least ½/d from any half, and its two
    /// roundings move it by under ⅜/d.
    /// </summary>
    [MethodImpl(Inlining.Always)]
    public ulong SmallQuotient(double number) =>
        (ulong)(BitConverter.DoubleToInt64Bits(((number + Bias) * Inverse) + Rounder) - RounderBits);
}
