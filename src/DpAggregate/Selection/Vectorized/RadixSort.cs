using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace DpAggregate.Selection.Vectorized;

/// <summary>
/// Sorts doubles that are not NaN. In a native build the library's sort calls a comparer for every pair, which is
/// several times slower.
/// </summary>
internal static class RadixSort
{
    private const int InsertedUpTo = 16;
    private const int MostBits = 10;

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sort(Span<double> values)
    {
        Span<long> points = MemoryMarshal.Cast<double, long>(values);
        FlipNegatives(points);
        Distribute(points, points.Length <= 512 ? stackalloc long[points.Length] : new long[points.Length]);
        for (int i = 1; i < points.Length; i++)
        {
            // Most points are in place or one off, so the first step has no branch to mispredict.
            long point = points[i];
            long previous = points[i - 1];
            long swap = (point ^ previous) & -(previous > point ? 1L : 0L);
            points[i] = point ^ swap;
            int at = i - 1;
            for (; at > 0 && points[at - 1] > point; at--)
            {
                points[at] = points[at - 1];
            }

            points[at] = previous ^ swap;
        }

        FlipNegatives(points);
    }

    /// <summary>Turns the bits of doubles into integers of the same order, and back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FlipNegatives(Span<long> points)
    {
        Span<Vector<long>> vectors = MemoryMarshal.Cast<long, Vector<long>>(points);
        foreach (ref Vector<long> some in vectors)
        {
            some ^= Vector.LessThan(some, Vector<long>.Zero) >>> 1;
        }

        foreach (ref long point in points[(vectors.Length * Vector<long>.Count)..])
        {
            point ^= point >> 63 >>> 1;
        }
    }

    /// <summary>
    /// Leaves each point within a few places of its own. Every level settles at least five of the 64 bits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Distribute(Span<long> points, Span<long> scratch)
    {
        if (points.Length <= InsertedUpTo)
        {
            return;
        }

        (long lowest, long highest) = Extremes(points);
        if (lowest == highest)
        {
            return;
        }

        int bits = Math.Min(MostBits, BitOperations.Log2((uint)points.Length) + 2);
        int shift = Math.Max(0, BitOperations.Log2((ulong)(highest - lowest)) + 1 - bits);
        Span<int> places = stackalloc int[(int)((ulong)(highest - lowest) >> shift) + 1];
        foreach (long point in points)
        {
            places[(int)((ulong)(point - lowest) >> shift)]++;
        }

        bool crowded = CountsToStarts(places);
        foreach (long point in points)
        {
            scratch[places[(int)((ulong)(point - lowest) >> shift)]++] = point;
        }

        scratch[..points.Length].CopyTo(points);
        for (int bucket = 0, start = 0; crowded && bucket < places.Length; start = places[bucket++])
        {
            if (places[bucket] - start > InsertedUpTo)
            {
                Distribute(points[start..places[bucket]], scratch);
            }
        }
    }

    /// <summary>The points fill at least one vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (long Lowest, long Highest) Extremes(Span<long> points)
    {
        Vector<long> lows = new(points[^Vector<long>.Count..]);
        Vector<long> highs = lows;
        foreach (Vector<long> some in MemoryMarshal.Cast<long, Vector<long>>(points))
        {
            lows = Vector.Min(lows, some);
            highs = Vector.Max(highs, some);
        }

        (long lowest, long highest) = (lows[0], highs[0]);
        for (int lane = 1; lane < Vector<long>.Count; lane++)
        {
            (lowest, highest) = (Math.Min(lowest, lows[lane]), Math.Max(highest, highs[lane]));
        }

        return (lowest, highest);
    }

    /// <summary>False if every bucket is small enough for insertion.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool CountsToStarts(Span<int> places)
    {
        int total = 0;
        int anyBits = 0;
        foreach (ref int place in places)
        {
            int count = place;
            place = total;
            total += count;
            anyBits |= count;
        }

        return anyBits >= InsertedUpTo;
    }
}
