using System.Runtime.CompilerServices;

namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Arithmetic on either kind of weight. These take their operands by value: a direct call takes the first one's
/// address, which keeps it out of a register and makes a loop three times slower.
/// </summary>
internal static class Weights
{
    [MethodImpl(Inlining.Always)]
    public static T Plus<T>(this T weight, T other)
        where T : IWeight<T> => weight.Add(other);

    [MethodImpl(Inlining.Always)]
    public static T Times<T>(this T weight, T other)
        where T : IWeight<T> => weight.Multiply(other);

    [MethodImpl(Inlining.Always)]
    public static T Times<T>(this T weight, double factor)
        where T : IWeight<T> => weight.Multiply(factor);

    public static T As<T>(this Weight weight)
        where T : IWeight<T> => default(T)!.From(weight);
}
