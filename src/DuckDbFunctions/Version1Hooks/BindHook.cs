using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Hosts;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Version1Hooks;

/// <summary>
/// Gives each bound call a <see cref="Binding"/> for its connection, which the C API never names. The hook stands in
/// for the C++ bind, which gets the connection and the call's own copy of the function. That copy gets new extra info,
/// which DuckDB frees with the statement's plan, and so tells that the statement is over.
/// </summary>
internal static unsafe class BindHook
{
    private static delegate* unmanaged[Cdecl]<nint, nint, nint*, nint, nint> original;
    private static FunctionLayout layout = null!;

    [ThreadStatic]
    private static BindingPool? lastAsked;

    /// <summary>
    /// Bind returns a C++ object through a hidden pointer. On x64 that is a first argument. On Arm it has a register
    /// of its own that C# cannot pass on, so there every connection shares the binding that was registered.
    /// </summary>
    public static bool IsAvailable => RuntimeInformation.ProcessArchitecture == Architecture.X64;

    public static void Install(nint* function, FunctionLayout found)
    {
        if (IsAvailable)
        {
            layout = found;
            original = (delegate* unmanaged[Cdecl]<nint, nint, nint*, nint, nint>)function[layout.Bind];
            function[layout.Bind] = (nint)(delegate* unmanaged[Cdecl]<nint, nint, nint*, nint, nint>)&Bind;
        }
    }

    /// <summary>Called by the state_size callback, which is how the hook learns whose function it holds.</summary>
    public static void NoteAsked(BindingPool pool) => lastAsked = pool;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static nint Bind(nint result, nint context, nint* function, nint arguments)
    {
        // The C++ bind only notes the extra info of the function that it is given, for every later callback.
        nint* noted = function;
        try
        {
            // In a forked child state_size throws, which it may not do under this frame.
            if (!Fork.Happened)
            {
                LentBinding binding = PoolOf(function).Lend(context);
                ReturnWhenFreed(function, binding);
                noted = (nint*)binding.Function;
            }
        }
        catch (OutOfMemoryException)
        {
            // The call keeps the binding that it has, which gives the same results.
        }

        return original(result, context, noted, arguments);
    }

    private static BindingPool PoolOf(nint* function)
    {
        _ = ((delegate* unmanaged[Cdecl]<nint*, ulong>)function[layout.StateSize])(function);
        return lastAsked!;
    }

    /// <summary>Swaps extra info with a new function, so that DuckDB itself updates the reference counts.</summary>
    private static void ReturnWhenFreed(nint* function, Binding binding)
    {
        nint donor = Registration.CreateAggregate(binding, &Return);
        (nint, nint)* theirs = ((nint, nint)*)(function + layout.Info);
        (nint, nint)* ours = ((nint, nint)*)((nint*)donor + layout.Info);
        (*theirs, *ours) = (*ours, *theirs);
        AggregateApi.DestroyAggregateFunction(&donor);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Return(nint handle)
    {
        try
        {
            if (!Fork.Happened && Binding.Of(handle) is LentBinding binding)
            {
                binding.Pool.TakeBack(binding);
            }
        }
        catch (OutOfMemoryException)
        {
            // What is left of its groups is dropped at the buffer limit.
        }
    }
}
