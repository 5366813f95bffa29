using System.Numerics;
using System.Runtime.InteropServices;

namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Starts a loop over plain weights, a vector at a time. Each method returns the index from which its caller goes on.
/// </summary>
internal static class WeightVectors
{
    public static int Sum<T>(T[] weights, int from, int to, out T sum)
    {
        if (typeof(T) != typeof(PlainWeight))
        {
            sum = default!;
            return from;
        }

        Span<Vector<double>> terms = Vectors(weights, from, to);
        Vector<double> sums = default;
        foreach (Vector<double> term in terms)
        {
            sums += term;
        }

        sum = (T)(object)new PlainWeight(Vector.Sum(sums));
        return from + (terms.Length * Vector<double>.Count);
    }

    private static Span<Vector<double>> Vectors<T>(T[] weights, int from, int to) =>
        MemoryMarshal.Cast<PlainWeight, Vector<double>>(((PlainWeight[])(object)weights).AsSpan(from..to));
}
