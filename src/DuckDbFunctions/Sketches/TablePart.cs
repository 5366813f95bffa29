using System.Runtime.CompilerServices;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>
/// The rows that one state was given, with numbers of its own for cells and people. Combining states shares their
/// parts and copies nothing. A part that is shared never changes again.
/// </summary>
internal sealed unsafe class TablePart(int keyLength, bool hasWeights, bool hasPeople)
{
    private int owners = 1;

    /// <summary>What the numbers of cells and people take, as last told to <see cref="BufferLimit"/>.</summary>
    private long numberBytes;

    public bool IsShared { get; private set; }

    public CellNumbers Cells { get; } = new(keyLength);

    public LabelNumbers? People { get; } = hasPeople ? new LabelNumbers() : null;

    public RowBlocks Rows { get; } = new(hasWeights, hasPeople);

    public long Bytes => numberBytes + Rows.Bytes;

    /// <summary>Adds the chunk's rows from <paramref name="from"/> up to, but without, <paramref name="to"/>.</summary>
    public void Add(in TableChunk chunk, int from, int to)
    {
        while (from < to)
        {
            RowBlock block = Rows.BlockWithRoom();
            int count = Math.Min(Math.Min(to - from, block.Room), CellNumbers.MostRows);
            Append(chunk, from, count, block);
            from += count;
        }

        long bytes = Cells.Bytes + (People?.Size ?? 0);
        BufferLimit.Add(bytes - numberBytes);
        numberBytes = bytes;
    }

    public TablePart Share()
    {
        IsShared = true;
        Interlocked.Increment(ref owners);
        return this;
    }

    /// <summary>Returns the bytes to take off <see cref="BufferLimit"/>, which only the last owner does.</summary>
    public long Release() => Interlocked.Decrement(ref owners) > 0 ? 0 : numberBytes + Rows.Free();

    /// <summary>Writes the rows after the block's last, and closes the gaps that skipped rows leave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Append(in TableChunk chunk, int from, int count, RowBlock block)
    {
        // A cell exists even if its rows are all skipped: with public keys, it is released all the same.
        Span<int> cells = new(block.Cells + block.Count, count);
        Cells.Number(chunk.Keys, from, cells);
        Span<int> people = hasPeople ? new Span<int>(block.People + block.Count, count) : [];
        if (chunk.People is UserIdReader ids)
        {
            People!.NumberAll(ids, from, people);
        }

        ReadOnlySpan<double> values = chunk.Values.Slice(from, count);
        InputVector weights = chunk.Weights.GetValueOrDefault();
        int next = block.Count;
        for (int i = 0; i < count; i++)
        {
            if (double.IsNaN(values[i]) || (hasPeople && people[i] < 0))
            {
                continue;
            }

            block.Values[next] = values[i];
            block.Cells[next] = cells[i];
            if (hasPeople)
            {
                block.People[next] = people[i];
            }

            if (hasWeights)
            {
                block.Weights[next] = weights.Number(from + i) is double weight and > 0 ? weight : 0;
            }

            next++;
        }

        block.Count = next;
    }
}
