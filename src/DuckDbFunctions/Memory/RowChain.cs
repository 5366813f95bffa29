using DpAggregate.Selection.Vectorized;

namespace DuckDbFunctions.Memory;

/// <summary>
/// Rows in a chain of blocks. The state's cursor points into the last one, so a row is one store. Only small blocks
/// are ever copied: a larger one stays where it is as the group grows. Combined states share their blocks.
/// </summary>
internal unsafe struct RowChain
{
    private const int FirstCapacity = 8;
    private const int LargestCopied = 512;

    /// <summary>
    /// Combining copies up to this many rows, so that a group of many small parts stays in few blocks.
    /// </summary>
    private const int LargestMerged = 32;

    private const int FirstListLength = 4;

    /// <summary>Beyond this much of a block, the processor fetches ahead by itself.</summary>
    private const int MostBytesFetched = 1024;

    /// <summary>A block that lists the segments before the tail.</summary>
    private NativeBlock* list;
    private NativeBlock* tail;
    private long fullRows;
    private int fullCount;

    public readonly long Bytes => (fullRows + (tail == null ? 0 : tail->Capacity)) * sizeof(double);

    private readonly Span<Segment> Full => list == null ? [] : new Span<Segment>(NativeBlock.Rows(list), fullCount);

    public void Add(State* state, ReadOnlySpan<double> rows)
    {
        while (!rows.IsEmpty)
        {
            if (state->Cursor == state->End)
            {
                Grow(state, rows.Length);
            }

            int length = (int)Math.Min(rows.Length, state->End - state->Cursor);
            rows[..length].CopyTo(new Span<double>(state->Cursor, length));
            state->Cursor += length;
            rows = rows[length..];
        }
    }

    public void AddAll(State* state, in RowChain source, State* sourceState)
    {
        foreach (Segment segment in source.Full)
        {
            Share(segment);
        }

        Segment last = source.Tail(sourceState);
        if (last.Length > LargestMerged)
        {
            Share(last);
        }
        else
        {
            Add(state, last.Span);
        }
    }

    public readonly Segment[] Segments(State* state) => [.. Full, Tail(state)];

    public readonly void FetchHeaders()
    {
        CpuCache.Fetch(list);
        CpuCache.Fetch(tail);
    }

    /// <summary>Fetches the rows of a small group, which are too few for the processor to see a pattern.</summary>
    public readonly void FetchRows(State* state)
    {
        foreach (Segment segment in Full[..Math.Min(fullCount, FirstListLength)])
        {
            Fetch(segment);
        }

        Fetch(Tail(state));
    }

    /// <summary>Returns the bytes to take off <see cref="BufferLimit"/>.</summary>
    public readonly long Free()
    {
        long bytes = 0;
        foreach (Segment segment in Full)
        {
            bytes += NativeBlock.Release(BlockOf(segment));
        }

        return bytes + NativeBlock.Release(list) + NativeBlock.Release(tail);
    }

    private static NativeBlock* BlockOf(Segment segment) => (NativeBlock*)segment.Start - 1;

    private static void Fetch(Segment segment) =>
        CpuCache.Fetch(segment.Start, Math.Min(MostBytesFetched, segment.Length * sizeof(double)));

    private static void Replace(ref NativeBlock* block, NativeBlock* next)
    {
        if (block != null)
        {
            BufferLimit.Add(-NativeBlock.Release(block));
        }

        block = next;
    }

    private readonly Segment Tail(State* state) =>
        tail == null ? default : new Segment(NativeBlock.Rows(tail), (int)(state->Cursor - NativeBlock.Rows(tail)));

    private void Share(Segment segment)
    {
        MakeRoomInList();
        fullCount++;
        Full[^1] = segment;
        fullRows += segment.Length;
        NativeBlock.Share(BlockOf(segment));
    }

    private void MakeRoomInList()
    {
        int doublesEach = sizeof(Segment) / sizeof(double);
        if (list == null || fullCount == list->Capacity / doublesEach)
        {
            int length = Math.Max(FirstListLength, 2 * fullCount);
            NativeBlock* longer = NativeBlock.Allocate(checked(length * doublesEach));
            Full.CopyTo(new Span<Segment>(NativeBlock.Rows(longer), length));
            Replace(ref list, longer);
        }
    }

    private void Grow(State* state, int wanted)
    {
        // Beyond the small sizes a group grows by a quarter, which bounds the room that it never uses.
        Segment last = Tail(state);
        bool copy = last.Length < LargestCopied;
        long capacity = copy
            ? Math.Max(
                last.Length + wanted,
                Math.Clamp(last.Length * (last.Length < 128 ? 4 : 2), FirstCapacity, LargestCopied)
            )
            : Math.Max(Math.Max(wanted, LargestCopied), (fullRows + last.Length) / 4);
        if (!copy)
        {
            // Nothing may fail once the next block exists.
            MakeRoomInList();
        }

        NativeBlock* next = NativeBlock.Allocate((int)Math.Min(capacity, NativeBlock.LargestCapacity));
        if (copy)
        {
            last.Span.CopyTo(new Span<double>(NativeBlock.Rows(next), last.Length));
        }
        else
        {
            Share(last);
        }

        Replace(ref tail, next);
        state->Cursor = NativeBlock.Rows(next) + (copy ? last.Length : 0);
        state->End = NativeBlock.Rows(next) + next->Capacity;
    }
}
