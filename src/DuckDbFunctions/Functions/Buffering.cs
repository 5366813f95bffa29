using System.Runtime.CompilerServices;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;
using DuckDbFunctions.Sketches;

namespace DuckDbFunctions.Functions;

/// <summary>Moves rows into states: an aggregate's update and combine.</summary>
internal readonly unsafe struct Buffering(Binding binding)
{
    /// <summary>With many groups each row misses the cache, so its place is fetched this many rows early.</summary>
    private const int Ahead = 12;

    /// <summary>The rows of one of DuckDB's vectors.</summary>
    private const int MostWaiting = 2048;

    public void Update(Inputs inputs, RowStates states)
    {
        int count = inputs.Rows;
        if (states[0]->HasFailed)
        {
            MarkFailed(count, states);
            return;
        }

        if (binding.Overload.ReadsSketches)
        {
            AddSketches(CallOf(inputs, ValueKind.Real, scale: null), inputs, states);
            return;
        }

        ColumnType type = ColumnType.Of(inputs[0]);
        int call = CallOf(inputs, type.Kind, type.Scale);
        ReadOnlySpan<double> values = ValueVector.Read(inputs[0], type, count);
        if (binding.Overload.MakesSketches)
        {
            AddToTables(call, new TableChunk(binding.Overload, inputs, values), states);
        }
        else if (binding.Overload.Function == SqlFunction.PerUser)
        {
            AddPerUser(call, values, new UserIdReader(inputs[1]), states);
        }
        else if (states.AreOne(count) && !ValueVector.HasNaN(values))
        {
            Add(call, states[0], values);
        }
        else
        {
            Scatter(call, values, states);
        }
    }

    /// <summary>Leaves the error to combine or finalize, since update may not report one.</summary>
    public static void MarkFailed(int count, RowStates states)
    {
        for (int row = 0; row < count; row++)
        {
            states[row]->MarkFailed();
        }
    }

    public void Combine(State* source, State* target)
    {
        if (source->HasFailed)
        {
            throw binding.Failure!;
        }

        if (source->Call == 0)
        {
            return;
        }

        if (!source->HasGroup)
        {
            Add(source->Call, target, source->HasInlineRow ? [source->InlineRow] : []);
            return;
        }

        ref GroupBuffer rows = ref GroupTable.Find(source);
        Open(source->Call, target);
        GroupOf(target).AddAll(target, rows, source);
    }

    /// <summary>The number of the chunk's arguments. Throws if they are bad, or differ between rows.</summary>
    private int CallOf(Inputs inputs, ValueKind kind, int? scale)
    {
        Arguments arguments = Arguments.Read(binding.Overload, kind, scale, inputs, 0);
        int call = binding.Calls.NumberOf(arguments);
        arguments.CheckConstant(inputs);
        return call;
    }

    /// <summary>
    /// Gives each row to its own state. Rows whose group needs a new block are left until the end of the batch, so
    /// that those groups can be prefetched together.
    /// </summary>
    [SkipLocalsInit]
    private void Scatter(int call, ReadOnlySpan<double> values, RowStates states)
    {
        int* waitingRows = stackalloc int[MostWaiting];
        State** waiting = stackalloc State*[MostWaiting];
        for (int from = 0; from < values.Length; from += MostWaiting)
        {
            int to = Math.Min(values.Length, from + MostWaiting);
            int count = StoreWhereRoom(call, values[..to], from, states, waitingRows);
            for (int i = 0; i < count; i++)
            {
                waiting[i] = states[waitingRows[i]];
            }

            GroupTable.Fetch(waiting, count);
            for (int i = 0; i < count; i++)
            {
                double value = values[waitingRows[i]];
                if (!TryStore(call, GroupTable.Epoch, waiting[i], value))
                {
                    Add(call, waiting[i], double.IsNaN(value) ? [] : [value]);
                }
            }
        }
    }

    /// <summary>Returns how many rows it has listed as waiting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int StoreWhereRoom(int call, ReadOnlySpan<double> values, int from, RowStates states, int* waiting)
    {
        int epoch = GroupTable.Epoch;
        int count = 0;
        for (int row = from; row < values.Length; row++)
        {
            if (row + (2 * Ahead) < values.Length)
            {
                CpuCache.Fetch(&states[row + (2 * Ahead)]->End);
                CpuCache.Fetch(states[row + Ahead]->Cursor);
            }

            if (!TryStore(call, epoch, states[row], values[row]))
            {
                waiting[count++] = row;
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryStore(int call, int epoch, State* state, double value)
    {
        if (state->Call != call || state->Epoch != epoch || state->Cursor >= state->End)
        {
            return false;
        }

        *state->Cursor = value;
        state->Cursor += double.IsNaN(value) ? 0 : 1;
        return true;
    }

    private void Add(int call, State* state, ReadOnlySpan<double> values)
    {
        Open(call, state);
        if (!state->HasGroup && !state->HasInlineRow && values.Length == 1)
        {
            state->InlineRow = values[0];
            state->Ticket = 1;
        }
        else if (!values.IsEmpty)
        {
            GroupOf(state).Add(state, values);
        }
    }

    private void AddPerUser(int call, ReadOnlySpan<double> values, UserIdReader ids, RowStates states)
    {
        Noise noise = Noise.FromSystem();
        for (int row = 0; row < values.Length; row++)
        {
            Open(call, states[row]);
            if (ids.Read(row) is UserId person)
            {
                ((UserRows)GroupOf(states[row]).Contents!).Add(person, values[row], noise);
            }
        }
    }

    /// <summary>Adds each run of rows that have the same state in one go.</summary>
    private void AddToTables(int call, TableChunk chunk, RowStates states)
    {
        for (int from = 0, to; from < chunk.Values.Length; from = to)
        {
            to = states.EndOfRun(from, chunk.Values.Length);
            Open(call, states[from]);
            ((BufferedTable)GroupOf(states[from]).Contents!).Add(chunk, from, to);
        }
    }

    private void AddSketches(int call, Inputs inputs, RowStates states)
    {
        SketchColumn sketches = new(inputs[0]);
        bool hasThreshold = binding.Overload.Function == SqlFunction.SketchShare;
        ReadOnlySpan<double> thresholds = hasThreshold
            ? ValueVector.Read(inputs[1], ColumnType.Of(inputs[1]), inputs.Rows)
            : [];
        for (int row = 0; row < inputs.Rows; row++)
        {
            Open(call, states[row]);
            if (!inputs[0].IsNull(row) && !(hasThreshold && inputs[1].IsNull(row)))
            {
                SketchTotal total = (SketchTotal)GroupOf(states[row]).Contents!;
                total.Add(sketches.Read(row), hasThreshold ? thresholds[row] : 0);
            }
        }
    }

    /// <summary>Gives the state these arguments, or checks that it has them.</summary>
    private void Open(int call, State* state)
    {
        if (state->HasFailed)
        {
            throw binding.Failure!;
        }

        if (state->Call != call && state->Call != 0)
        {
            binding.Calls[state->Call].CheckSame(binding.Calls[call]);
        }

        state->Call = call;
    }

    /// <summary>Finds an open state's group, or starts one.</summary>
    private ref GroupBuffer GroupOf(State* state)
    {
        if (state->HasGroup)
        {
            return ref GroupTable.Find(state);
        }

        if (NewContents(state->Call) is IGroupContents contents)
        {
            return ref GroupTable.Attach(state, binding.Groups, contents);
        }

        ReadOnlySpan<double> first = state->HasInlineRow ? [state->InlineRow] : [];
        ref GroupBuffer group = ref GroupTable.Attach(state, binding.Groups);
        group.Add(state, first);
        return ref group;
    }

    /// <summary>Null for the functions that keep plain rows.</summary>
    private IGroupContents? NewContents(int call) =>
        binding.Overload switch
        {
            { Function: SqlFunction.PerUser } => new UserRows(EstimatorCache.For(binding.Calls[call]).Request.MaxRows),
            { MakesSketches: true } => new BufferedTable(),
            { ReadsSketches: true } => new SketchTotal(),
            _ => null,
        };
}
