using DpAggregate.Selection.Vectorized;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Version1Hooks;

/// <summary>A binding that serves one connection, and so knows when that is interrupted.</summary>
internal sealed unsafe class LentBinding : Binding
{
    public LentBinding(BindingPool pool)
        : base(pool.Host, pool.Overload, pool.Callbacks, pool.TestNoise)
    {
        Pool = pool;
        Function = Registration.CreateAggregate(this, whenFreed: null);
    }

    public BindingPool Pool { get; }

    /// <summary>A function that has this binding as its extra info.</summary>
    public nint Function { get; }

    /// <summary>The <c>ClientContext</c> of the connection that it is lent to, or 0.</summary>
    public nint Context { get; set; }

    /// <summary>How many of that connection's bound calls still exist.</summary>
    public int Borrowers { get; set; }

    public override Interruption Interruption => Context == 0 ? default : ((HookedHost)Host).InterruptionOf(Context);

    public override void OnStateSizeAsked() => BindHook.NoteAsked(Pool);

    public override void Free()
    {
        nint function = Function;
        AggregateApi.DestroyAggregateFunction(&function);
        base.Free();
    }
}
