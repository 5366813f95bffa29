using DpAggregate.Lines;

namespace DpAggregate.Selection.Vectorized;

/// <summary>
/// Selection in two passes: count the rows in each bucket, then gather only the buckets that hold a wanted position.
/// The sample decides how long that takes, and never what it finds.
/// </summary>
internal sealed unsafe class BucketIndex : ISortedColumn
{
    /// <summary>
    /// Rows that still crowd into one bucket at this depth are sorted, which bounds the work on any data.
    /// </summary>
    private const int DeepestSelection = 3;

    private readonly double[] sample;
    private readonly BucketMap map;
    private readonly Passes passes;
    private readonly Interruption interruption;
    private readonly int depth;

    /// <summary>The rows in all lower buckets, with one more entry for the whole column.</summary>
    private readonly long[] starts;

    private readonly Dictionary<int, Bucket> gathered = [];

    public BucketIndex(Segment[] segments, long count, int workers, Interruption interruption, int depth)
    {
        this.depth = depth;
        this.interruption = interruption;
        sample = Sample(segments, count, (int)Math.Clamp(count / 256, 64, 4096));
        map = new BucketMap(sample, (int)Math.Clamp(count / 32, 256, 16_384));
        passes = new Passes(segments, map, workers, interruption);
        long[] counts = passes.CountBuckets();
        starts = new long[counts.Length + 1];
        for (int bucket = 0; bucket < counts.Length; bucket++)
        {
            starts[bucket + 1] = starts[bucket] + counts[bucket];
        }
    }

    public long Count => starts[^1];

    public double[][] Values(RankRange[] windows)
    {
        double[][] values = new double[windows.Length][];
        Dictionary<int, List<(RankRange, ArraySegment<double>)>> parts = [];
        for (int i = 0, bucket = 0; i < windows.Length; i++)
        {
            values[i] = new double[windows[i].Length];
            for (long from = windows[i].Start, to; from < windows[i].End; from = to)
            {
                while (starts[bucket + 1] <= from)
                {
                    bucket++;
                }

                to = Math.Min(windows[i].End, starts[bucket + 1]);
                parts.TryAdd(bucket, []);
                ArraySegment<double> into = new(values[i], (int)(from - windows[i].Start), (int)(to - from));
                parts[bucket].Add((new RankRange(from - starts[bucket], to - starts[bucket]), into));
            }
        }

        Gather([.. parts.Keys.Where(bucket => !gathered.ContainsKey(bucket))]);
        foreach ((int bucket, List<(RankRange, ArraySegment<double>)> wanted) in parts)
        {
            gathered[bucket].Read(wanted);
        }

        return values;
    }

    public long[] CountBelow(double[] limits)
    {
        long[] counts = new long[limits.Length];
        for (int from = 0, to; from < limits.Length; from = to)
        {
            int bucket = map.Of(limits[from]);
            for (to = from + 1; to < limits.Length && map.Of(limits[to]) == bucket; )
            {
                to++;
            }

            if (!gathered.TryGetValue(bucket, out Bucket? rows) && starts[bucket] < starts[bucket + 1])
            {
                return CountByPass(limits);
            }

            long[]? within = rows?.CountBelow(limits[from..to]);
            for (int i = from; i < to; i++)
            {
                counts[i] = starts[bucket] + (within?[i - from] ?? 0);
            }
        }

        return counts;
    }

    /// <summary>
    /// One row from each of <paramref name="size"/> equal stretches, at places that no period in the data follows.
    /// </summary>
    private static double[] Sample(Segment[] segments, long count, int size)
    {
        double[] sample = new double[size];
        long stretch = count / size;
        long passed = 0;
        for (int i = 0, segment = 0; i < size; i++)
        {
            long row =
                (i * stretch) + (long)Math.BigMul((ulong)i * (ulong)i * 0x9E3779B97F4A7C15, (ulong)stretch, out _);
            while (passed + segments[segment].Length <= row)
            {
                passed += segments[segment++].Length;
            }

            sample[i] = segments[segment].Start[row - passed];
        }

        RadixSort.Sort(sample);
        return sample;
    }

    private long[] CountByPass(double[] limits)
    {
        long[] counts = passes.CountBetween(limits);
        for (int i = 1; i < limits.Length; i++)
        {
            counts[i] += counts[i - 1];
        }

        return counts[..^1];
    }

    private void Gather(int[] buckets)
    {
        if (buckets.Length == 0)
        {
            return;
        }

        double[] ties = CommonestIn(buckets);
        double[][] others = passes.Gather(buckets, ties);
        for (int i = 0; i < buckets.Length; i++)
        {
            interruption.ThrowIfRequested();
            gathered.Add(
                buckets[i],
                new Bucket(
                    starts[buckets[i] + 1] - starts[buckets[i]],
                    ties[i],
                    others[i],
                    depth < DeepestSelection,
                    interruption,
                    depth
                )
            );
        }
    }

    /// <summary>
    /// For each bucket, the value that the sample has most often; NaN, which equals no row, if it has none.
    /// </summary>
    private double[] CommonestIn(int[] buckets)
    {
        Dictionary<int, (double Value, int Copies)> commonest = [];
        for (int from = 0, to; from < sample.Length; from = to)
        {
            for (to = from + 1; to < sample.Length && sample[to] == sample[from]; )
            {
                to++;
            }

            int bucket = map.Of(sample[from]);
            if (to - from > Math.Max(1, commonest.GetValueOrDefault(bucket).Copies))
            {
                commonest[bucket] = (sample[from], to - from);
            }
        }

        return Array.ConvertAll(buckets, bucket =>
            commonest.TryGetValue(bucket, out (double Value, int Copies) tie) ? tie.Value : double.NaN
        );
    }
}
