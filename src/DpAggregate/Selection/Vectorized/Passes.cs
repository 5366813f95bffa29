using System.Runtime.CompilerServices;

namespace DpAggregate.Selection.Vectorized;

/// <summary>
/// The loops that read every row. Each worker takes segments as it becomes free and keeps its own totals.
/// </summary>
internal sealed unsafe class Passes(Segment[] segments, BucketMap map, int workers, Interruption interruption)
{
    /// <summary>The rows in each bucket.</summary>
    public long[] CountBuckets() => Sum(Run(() => new long[map.Count], CountBuckets));

    /// <summary>Entry i counts the rows that are below limit i and not below limit i - 1.</summary>
    public long[] CountBetween(double[] limits)
    {
        int[] firstLimit = new int[map.Count + 1];
        foreach (double limit in limits)
        {
            firstLimit[map.Of(limit) + 1]++;
        }

        for (int bucket = 0; bucket < map.Count; bucket++)
        {
            firstLimit[bucket + 1] += firstLimit[bucket];
        }

        return Sum(
            Run(
                () => new long[limits.Length + 1],
                (segment, counts) => CountBetween(segment, limits, firstLimit, counts)
            )
        );
    }

    /// <summary>The rows of some buckets, without the copies of each bucket's tie.</summary>
    public double[][] Gather(int[] buckets, double[] ties)
    {
        // Zero means unwanted; otherwise the bucket's place in the arguments, plus one.
        int[] places = new int[map.Count];
        for (int i = 0; i < buckets.Length; i++)
        {
            places[buckets[i]] = i + 1;
        }

        List<double>?[][] found = Run(
            () => new List<double>?[buckets.Length],
            (segment, lists) => Gather(segment, places, ties, lists)
        );
        double[][] rows = new double[buckets.Length][];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = new double[found.Sum(lists => lists[i]?.Count ?? 0)];
            int filled = 0;
            foreach (List<double>?[] lists in found)
            {
                lists[i]?.CopyTo(rows[i], filled);
                filled += lists[i]?.Count ?? 0;
            }
        }

        return rows;
    }

    private static long[] Sum(long[][] parts)
    {
        for (int part = 1; part < parts.Length; part++)
        {
            for (int i = 0; i < parts[0].Length; i++)
            {
                parts[0][i] += parts[part][i];
            }
        }

        return parts[0];
    }

    /// <summary>
    /// Lists the rows of wanted buckets. It has no branch, since with heavy ties each row is a coin toss, and is not
    /// inlined, to keep its registers.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static nint Keep(long* buckets, nint length, int* places, int* kept)
    {
        nint count = 0;
        for (nint i = 0; i < length; i++)
        {
            kept[count] = (int)i;
            count += places[buckets[i]] != 0 ? 1 : 0;
        }

        return count;
    }

    private T[] Run<T>(Func<T> start, Action<Segment, T> read) =>
        Workers.Share(workers, segments.Length, start, (i, totals) =>
        {
            interruption.ThrowIfRequested();
            read(segments[i], totals);
        });

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountBuckets(Segment segment, long[] counts)
    {
        long* buckets = stackalloc long[BucketMap.Batch];
        for (int from = 0; from < segment.Length; from += BucketMap.Batch)
        {
            int length = Math.Min(BucketMap.Batch, segment.Length - from);
            map.Classify(segment.Start + from, length, buckets);

            // Sorted or tied rows would add to one counter again and again, each addition waiting for the last.
            if (!new ReadOnlySpan<long>(buckets, length).ContainsAnyExcept(buckets[0]))
            {
                counts[buckets[0]] += length;
                continue;
            }

            for (nint i = 0; i < length; i++)
            {
                counts[buckets[i]]++;
            }
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountBetween(Segment segment, double[] limits, int[] firstLimit, long[] counts)
    {
        long* buckets = stackalloc long[BucketMap.Batch];
        for (int from = 0; from < segment.Length; from += BucketMap.Batch)
        {
            int length = Math.Min(BucketMap.Batch, segment.Length - from);
            map.Classify(segment.Start + from, length, buckets);
            for (int i = 0; i < length; i++)
            {
                int low = firstLimit[buckets[i]];
                for (int high = firstLimit[buckets[i] + 1]; low < high; )
                {
                    int middle = (low + high) / 2;
                    if (limits[middle] <= segment.Start[from + i])
                    {
                        low = middle + 1;
                    }
                    else
                    {
                        high = middle;
                    }
                }

                counts[low]++;
            }
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(Segment segment, int[] places, double[] ties, List<double>?[] lists)
    {
        long* buckets = stackalloc long[BucketMap.Batch];
        int* kept = stackalloc int[BucketMap.Batch];
        fixed (int* place = places)
        {
            for (int from = 0; from < segment.Length; from += BucketMap.Batch)
            {
                double* values = segment.Start + from;
                int length = Math.Min(BucketMap.Batch, segment.Length - from);
                map.Classify(values, length, buckets);
                nint count = Keep(buckets, length, place, kept);
                for (nint k = 0; k < count; k++)
                {
                    int index = place[buckets[kept[k]]] - 1;
                    if (values[kept[k]] != ties[index])
                    {
                        (lists[index] ??= []).Add(values[kept[k]]);
                    }
                }
            }
        }
    }
}
