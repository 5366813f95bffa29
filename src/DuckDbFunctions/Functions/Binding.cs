using System.Runtime.InteropServices;
using DpAggregate.Privacy.Sampling;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>
/// A function's extra info. Each overload is registered with its own, or DuckDB would take two functions for one, and
/// lends a further one to each connection that calls it.
/// </summary>
internal sealed unsafe class Binding : IDisposable
{
    /// <summary>A binding to register.</summary>
    public Binding(
        Overload overload,
        Func<Noise>? testNoise,
        delegate* unmanaged[Cdecl]<nint, nint, State**, void> update
    )
    {
        Overload = overload;
        TestNoise = testNoise;
        Update = update;
        Pool = new BindingPool(this);
        Handle = GCHandle<Binding>.ToIntPtr(new GCHandle<Binding>(this));
    }

    /// <summary>A binding to lend.</summary>
    public Binding(Binding registered)
        : this(registered.Overload, registered.TestNoise, registered.Update)
    {
        Pool = registered.Pool;
        Function = Registration.CreateAggregate(this, whenFreed: null);
    }

    public Overload Overload { get; }

    /// <summary>Makes each group's noise in a test. Null, and so the system's generator, everywhere else.</summary>
    public Func<Noise>? TestNoise { get; }

    public delegate* unmanaged[Cdecl]<nint, nint, State**, void> Update { get; }

    public BindingPool Pool { get; }

    /// <summary>What DuckDB holds.</summary>
    public nint Handle { get; }

    /// <summary>For a binding to lend, a function that has it as its extra info.</summary>
    public nint Function { get; }

    /// <summary>The <c>ClientContext</c> of the connection that it is lent to, or 0.</summary>
    public nint Context { get; set; }

    /// <summary>How many of that connection's bound calls still exist.</summary>
    public int Borrowers { get; set; }

    public CallTable Calls { get; } = new();

    public GroupOwner Groups { get; } = new();

    /// <summary>Why states were last marked as failed.</summary>
    public Exception? Failure { get; set; }

    /// <summary>Whether rows came for states that could not be told, so that no result can be trusted.</summary>
    public bool LostRows { get; set; }

    public static Binding Of(nint handle) => GCHandle<Binding>.FromIntPtr(handle).Target;

    public static Binding OfAggregate(nint info) => Of(AggregateApi.AggregateFunctionGetExtraInfo(info));

    public void Dispose()
    {
        nint function = Function;
        AggregateApi.DestroyAggregateFunction(&function);
        GCHandle<Binding>.FromIntPtr(Handle).Dispose();
        GroupTable.DropAll(Groups);
    }
}
