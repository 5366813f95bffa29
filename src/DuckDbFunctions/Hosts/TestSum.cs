using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Hosts;

/// <summary>
/// The aggregate of <see cref="SelfTest"/>. It reads its arguments as the real functions do, and adds them all up. It
/// follows no pointer that it has not checked, so a wrong assumption gives a wrong sum and not a crash.
/// </summary>
internal static unsafe class TestSum
{
    /// <summary>Its parameters: a BIGINT, a struct with a BIGINT, a list of DOUBLEs, a DOUBLE and a text.</summary>
    public static readonly Overload Overload = new(
        SqlFunction.PerUser,
        TypeId.BigInt,
        TakesList: true,
        TakesOptions: true
    );

    /// <summary>The sum of each state that DuckDB has initialized, by its address.</summary>
    private static readonly Dictionary<nint, double> Sums = [];

    public static AggregateCallbacks Callbacks =>
        new()
        {
            Initialize = &Initialize,
            Update = &Update,
            Combine = &Combine,
            Finish = &Finish,
        };

    /// <summary>Whether it was given a state that does not exist, or a list that lies outside its vector.</summary>
    public static bool SawNonsense { get; private set; }

    /// <summary>How many states were finalized.</summary>
    public static int Finalized { get; private set; }

    public static void Reset()
    {
        Sums.Clear();
        SawNonsense = false;
        Finalized = 0;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Initialize(nint info, State* state)
    {
        // The state carries its first address, since DuckDB may copy it elsewhere before it combines it.
        *state = new State { Cursor = (double*)state };
        Sums[(nint)state] = 0;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Update(nint info, nint chunk, State** entries)
    {
        Host host = Binding.OfAggregate(info).Host;
        Inputs inputs = host.InputsOf(chunk);
        RowStates? states = host.StatesOf(entries);
        for (int row = 0; row < inputs.Rows; row++)
        {
            Add(states is RowStates known ? (nint)known[row] : 0, SumOfRow(inputs, row));
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Combine(nint info, State** sources, State** targets, ulong count)
    {
        for (ulong i = 0; i < count; i++)
        {
            Add((nint)targets[i]->Cursor, SumOf(sources[i]));
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Finish(nint info, State** states, nint result, ulong count, ulong offset)
    {
        for (ulong i = 0; i < count; i++)
        {
            OutputVector entries = new OutputVector(result).AddList((long)(offset + i), length: 1, out long first);
            entries.Set(first, (long)SumOf(states[i]));
            Finalized++;
        }
    }

    private static double SumOf(State* state) => Sums.GetValueOrDefault((nint)state->Cursor, double.NaN);

    private static void Add(nint state, double value)
    {
        if (Sums.TryGetValue(state, out double sum) && !double.IsNaN(value))
        {
            Sums[state] = sum + value;
        }
        else
        {
            SawNonsense = true;
        }
    }

    private static double SumOfRow(Inputs inputs, int row) =>
        Whole(inputs[0], row)
        + Whole(inputs[1].Member(0), row)
        + FirstEntry(inputs[2], row)
        + (inputs[3].Number(row) ?? double.NaN)
        + inputs[4].Length(row);

    private static double Whole(InputVector column, int row) =>
        column.IsNull(row) ? 0 : *(long*)column.Entry(row, sizeof(long));

    private static double FirstEntry(InputVector lists, int row)
    {
        long offset = lists.List(row).Offset;
        bool isInside = offset >= 0 && offset < lists.ChildCount;
        return isInside ? lists.Child.Number(offset) ?? double.NaN : double.NaN;
    }
}
