using DpAggregate.Lines;

namespace DpAggregate.Selection.Vectorized;

/// <summary>
/// The fast column, over rows that a host has buffered. It reads none of them until it is asked for values.
/// </summary>
/// <param name="segments">The rows.</param>
/// <param name="workers">How many threads a pass over many rows may use.</param>
/// <param name="interruption">Stops a pass between two segments.</param>
/// <param name="depth">How many selections this one is nested in.</param>
internal sealed class SegmentColumn(Segment[] segments, int workers, Interruption interruption = default, int depth = 0)
    : ISortedColumn,
        ISortsIntoArray
{
    /// <summary>Up to here the windows cover most of the rows, so a sort is quicker than selection.</summary>
    public const int SortedUpTo = 2048;

    /// <summary>Fewer rows than this do not repay waking a thread.</summary>
    private const int RowsPerWorker = 250_000;

    private double[]? sorted;
    private BucketIndex? index;

    public long Count { get; } = Total(segments);

    private double[] Sorted => sorted ??= SortInto(new double[Count]);

    private BucketIndex Index =>
        index ??= new BucketIndex(
            segments,
            Count,
            (int)Math.Clamp(Count / RowsPerWorker, 1, workers),
            interruption,
            depth
        );

    public double[][] Values(RankRange[] windows) =>
        Count > SortedUpTo
            ? Index.Values(windows)
            : Array.ConvertAll(windows, window => Sorted[(int)window.Start..(int)window.End]);

    public long[] CountBelow(double[] limits) =>
        Count > SortedUpTo
            ? Index.CountBelow(limits)
            : Array.ConvertAll(limits, limit => (long)OrderedBits.CountBelow(Sorted, Sorted.Length, limit));

    public bool TrySortInto(double[] table)
    {
        if (Count > SortedUpTo)
        {
            return false;
        }

        SortInto(table);
        return true;
    }

    private static long Total(Segment[] segments)
    {
        long count = 0;
        foreach (Segment segment in segments)
        {
            count += segment.Length;
        }

        return count;
    }

    private double[] SortInto(double[] values)
    {
        int filled = 0;
        foreach (Segment segment in segments)
        {
            segment.Span.CopyTo(values.AsSpan(filled));
            filled += segment.Length;
        }

        RadixSort.Sort(values.AsSpan(0, filled));
        return values;
    }
}
