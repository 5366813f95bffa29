using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DpSqlQuantiles.Rows;
using DuckDbFunctions.Memory;

namespace DpSqlQuantiles.People;

/// <summary>One of a person's rows: its place in the buffer, and its group.</summary>
internal readonly record struct OwnRow(int Index, int Group);

/// <summary>
/// The rows that have a value and an id, sorted by person. One counting sort over millions of people would wait for
/// memory at every row. So the rows are first dealt into blocks of neighbouring people, and each block, which fits the
/// cache, is then sorted by itself.
/// </summary>
internal sealed class RowsByPerson
{
    /// <summary>There are up to 2¹⁰ blocks, unless a block would have more people than 16 bits can number.</summary>
    private const int BitsOfBlocks = 10;
    private const int MostBitsInABlock = 16;

    /// <summary>The high bits of a person's number are the block, and this many low bits are the place in it.</summary>
    private readonly int placeBits;

    private readonly OwnRow[] sorted;

    /// <summary>The place in its block of the person of each row of <see cref="sorted"/>.</summary>
    private readonly ushort[] places;

    /// <summary>Where each person's rows end, once all are sorted.</summary>
    private readonly int[] ends;

    public RowsByPerson(RowBuffer rows)
    {
        (BlockList<int> people, LabelNumbers ids) = rows.People();
        ends = new int[ids.Count];
        placeBits = Math.Clamp(BitOperations.Log2((uint)ids.Count) + 1 - BitsOfBlocks, 0, MostBitsInABlock);

        int[] blockEnds = CountRowsOfBlocks(rows, people);
        sorted = HugePages.NewArray<OwnRow>(Offsets.FromCounts(blockEnds));
        places = HugePages.NewArray<ushort>(sorted.Length);
        Deal(rows, people, blockEnds);
        Parallel.For(0, blockEnds.Length, block => SortBlock(block, Offsets.RangeOf(blockEnds, block)));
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
    private int[] CountRowsOfBlocks(RowBuffer rows, BlockList<int> people)
    {
        int[] counts = new int[(PersonCount >> placeBits) + 1];
        for (int row = 0; row < rows.Count; row++)
        {
            if (people[row] != RowBuffer.NoOne && !double.IsNaN(rows.Values[row]))
            {
                counts[people[row] >> placeBits]++;
            }
        }

        return counts;
    }

    /// <summary>Puts each row in its block. That turns the start of each block into its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Deal(RowBuffer rows, BlockList<int> people, int[] blockStarts)
    {
        int placeMask = (1 << placeBits) - 1;
        for (int row = 0; row < rows.Count; row++)
        {
            int person = people[row];
            if (person != RowBuffer.NoOne && !double.IsNaN(rows.Values[row]))
            {
                int at = blockStarts[person >> placeBits]++;
                sorted[at] = new OwnRow(row, rows.GroupOf(row));
                places[at] = (ushort)(person & placeMask);
            }
        }
    }

    /// <summary>A counting sort in place. Each swap takes one row to the next free position of its person.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortBlock(int block, Range range)
    {
        int firstPerson = block << placeBits;
        Span<OwnRow> own = sorted.AsSpan(range);
        Span<ushort> placeOf = places.AsSpan(range);
        int[] next = new int[Math.Min(1 << placeBits, PersonCount - firstPerson)];
        foreach (ushort place in placeOf)
        {
            next[place]++;
        }

        Offsets.FromCounts(next);
        int[] limits = [.. next.Skip(1), own.Length];
        for (int place = 0; place < next.Length; place++)
        {
            while (next[place] < limits[place])
            {
                int from = next[place];
                int to = next[placeOf[from]]++;
                (own[from], own[to]) = (own[to], own[from]);
                (placeOf[from], placeOf[to]) = (placeOf[to], placeOf[from]);
            }

            ends[firstPerson + place] = range.Start.Value + limits[place];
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
