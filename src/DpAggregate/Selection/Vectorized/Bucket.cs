using DpAggregate.Lines;

namespace DpAggregate.Selection.Vectorized;

/// <summary>
/// The rows of one bucket: a count of the copies of one value, which may be millions, and the others. Many others are
/// selected from in their turn, and few are sorted.
/// </summary>
internal sealed unsafe class Bucket
{
    private readonly double tie;
    private readonly long copies;
    private readonly double[] others;
    private readonly SegmentColumn? nested;
    private readonly long belowTie;

    public Bucket(long count, double tie, double[] others, bool maySelect, Interruption interruption, int depth)
    {
        this.tie = tie;
        copies = count - others.Length;
        this.others = others;
        if (maySelect && others.Length > 4 * SegmentColumn.SortedUpTo)
        {
            this.others = GC.AllocateUninitializedArray<double>(others.Length, pinned: true);
            others.CopyTo(this.others, 0);
            fixed (double* start = this.others)
            {
                nested = new SegmentColumn([new Segment(start, others.Length)], workers: 1, interruption, depth + 1);
            }
        }
        else
        {
            RadixSort.Sort(others);
        }

        belowTie = copies == 0 ? others.Length : OthersBelow([tie])[0];
    }

    /// <summary>Writes the values at each range of this bucket's positions to the matching destination.</summary>
    public void Read(List<(RankRange Window, ArraySegment<double> Into)> parts)
    {
        List<(RankRange Window, ArraySegment<double> Into)> rest = [];
        foreach ((RankRange window, ArraySegment<double> into) in parts)
        {
            int before = (int)Math.Clamp(belowTie - window.Start, 0, window.Length);
            int after = (int)Math.Clamp(window.End - belowTie - copies, 0, window.Length);
            into.AsSpan(before, window.Length - before - after).Fill(tie);
            if (before > 0)
            {
                rest.Add((new RankRange(window.Start, window.Start + before), into[..before]));
            }

            if (after > 0)
            {
                rest.Add((new RankRange(window.End - copies - after, window.End - copies), into[^after..]));
            }
        }

        double[][]? selected = nested?.Values([.. rest.Select(part => part.Window)]);
        for (int i = 0; i < rest.Count; i++)
        {
            (selected?[i] ?? others.AsSpan((int)rest[i].Window.Start, rest[i].Window.Length)).CopyTo(rest[i].Into);
        }

        GC.KeepAlive(others);
    }

    public long[] CountBelow(double[] limits)
    {
        long[] counts = OthersBelow(limits);
        for (int i = 0; i < counts.Length; i++)
        {
            counts[i] += tie < limits[i] ? copies : 0;
        }

        return counts;
    }

    private long[] OthersBelow(double[] limits)
    {
        long[] counts = nested?.CountBelow(limits)
            ?? Array.ConvertAll(limits, limit => (long)OrderedBits.CountBelow(others, others.Length, limit));
        GC.KeepAlive(others);
        return counts;
    }
}
