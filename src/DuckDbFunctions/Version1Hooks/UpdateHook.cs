using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Version1Hooks;

/// <summary>
/// Tells update what the C API hides: for <c>OVER ()</c> and <c>ORDER BY</c> inside a call, the states are a constant
/// vector (duckdb/duckdb#21537). The hook stands in for the C++ update, notes the vector's type, and calls it. So
/// that call runs under a managed frame, which no C++ exception may cross: update must never set an error.
/// </summary>
internal static unsafe class UpdateHook
{
    /// <summary>DuckDB's <c>VectorType</c>, which is the first byte of a vector.</summary>
    private const byte FlatVector = 0;
    private const byte ConstantVector = 2;

    private static delegate* unmanaged[Cdecl]<nint, nint, ulong, nint, ulong, void> original;

    /// <summary>The C++ update needs a vector even when there is one state. This one is never read or freed.</summary>
    private static nint unusedVector;

    [ThreadStatic]
    private static Notes notes;

    /// <summary>The bytes of a C++ <c>Vector</c>.</summary>
    public static int VectorSize { get; private set; }

    /// <summary>The chunk's columns, and then the constants that were kept out of it.</summary>
    public static Inputs InputsOf(nint chunk)
    {
        Inputs inputs = new(chunk);
        for (int column = notes.FlatColumns; column < notes.Columns; column++)
        {
            inputs[column] = new InputVector(notes.Vectors + (column * VectorSize), isConstant: true);
        }

        return inputs;
    }

    /// <summary>Null if the states came in a form that no tested version uses, or not through the hook.</summary>
    public static RowStates? StatesOf(State** entries)
    {
        if (notes.SharedState != null)
        {
            return RowStates.OneForAllRows(notes.SharedState);
        }

        return notes.StatesAreFlat ? RowStates.OneForEachRow(entries) : null;
    }

    /// <summary>A chunk keeps its vectors in an array, as the C++ update's inputs are kept.</summary>
    public static void Prepare()
    {
        nint type = TypeApi.CreateLogicalType(TypeId.UBigInt);
        nint* types = stackalloc nint[] { type, type };
        nint chunk = VectorApi.CreateDataChunk(types, 2);
        TypeApi.DestroyLogicalType(&type);
        unusedVector = VectorApi.DataChunkGetVector(chunk, 0);
        VectorSize = (int)(VectorApi.DataChunkGetVector(chunk, 1) - unusedVector);
    }

    /// <param name="function">The C++ <c>AggregateFunction</c>.</param>
    /// <param name="layout">Where its members lie.</param>
    /// <param name="keepsConstants">Whether constants may stay unflattened, which keys and sketches may not.</param>
    public static void Install(nint* function, FunctionLayout layout, bool keepsConstants)
    {
        delegate* unmanaged[Cdecl]<nint, nint, ulong, nint, ulong, void> update = keepsConstants
            ? &Update
            : &UpdateFlat;
        original = (delegate* unmanaged[Cdecl]<nint, nint, ulong, nint, ulong, void>)function[layout.Update];
        function[layout.Update] = (nint)update;

        // With simple_update, a query that has no groups skips DuckDB's hash table.
        delegate* unmanaged[Cdecl]<nint, nint, ulong, State*, ulong, void> updateSingle = keepsConstants
            ? &UpdateSingle
            : &UpdateSingleFlat;
        function[layout.SimpleUpdate] = (nint)updateSingle;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Update(nint inputs, nint inputData, ulong inputCount, nint states, ulong count)
    {
        NoteStates(states);
        NoteConstants(inputs, (int)inputCount);
        CallOriginal(inputs, inputData, (ulong)notes.FlatColumns, states, count);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void UpdateFlat(nint inputs, nint inputData, ulong inputCount, nint states, ulong count)
    {
        NoteStates(states);
        CallOriginal(inputs, inputData, inputCount, states, count);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void UpdateSingle(nint inputs, nint inputData, ulong inputCount, State* state, ulong count)
    {
        notes.SharedState = state;
        NoteConstants(inputs, (int)inputCount);
        CallOriginal(inputs, inputData, (ulong)notes.FlatColumns, unusedVector, count);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void UpdateSingleFlat(nint inputs, nint inputData, ulong inputCount, State* state, ulong count)
    {
        notes.SharedState = state;
        CallOriginal(inputs, inputData, inputCount, unusedVector, count);
    }

    private static void NoteStates(nint states)
    {
        byte vectorType = *(byte*)states;
        notes.StatesAreFlat = vectorType == FlatVector;
        notes.SharedState = vectorType == ConstantVector ? *(State**)VectorApi.VectorGetData(states) : null;
    }

    /// <summary>
    /// The C++ update writes out a copy of each constant for every row, which costs more than the rows do. So it is not
    /// shown the constants that end the arguments.
    /// </summary>
    private static void NoteConstants(nint inputs, int inputCount)
    {
        int flatColumns = inputCount;
        while (flatColumns > 1 && *(byte*)(inputs + ((flatColumns - 1) * VectorSize)) == ConstantVector)
        {
            flatColumns--;
        }

        notes.Vectors = inputs;
        notes.Columns = inputCount;
        notes.FlatColumns = flatColumns;
    }

    private static void CallOriginal(nint inputs, nint inputData, ulong inputCount, nint states, ulong count)
    {
        original(inputs, inputData, inputCount, states, count);
        notes = default;
    }

    private struct Notes
    {
        public bool StatesAreFlat;

        /// <summary>The state of every row, if there is only one.</summary>
        public State* SharedState;
        public nint Vectors;
        public int Columns;
        public int FlatColumns;
    }
}
