using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Functions;

/// <summary>The state that each row of a chunk belongs to.</summary>
internal readonly unsafe struct RowStates
{
    private readonly State** entries;
    private readonly State* shared;

    private RowStates(State** entries, State* shared)
    {
        this.entries = entries;
        this.shared = shared;
    }

    public State* this[int row] => entries == null ? shared : entries[row];

    public static RowStates OneForEachRow(State** entries) => new(entries, shared: null);

    public static RowStates OneForAllRows(State* state) => new(entries: null, state);

    /// <summary>The first row after <paramref name="from"/> that has another state, or else the count.</summary>
    public int EndOfRun(int from, int count)
    {
        int length =
            entries == null
                ? -1
                : new ReadOnlySpan<nint>(entries + from, count - from).IndexOfAnyExcept((nint)entries[from]);
        return length < 0 ? count : from + length;
    }

    /// <summary>Whether the first <paramref name="count"/> rows all have the same state.</summary>
    public bool AreOne(int count) => EndOfRun(0, count) == count;
}
