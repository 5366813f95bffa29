using System.Text.RegularExpressions;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection.Vectorized;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Hosts;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Version1Hooks;

/// <summary>
/// DuckDB 1.4 and 1.5, whose C API is not enough for a safe aggregate. Everything that relies on their C++ objects is
/// in this folder. To drop those versions, delete the folder and the one branch in <see cref="Host"/> that names it.
/// </summary>
internal unsafe partial class HookedHost : Host
{
    /// <summary>The interrupt flag is among the first members of a <c>ClientContext</c>, which is far longer.</summary>
    private const int ContextBytesSearched = 64;

    private readonly int interruptOffset;

    /// <summary>Throws if this build of DuckDB lays its objects out in another way than the tested ones.</summary>
    public HookedHost()
    {
        Layout = FunctionLayout.Find();
        UpdateHook.Prepare();
        using SelfTestDatabase database = new();
        interruptOffset = FindInterruptFlag(database);
        CheckBindHook(database);
    }

    public FunctionLayout Layout { get; }

    /// <summary>An error would be thrown through the managed frame of <see cref="UpdateHook"/>.</summary>
    public override bool UpdateMayFail => false;

    /// <summary>Only releases, since a development build may have any layout.</summary>
    public static bool Supports(string version) => TestedRelease().IsMatch(version);

    public override Binding CreateBinding(Overload overload, AggregateCallbacks callbacks, Func<Noise>? testNoise) =>
        new BindingPool(this, overload, callbacks, testNoise);

    public override void Complete(nint function, Overload overload)
    {
        BindHook.Install((nint*)function, Layout);
        UpdateHook.Install((nint*)function, Layout, keepsConstants: !overload.MakesSketches && !overload.ReadsSketches);
        DestructorHook.Install((nint*)function, Layout);
    }

    public override Inputs InputsOf(nint chunk) => UpdateHook.InputsOf(chunk);

    public override RowStates? StatesOf(State** entries) => UpdateHook.StatesOf(entries);

    /// <summary>The flag of a <c>ClientContext</c>, which outlives every statement that it binds.</summary>
    public Interruption InterruptionOf(nint context) => new((byte*)context + interruptOffset);

    /// <summary>A connection's <c>ClientContext</c> is its first member.</summary>
    private static nint ContextOf(SelfTestDatabase database) => *(nint*)database.Connection;

    /// <summary>Interrupts an idle connection, and sees which byte that sets.</summary>
    private static int FindInterruptFlag(SelfTestDatabase database)
    {
        ReadOnlySpan<byte> context = new((void*)ContextOf(database), ContextBytesSearched);
        byte[] expected = context.ToArray();
        ConnectionApi.Interrupt(database.Connection);
        int offset = context.CommonPrefixLength(expected);
        HostVersion.Require(offset < expected.Length && expected[offset] == 0, "where it notes an interrupt");
        expected[offset] = 1;
        HostVersion.Require(context.SequenceEqual(expected), "how it notes an interrupt");
        return offset;
    }

    [GeneratedRegex(@"\Av1\.[45]\.[0-9]+\z")]
    private static partial Regex TestedRelease();

    /// <summary>A prepared call must hold a binding that was lent to its connection.</summary>
    private void CheckBindHook(SelfTestDatabase database)
    {
        Overload median = new(SqlFunction.Median, TypeId.Any, TakesList: false, TakesOptions: false);
        BindingPool pool = new(this, median, Callbacks.Aggregate, testNoise: null);
        Registration.RegisterAggregates(database.Connection, "bound", [pool]);
        bool prepared = database.TryRun("PREPARE kept AS SELECT bound(1, 1.0)");
        bool lent = pool.IsLentTo(ContextOf(database));
        HostVersion.Require(prepared && (lent || !BindHook.IsAvailable), "how it binds an aggregate");
    }
}
