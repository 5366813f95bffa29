using DpAggregate.Selection;
using DpAggregate.Selection.Vectorized;

namespace DuckDbFunctions.Memory;

/// <summary>
/// The rows of one state. <see cref="GroupTable"/> owns it, since DuckDB does not destroy every state. It lies in the
/// table and is used by reference, so that a query with many groups gives the garbage collector no work.
/// </summary>
internal unsafe struct GroupBuffer
{
    /// <summary>About what its slot and the allocator's headers take.</summary>
    public const int Overhead = 128;

    private RowChain rows;

    /// <summary>Counts the groups made in this process. It is 0 in a free slot.</summary>
    public long Serial { get; init; }

    public GroupOwner? Owner { get; init; }

    /// <summary>What it holds in place of plain rows, for the functions that need more than a value of each.</summary>
    public IGroupContents? Contents { get; init; }

    /// <summary>
    /// How many states were combined into this one: more than one only if DuckDB may use that many threads.
    /// </summary>
    public int Sources { get; private set; }

    /// <summary>About how much <see cref="Free"/> gives back.</summary>
    public readonly long Bytes => Overhead + (Contents?.Bytes ?? rows.Bytes);

    public void Add(State* state, ReadOnlySpan<double> values) => rows.Add(state, values);

    /// <summary>Adds another state's rows, and leaves that state as it is: a window frame will use it again.</summary>
    public void AddAll(State* state, in GroupBuffer source, State* sourceState)
    {
        Sources = Math.Min(Environment.ProcessorCount, Sources + Math.Max(1, source.Sources));
        if (Contents is null)
        {
            rows.AddAll(state, source.rows, sourceState);
        }
        else
        {
            Contents.AddAll(source.Contents!);
        }
    }

    public readonly ISortedColumn Column(State* state, int workers, Interruption interruption) =>
        (Contents as UserRows)?.Column() ?? new SegmentColumn(rows.Segments(state), workers, interruption);

    public readonly void FetchHeaders() => rows.FetchHeaders();

    public readonly void FetchRows(State* state) => rows.FetchRows(state);

    /// <summary>Returns the bytes to take off <see cref="BufferLimit"/>.</summary>
    public readonly long Free() => Overhead + (Contents?.Free() ?? rows.Free());
}
