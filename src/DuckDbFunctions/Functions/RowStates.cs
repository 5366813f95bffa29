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

    /// <summary>Whether the first <paramref name="count"/> rows all have the same state.</summary>
    public bool AreOne(int count) =>
        entries == null || !new ReadOnlySpan<nint>(entries, count).ContainsAnyExcept((nint)entries[0]);
}
