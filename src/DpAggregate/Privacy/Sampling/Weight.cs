using System.Runtime.CompilerServices;

namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// A number that is not negative, with the precision of a double and no underflow: mantissa·2^(256·exponent). Each sum
/// and product is right to a relative 2^-53, however small it is. The default is zero.
/// </summary>
internal readonly struct Weight : IWeight<Weight>
{
    private const double High = 340282366920938463463374607431768211456.0; // 2^128
    private const double Low = 1 / High;
    private const double Step = High * High;
    private const double LogStep = 177.445678223346; // 256·ln 2

    /// <summary>Added to the exponent, so that zero has the lowest.</summary>
    private const long Bias = 1L << 60;

    /// <summary>Zero, or at least 2^-128. Sums may take it past 2^128, by the number of their terms.</summary>
    private readonly double mantissa;
    private readonly long exponent;

    private Weight(double mantissa, long exponent)
    {
        this.mantissa = mantissa;
        this.exponent = exponent;
    }

    public static Weight One => new(1, Bias);

    public bool IsZero => mantissa == 0;

    /// <summary>The natural logarithm.</summary>
    public double Log => Math.Log(mantissa) + ((exponent - Bias) * LogStep);

    [MethodImpl(Inlining.Always)]
    public static Weight operator +(Weight a, Weight b) =>
        a.exponent == b.exponent ? new Weight(a.mantissa + b.mantissa, a.exponent) : AddUnequal(a, b);

    [MethodImpl(Inlining.Always)]
    public static Weight operator *(Weight a, Weight b) =>
        Normal(a.mantissa * b.mantissa, a.exponent + b.exponent - Bias);

    /// <summary>The factor is 0, or from 2^-200 to 2^200.</summary>
    [MethodImpl(Inlining.Always)]
    public static Weight operator *(Weight a, double factor) => Normal(a.mantissa * factor, a.exponent);

    /// <summary>The divisor is not zero.</summary>
    public static Weight operator /(Weight a, Weight b) =>
        Normal(a.mantissa / b.mantissa, a.exponent - b.exponent + Bias);

    /// <summary>e^x, to a relative error of (|x| + 2)·2^-51.</summary>
    public static Weight Exp(double x)
    {
        double steps = Math.Round(x / LogStep);
        return Normal(Math.Exp(x - (steps * LogStep)), Bias + (long)steps);
    }

    /// <summary>Exactly this number, which is 0, or positive and below 2^128.</summary>
    public static Weight Of(double value)
    {
        long exponent = Bias;
        for (; value is > 0 and < Low; exponent--)
        {
            value *= Step;
        }

        return Normal(value, exponent);
    }

    /// <summary>Exact for a number from 2^-1022 to 2^128.</summary>
    public double ToDouble()
    {
        double value = mantissa;
        for (long step = exponent; step < Bias && value > 0; step++)
        {
            value /= Step;
        }

        return value;
    }

    [MethodImpl(Inlining.Always)]
    Weight IWeight<Weight>.Add(Weight other) => this + other;

    [MethodImpl(Inlining.Always)]
    Weight IWeight<Weight>.Multiply(Weight other) => this * other;

    [MethodImpl(Inlining.Always)]
    Weight IWeight<Weight>.Multiply(double factor) => this * factor;

    Weight IWeight<Weight>.ToWeight() => this;

    Weight IWeight<Weight>.From(Weight weight) => weight;

    public bool IsAtMost(Weight other)
    {
        Weight a = Normal(mantissa, exponent);
        Weight b = Normal(other.mantissa, other.exponent);
        return a.exponent == b.exponent ? a.mantissa <= b.mantissa : a.exponent < b.exponent;
    }

    /// <summary>True with exactly this probability, or always if it is above 1.</summary>
    public bool Happens(Noise noise)
    {
        Weight chance = Normal(mantissa, exponent);
        if (chance.exponent >= Bias || chance.mantissa == 0)
        {
            return chance.exponent > Bias || noise.Bernoulli(Math.Min(1, chance.mantissa));
        }

        // A chance too small for a double is a product of several that are not.
        bool happens = noise.Bernoulli(chance.mantissa / Step);
        for (long step = chance.exponent + 1; happens && step < Bias; step++)
        {
            happens = noise.Bernoulli(1 / Step);
        }

        return happens;
    }

    [MethodImpl(Inlining.Always)]
    private static Weight Normal(double mantissa, long exponent) =>
        mantissa is >= Low and < High ? new Weight(mantissa, exponent) : Rescaled(mantissa, exponent);

    [MethodImpl(Inlining.Always)]
    private static Weight Rescaled(double mantissa, long exponent)
    {
        if (mantissa == 0)
        {
            return default;
        }

        return mantissa < Low ? new Weight(mantissa * Step, exponent - 1) : new Weight(mantissa / Step, exponent + 1);
    }

    /// <summary>
    /// Two steps apart, the smaller is under 2^-200 of the larger, so rounding the exact sum gives the larger.
    /// </summary>
    [MethodImpl(Inlining.Always)]
    private static Weight AddUnequal(Weight a, Weight b)
    {
        Weight larger = a.exponent > b.exponent ? a : b;
        Weight smaller = a.exponent > b.exponent ? b : a;
        return larger.exponent - smaller.exponent > 1
            ? larger
            : new Weight(larger.mantissa + (smaller.mantissa * (1 / Step)), larger.exponent);
    }
}
