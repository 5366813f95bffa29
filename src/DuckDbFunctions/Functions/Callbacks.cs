using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DuckDbFunctions.Hosts;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>Everything that DuckDB calls through its C API. No exception leaves these methods.</summary>
internal static unsafe class Callbacks
{
    public static AggregateCallbacks Aggregate =>
        new()
        {
            Initialize = &Initialize,
            Update = &Update,
            Combine = &Combine,
            Finish = &Finish,
        };

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static ulong StateSize(nint info)
    {
        if (!RefusedInFork(AggregateApi.AggregateFunctionSetError, info))
        {
            Binding.OfAggregate(info).OnStateSizeAsked();
        }

        return (ulong)sizeof(State);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void Initialize(nint info, State* state) => *state = default;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void Update(nint info, nint chunk, State** entries)
    {
        // Combine or finalize reports the fork.
        if (Fork.Happened)
        {
            return;
        }

        Binding binding = Binding.OfAggregate(info);
        Inputs inputs = binding.Host.InputsOf(chunk);
        if (inputs.Rows == 0)
        {
            return;
        }

        if (binding.Host.StatesOf(entries) is not RowStates states)
        {
            binding.LostRows = true;
            return;
        }

        try
        {
            using (GroupTable.Enter())
            {
                new Buffering(binding).Update(inputs, states);
            }

            GroupTable.KeepLimit();
        }
        catch (Exception error) when (binding.Host.UpdateMayFail)
        {
            Fail(AggregateApi.AggregateFunctionSetError, info, binding, error);
        }
        catch (Exception error)
        {
            binding.Failure = error;
            Buffering.MarkFailed(inputs.Rows, states);
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void Combine(nint info, State** sources, State** targets, ulong count)
    {
        if (RefusedInFork(AggregateApi.AggregateFunctionSetError, info))
        {
            return;
        }

        Binding binding = Binding.OfAggregate(info);
        try
        {
            using (GroupTable.Enter())
            {
                Buffering buffering = new(binding);
                GroupTable.Fetch(sources, (int)count);
                GroupTable.Fetch(targets, (int)count);
                for (ulong i = 0; i < count; i++)
                {
                    buffering.Combine(sources[i], targets[i]);
                }
            }

            GroupTable.KeepLimit();
        }
        catch (Exception error)
        {
            Fail(AggregateApi.AggregateFunctionSetError, info, binding, error);
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void Finish(nint info, State** states, nint result, ulong count, ulong offset)
    {
        if (RefusedInFork(AggregateApi.AggregateFunctionSetError, info))
        {
            return;
        }

        Binding binding = Binding.OfAggregate(info);
        try
        {
            using GroupTable.Use use = GroupTable.Enter();
            Finalizing.Finish(binding, states, (int)count, new OutputVector(result), (long)offset);
        }
        catch (Exception error)
        {
            Fail(AggregateApi.AggregateFunctionSetError, info, binding, error);
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void Plan(nint info, nint chunk, nint result)
    {
        if (RefusedInFork(ScalarApi.ScalarFunctionSetError, info))
        {
            return;
        }

        Binding binding = Binding.Of(ScalarApi.ScalarFunctionGetExtraInfo(info));
        try
        {
            Inputs inputs = new(chunk);
            for (int row = 0; row < inputs.Rows; row++)
            {
                long? count = inputs[0].Number(row) is double number and >= 0 ? (long)number : null;
                Arguments arguments = Arguments.Read(binding.Overload, ValueKind.Real, scale: null, inputs, row);
                Results.Write(new OutputVector(result), row, new Estimator(arguments.ToRequest()).Forecast(count));
            }
        }
        catch (Exception error)
        {
            Fail(ScalarApi.ScalarFunctionSetError, info, binding, error);
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void Destroy(State** states, ulong count) => DestroyStates(states, (int)count);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    public static void FreeBinding(nint handle)
    {
        try
        {
            if (!Fork.Happened)
            {
                Binding.Of(handle).Free();
            }
        }
        catch (OutOfMemoryException)
        {
            // What is left of its groups is dropped at the buffer limit.
        }
    }

    public static void DestroyStates(State** states, int count)
    {
        try
        {
            if (!Fork.Happened)
            {
                using GroupTable.Use use = GroupTable.Enter();
                GroupTable.Destroy(states, count);
            }
        }
        catch (OutOfMemoryException)
        {
            // A destructor cannot report an error. What it left is dropped later, like any abandoned group.
        }
    }

    /// <summary>In a forked child, sets the error and returns true.</summary>
    public static bool RefusedInFork(delegate* unmanaged[Cdecl]<nint, byte*, void> setError, nint info)
    {
        if (!Fork.Happened)
        {
            return false;
        }

        fixed (byte* message = Fork.Message)
        {
            setError(info, message);
        }

        return true;
    }

    private static void Fail(
        delegate* unmanaged[Cdecl]<nint, byte*, void> setError,
        nint info,
        Binding binding,
        Exception error
    )
    {
        // Only this project's own messages are known to hold no data.
        string cause = CauseOf(error) switch
        {
            OutOfMemoryException => BufferLimit.Exceeded,
            OperationCanceledException => "Interrupted!",
            (DpArgumentException or InvalidOperationException) and Exception known => known.Message,
            Exception unknown => $"internal error ({unknown.GetType().Name}). Please report it.",
        };
        fixed (byte* message = Api.Utf8($"{binding.Overload.Name}: {cause}"))
        {
            setError(info, message);
        }
    }

    /// <summary>Several workers may fail at once, and for the same cause.</summary>
    private static Exception CauseOf(Exception error) => error.InnerException is { } inner ? CauseOf(inner) : error;
}
