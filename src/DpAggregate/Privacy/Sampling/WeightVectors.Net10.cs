using System.Numerics;
using System.Runtime.InteropServices;

namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Starts a loop over plain weights, a vector at a time. Each method returns the index from which its caller goes on.
/// </summary>
internal static class WeightVectors
{
    /// <summary>Adds a way to each sum, and multiplies that by a share of a width.</summary>
    public static int AddAndScale<T>(T[] ways, double[] widths, double share, T[] sums, int count)
    {
        if (typeof(T) != typeof(PlainWeight))
        {
            return 0;
        }

        Span<Vector<double>> added = Vectors(ways, 0, count);
        Span<Vector<double>> factors = MemoryMarshal.Cast<double, Vector<double>>(widths.AsSpan(0, count));
        Span<Vector<double>> results = Vectors(sums, 0, count);
        for (int i = 0; i < results.Length; i++)
        {
            results[i] = (added[i] + results[i]) * (factors[i] * share);
        }

        return results.Length * Vector<double>.Count;
    }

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
