using System.Buffers;
using System.Runtime.CompilerServices;
using DpAggregate.Selection;
using DpAggregate.Selection.Vectorized;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Columns;

/// <summary>The values of each group of a buffer, without NaN.</summary>
internal sealed unsafe class LocalColumns : IDisposable
{
    /// <summary>Threads share a column's rows by the segment.</summary>
    private const int SegmentLength = 1 << 17;

    private readonly List<MemoryHandle> pins = [];
    private readonly Segment[][] segments;

    /// <summary>Values that belong with no key and no weight are not copied, and may change places.</summary>
    public LocalColumns(RowBuffer rows) =>
        segments = rows.HasKeys || rows.Weights is not null ? SortByGroup(rows) : [InPlace(rows)];

    /// <summary>All groups as one column, which is valid until this is disposed.</summary>
    public ISortedColumn All => new SegmentColumn([.. segments.SelectMany(own => own)], Environment.ProcessorCount);

    /// <summary>A group's column, which is valid until this is disposed.</summary>
    public ISortedColumn Of(int group) => new SegmentColumn(segments[group], Environment.ProcessorCount);

    public long RowsIn(int group) => segments[group].Sum(segment => (long)segment.Length);

    public void Dispose() => pins.ForEach(pin => pin.Dispose());

    /// <summary>Moves the numbers to the front, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int DropNaN(Span<double> values)
    {
        int kept = 0;
        foreach (double value in values)
        {
            values[kept] = value;
            kept += double.IsNaN(value) ? 0 : 1;
        }

        values[kept..].Fill(double.NaN);
        return kept;
    }

    private static Segment[] Cut(double* start, int length)
    {
        List<Segment> pieces = new(1);
        for (int done = 0; done < length; done += SegmentLength)
        {
            pieces.Add(new Segment(start + done, Math.Min(SegmentLength, length - done)));
        }

        return [.. pieces];
    }

    private Segment[] InPlace(RowBuffer rows)
    {
        List<Segment> pieces = [];
        foreach (Memory<double> block in rows.Values.Blocks)
        {
            pieces.AddRange(Cut(Pin(block), DropNaN(block.Span)));
        }

        return [.. pieces];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Segment[][] SortByGroup(RowBuffer rows)
    {
        int[] ends = new int[rows.GroupCount];
        for (int row = 0; row < rows.Count; row++)
        {
            ends[rows.GroupOf(row)] += double.IsNaN(rows.Values[row]) ? 0 : 1;
        }

        double[] sorted = GC.AllocateUninitializedArray<double>(Offsets.FromCounts(ends));
        for (int row = 0; row < rows.Count; row++)
        {
            if (!double.IsNaN(rows.Values[row]))
            {
                sorted[ends[rows.GroupOf(row)]++] = rows.Values[row];
            }
        }

        double* first = Pin(sorted);
        Segment[][] groups = new Segment[ends.Length][];
        for (int group = 0; group < groups.Length; group++)
        {
            (int start, int length) = Offsets.RangeOf(ends, group).GetOffsetAndLength(sorted.Length);
            groups[group] = Cut(first + start, length);
        }

        return groups;
    }

    private double* Pin(Memory<double> values)
    {
        pins.Add(values.Pin());
        return (double*)pins[^1].Pointer;
    }
}
