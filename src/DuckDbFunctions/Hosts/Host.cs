using DpAggregate.Privacy.Sampling;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Hosts;

/// <summary>
/// How the DuckDB of this process calls an aggregate. This class uses only the stable C API, which is enough from
/// DuckDB 2.0 on. The virtual members are where 1.4 and 1.5 need more.
/// </summary>
internal unsafe class Host
{
    private static readonly Lock DetectionLock = new();
    private static Host? detected;

    /// <summary>The host that passed <see cref="Detect"/>.</summary>
    public static Host Current => detected!;

    /// <summary>Whether update may report an error itself. If not, combine or finalize reports it.</summary>
    public virtual bool UpdateMayFail => true;

    /// <summary>Throws unless this DuckDB has a supported version and passes the self-test.</summary>
    public static Host Detect()
    {
        lock (DetectionLock)
        {
            if (detected is null)
            {
                Fork.NoteProcess();
                Host host = For(HostVersion.Current);
                SelfTest.Run(host);
                detected = host;
            }

            return detected;
        }
    }

    public virtual Binding CreateBinding(Overload overload, AggregateCallbacks callbacks, Func<Noise>? testNoise) =>
        new(this, overload, callbacks, testNoise);

    /// <summary>Completes a <c>duckdb_aggregate_function</c> that is about to be registered.</summary>
    public virtual void Complete(nint function, Overload overload) =>
        AggregateApi.AggregateFunctionSetDestructor(
            function,
            (delegate* unmanaged[Cdecl]<State**, ulong, void>)&Callbacks.Destroy
        );

    /// <summary>The columns of the update that this thread is in.</summary>
    public virtual Inputs InputsOf(nint chunk) => new(chunk);

    /// <summary>The states of that update, or null if DuckDB passed them in a form that is not understood.</summary>
    public virtual RowStates? StatesOf(State** entries) => RowStates.OneForEachRow(entries);

    private static Host For(string version)
    {
        if (Version1Hooks.HookedHost.Supports(version))
        {
            return new Version1Hooks.HookedHost();
        }

        return HostVersion.IsTwo(version) ? new Host() : throw HostVersion.Refusal("");
    }
}
