using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DpSqlQuantiles.Rows;
using DuckDbFunctions.Memory;

namespace DpSqlQuantiles.People;

/// <summary>One of a person's rows: its place in the buffer, and its group.</summary>
internal readonly record struct OwnRow(int Index, int Group);

/// <summary>The rows that have a value and an id, sorted by person with a counting sort.</summary>
internal sealed class RowsByPerson
{
    /// <summary>Each thread looks at every row, so more would gain little.</summary>
    private const int MostThreads = 4;

    private readonly OwnRow[] sorted;

    /// <summary>Where each person's rows end, once all are placed.</summary>
    private readonly int[] ends;

    public RowsByPerson(RowBuffer rows)
    {
        (BlockList<int> people, LabelNumbers ids) = rows.People();
        ends = HugePages.NewArray<int>(ids.Count);
        CountRows(rows, people);
        sorted = HugePages.NewArray<OwnRow>(Offsets.FromCounts(ends));

        // Placing rows waits for memory most of the time, so threads share the people.
        int threads = Math.Min(MostThreads, Environment.ProcessorCount);
        int each = (PersonCount / threads) + 1;
        Parallel.For(0, threads, thread => Place(rows, people, first: thread * each, each));
    }

    public int Count => sorted.Length;

    public int PersonCount => ends.Length;

    /// <summary>Brings one person's rows of each group together, and lists where they lie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SplitByGroup(Span<OwnRow> own, List<Range> groups)
    {
        if (!IsInOneGroup(own))
        {
            // As a long, a row has its group in the high half. DuckDB runs on little-endian machines alone.
            MemoryMarshal.Cast<OwnRow, long>(own).Sort();
        }

        groups.Clear();
        int start = 0;
        for (int next = 1; next <= own.Length; next++)
        {
            if (next == own.Length || own[next].Group != own[start].Group)
            {
                groups.Add(start..next);
                start = next;
            }
        }
    }

    public Span<OwnRow> RowsOf(int person) => sorted.AsSpan(Offsets.RangeOf(ends, person));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountRows(RowBuffer rows, BlockList<int> people)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            if (people[row] != RowBuffer.NoOne && !double.IsNaN(rows.Values[row]))
            {
                ends[people[row]]++;
            }
        }
    }

    /// <summary>Places the rows of <paramref name="count"/> people.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(RowBuffer rows, BlockList<int> people, int first, int count)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            int person = people[row];
            if (person >= first && person < first + count && !double.IsNaN(rows.Values[row]))
            {
                sorted[ends[person]++] = new OwnRow(row, rows.GroupOf(row));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsInOneGroup(Span<OwnRow> own)
    {
        foreach (OwnRow row in own)
        {
            if (row.Group != own[0].Group)
            {
                return false;
            }
        }

        return true;
    }
}
