using DpAggregate.Privacy.Sampling;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Version1Hooks;

/// <summary>
/// The binding that an overload is registered with. It lends a further one to each connection that calls it. All the
/// calls of one connection share that, since DuckDB draws once for two equal calls only if their extra info is the
/// same. A binding that comes back is kept until the database closes, since DuckDB's bind data still points to it.
/// </summary>
internal sealed class BindingPool(
    HookedHost host,
    Overload overload,
    AggregateCallbacks callbacks,
    Func<Noise>? testNoise
) : Binding(host, overload, callbacks, testNoise)
{
    private readonly Lock poolLock = new();
    private readonly Dictionary<nint, LentBinding> lent = [];
    private readonly Stack<LentBinding> idle = [];

    public override void OnStateSizeAsked() => BindHook.NoteAsked(this);

    public bool IsLentTo(nint context)
    {
        lock (poolLock)
        {
            return lent.ContainsKey(context);
        }
    }

    public LentBinding Lend(nint context)
    {
        lock (poolLock)
        {
            if (!lent.TryGetValue(context, out LentBinding? binding))
            {
                binding = idle.TryPop(out LentBinding? used) ? used : new LentBinding(this);
                binding.Context = context;
                lent.Add(context, binding);
            }

            binding.Borrowers++;
            return binding;
        }
    }

    /// <summary>
    /// Notes that a bound call is gone. After the last one, nothing can update or finalize the binding's states, so
    /// the groups that DuckDB did not destroy are freed.
    /// </summary>
    public void TakeBack(LentBinding binding)
    {
        lock (poolLock)
        {
            if (--binding.Borrowers > 0)
            {
                return;
            }

            lent.Remove(binding.Context);
            binding.Context = 0;
        }

        GroupTable.DropAll(binding.Groups);
        binding.Calls.Clear();
        lock (poolLock)
        {
            idle.Push(binding);
        }
    }

    /// <summary>No binding is lent when the database closes.</summary>
    public override void Free()
    {
        lock (poolLock)
        {
            while (idle.TryPop(out LentBinding? binding))
            {
                binding.Free();
            }
        }

        base.Free();
    }
}
