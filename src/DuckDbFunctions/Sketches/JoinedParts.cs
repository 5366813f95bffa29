using System.Runtime.CompilerServices;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Selection;
using DpAggregate.Selection.Vectorized;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Sketches;

/// <summary>The rows of one part of a table.</summary>
/// <param name="Rows">They hold the part's own numbers for their cells.</param>
/// <param name="CellOf">The table's number for each of those.</param>
internal sealed record NumberedRows(RowBlocks Rows, int[] CellOf);

/// <summary>The parts of a table as one, answering the mechanism's questions on several threads.</summary>
internal sealed unsafe class JoinedParts : ISketchRows
{
    /// <summary>For fewer rows than this, starting another thread costs more time than it saves.</summary>
    private const int RowsPerWorker = 250_000;

    private readonly int threads;
    private readonly Interruption interruption;
    private readonly (RowBlock Rows, int[] CellOf)[] blocks;

    public JoinedParts(string?[][] keys, NumberedRows[] parts, int threads, Interruption interruption)
    {
        this.threads = threads;
        this.interruption = interruption;
        Keys = keys;
        blocks = [.. parts.SelectMany(part => part.Rows.All.Select(block => (block, part.CellOf)))];
        Segment[] segments = Array.ConvertAll(blocks, block => new Segment(block.Rows.Values, block.Rows.Count));
        Values = new SegmentColumn(segments, threads, interruption);
    }

    public IReadOnlyList<string?[]> Keys { get; }

    public ISortedColumn Values { get; }

    public long[] RowCounts() => Tally(Keys.Count, CountRows);

    public long[] CountWeights(double[] limits) =>
        Tally(limits.Length + 1, (block, _, counts) => CountWeights(block, limits, counts));

    public long[] Count(BinQuestion question) => Tally(question.BinCount, new BinCounter(question).Count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CountRows(RowBlock block, int[] cellOf, long[] counts)
    {
        foreach (int cell in new ReadOnlySpan<int>(block.Cells, block.Count))
        {
            counts[cellOf[cell]]++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CountWeights(RowBlock block, double[] limits, long[] counts)
    {
        foreach (double weight in new ReadOnlySpan<double>(block.Weights, block.Count))
        {
            counts[BinQuestion.BinAmong(limits, weight)]++;
        }
    }

    /// <summary>One pass over the rows. Each worker counts into an array of its own, and those are added up.</summary>
    private long[] Tally(int bins, Action<RowBlock, int[], long[]> countBlock)
    {
        // A worker gets at least two rows for each bin, so that its array takes less memory than its rows.
        long worthwhile = Values.Count / Math.Max(RowsPerWorker, 2L * bins);
        long[][] tallies = Workers.Share(
            (int)Math.Clamp(worthwhile, 1, threads),
            blocks.Length,
            () => HugePages.NewArray<long>(bins),
            (block, counts) =>
            {
                interruption.ThrowIfRequested();
                countBlock(blocks[block].Rows, blocks[block].CellOf, counts);
            }
        );
        foreach (long[] tally in tallies.Skip(1))
        {
            for (int bin = 0; bin < bins; bin++)
            {
                tallies[0][bin] += tally[bin];
            }
        }

        return tallies[0];
    }
}
