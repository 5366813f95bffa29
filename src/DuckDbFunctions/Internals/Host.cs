using DpAggregate.Selection.Vectorized;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Internals;

/// <summary>
/// What this process's DuckDB is like beyond its stable API. All that relies on that is in this folder, and is checked
/// before any function is registered.
/// </summary>
internal static unsafe class Host
{
    /// <summary>The interrupt flag is among the first members of a <c>ClientContext</c>, which is far longer.</summary>
    private const int ContextBytesSearched = 64;

    private static readonly Lock Gate = new();
    private static bool passed;
    private static int interruptOffset;

    public static FunctionLayout Layout { get; private set; } = null!;

    /// <summary>Throws unless this DuckDB is one that the functions can trust.</summary>
    public static void Check()
    {
        lock (Gate)
        {
            if (passed)
            {
                return;
            }

            if (!HostVersion.IsSupported(HostVersion.Current))
            {
                throw HostVersion.Refusal("");
            }

            Fork.NoteProcess();
            Layout = FunctionLayout.Find();
            UpdateHook.Prepare();
            using ScratchDatabase database = new();
            interruptOffset = FindInterruptFlag(database);
            SelfTest.Run(database);
            passed = true;
        }
    }

    /// <summary>The flag of a <c>ClientContext</c>, which outlives every statement that it binds.</summary>
    public static Interruption InterruptionOf(nint context) =>
        context == 0 ? default : new Interruption((byte*)context + interruptOffset);

    /// <summary>Interrupts an idle connection, and sees which byte that sets.</summary>
    private static int FindInterruptFlag(ScratchDatabase database)
    {
        ReadOnlySpan<byte> context = new((void*)database.Context, ContextBytesSearched);
        byte[] expected = context.ToArray();
        ConnectionApi.Interrupt(database.Connection);
        int offset = context.CommonPrefixLength(expected);
        HostVersion.Require(offset < expected.Length && expected[offset] == 0, "where it notes an interrupt");
        expected[offset] = 1;
        HostVersion.Require(context.SequenceEqual(expected), "how it notes an interrupt");
        return offset;
    }
}
