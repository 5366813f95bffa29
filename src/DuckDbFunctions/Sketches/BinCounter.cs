using System.Numerics;
using System.Runtime.CompilerServices;
using DpAggregate.Privacy.Sketches;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Sketches;

/// <summary>
/// Counts rows in the bins that <see cref="BinQuestion.BinOf"/> gives them, and a test compares the two. It runs the
/// binary searches of many rows side by side, one step at a time, so that none waits for memory alone.
/// </summary>
internal sealed unsafe class BinCounter
{
    private const int BatchRows = 256;

    /// <summary>The limits of all groups, and one more number, which a search that has ended may read.</summary>
    private readonly double[] limits;
    private readonly Bins[] binsOfCell;
    private readonly WeightUnits? weights;

    /// <summary>Enough halvings for the group with the most limits.</summary>
    private readonly int steps;

    public BinCounter(BinQuestion question)
    {
        // Most groups share one array of limits. Stored once, it stays in the cache.
        Dictionary<double[], int> starts = new(ReferenceEqualityComparer.Instance);
        int total = 0;
        Bins[] binsOfGroup = new Bins[question.Limits.Length];
        for (int group = 0; group < binsOfGroup.Length; group++)
        {
            double[] own = question.Limits[group];
            total += starts.TryAdd(own, total) ? own.Length : 0;
            binsOfGroup[group] = new Bins(starts[own], own.Length, question.FirstBin[group] - starts[own]);
            steps = Math.Max(steps, BitOperations.Log2((uint)own.Length) + 1);
        }

        limits = HugePages.NewArray<double>(total + 1);
        foreach ((double[] own, int start) in starts)
        {
            own.CopyTo(limits, start);
        }

        binsOfCell = Array.ConvertAll(question.GroupOfCell, group => group < 0 ? Bins.None : binsOfGroup[group]);
        weights = question.Weights;
    }

    /// <param name="block">The rows.</param>
    /// <param name="cellOf">The table's number for each of the block's cells.</param>
    /// <param name="counts">The answer so far.</param>
    [SkipLocalsInit]
    public void Count(RowBlock block, int[] cellOf, long[] counts)
    {
        Span<Search> batch = stackalloc Search[BatchRows];
        for (int from = 0; from < block.Count; from += BatchRows)
        {
            Span<Search> searches = Start(block, cellOf, from, batch);
            for (int step = 0; step < steps; step++)
            {
                Halve(searches);
            }

            Add(block, searches, counts);
        }
    }

    /// <summary>Starts a search for each of the next rows that the question asks about.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Search> Start(RowBlock block, int[] cellOf, int from, Span<Search> batch)
    {
        int* cells = block.Cells;
        double* values = block.Values;
        int count = 0;
        for (int row = from, to = Math.Min(block.Count, from + BatchRows); row < to; row++)
        {
            Bins bins = binsOfCell[cellOf[cells[row]]];
            ref Search search = ref batch[count];
            search.Value = values[row];
            search.Row = row;
            search.Low = bins.FirstLimit;
            search.Left = bins.LimitCount;
            search.ToBin = bins.ToBin;
            count += bins.LimitCount >= 0 ? 1 : 0;
        }

        return batch[..count];
    }

    /// <summary>One step of <see cref="BinQuestion.BinAmong"/>. It leaves a search that has ended as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Halve(Span<Search> searches)
    {
        ReadOnlySpan<double> all = limits;
        foreach (ref Search search in searches)
        {
            int half = search.Left >> 1;
            int isPast = all[search.Low + half] <= search.Value ? 1 : 0;
            search.Low += -isPast & (search.Left - half);
            search.Left = half;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(RowBlock block, Span<Search> searches, long[] counts)
    {
        foreach (ref Search search in searches)
        {
            counts[search.Low + search.ToBin] += weights is null ? 1 : weights.Of(block.Weights[search.Row]);
        }
    }

    /// <summary>Where a group's limits lie. Its bin below the limit at place p is p + <c>ToBin</c>.</summary>
    private readonly record struct Bins(int FirstLimit, int LimitCount, int ToBin)
    {
        /// <summary>For a cell that the question does not ask about.</summary>
        public static Bins None => new(0, LimitCount: -1, 0);
    }

    /// <summary>The limits before <c>Low</c> are at most the value. The next <c>Left</c> are not yet known.</summary>
    private struct Search
    {
        public double Value;
        public int Row;
        public int Low;
        public int Left;
        public int ToBin;
    }
}
