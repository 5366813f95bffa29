using System.Runtime.InteropServices;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection.Vectorized;
using DuckDbFunctions.Hosts;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>
/// A function's "extra info", which DuckDB passes to its callbacks. Each overload has its own, or DuckDB would take
/// two functions for one.
/// </summary>
internal unsafe class Binding
{
    public Binding(Host host, Overload overload, AggregateCallbacks callbacks, Func<Noise>? testNoise)
    {
        Host = host;
        Overload = overload;
        Callbacks = callbacks;
        TestNoise = testNoise;
        Handle = GCHandle<Binding>.ToIntPtr(new GCHandle<Binding>(this));
    }

    public Host Host { get; }

    public Overload Overload { get; }

    public AggregateCallbacks Callbacks { get; }

    /// <summary>Makes each group's noise in a test. Null, and so the system's generator, everywhere else.</summary>
    public Func<Noise>? TestNoise { get; }

    /// <summary>What DuckDB holds.</summary>
    public nint Handle { get; }

    public CallTable Calls { get; } = new();

    public GroupOwner Groups { get; } = new();

    /// <summary>Why states were last marked as failed.</summary>
    public Exception? Failure { get; set; }

    /// <summary>Whether rows came whose states were unknown, so that no result can be trusted.</summary>
    public bool LostRows { get; set; }

    /// <summary>Tells whether the query was interrupted. The stable C API cannot, so this one is never set.</summary>
    public virtual Interruption Interruption => default;

    public static Binding Of(nint handle) => GCHandle<Binding>.FromIntPtr(handle).Target;

    public static Binding OfAggregate(nint info) => Of(AggregateApi.AggregateFunctionGetExtraInfo(info));

    public virtual void OnStateSizeAsked() { }

    /// <summary>Called when the database closes. It frees the groups whose states DuckDB never destroyed.</summary>
    public virtual void Free()
    {
        GCHandle<Binding>.FromIntPtr(Handle).Dispose();
        GroupTable.DropAll(Groups);
    }
}
