using DpAggregate.Privacy.Sampling;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Hosts;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions;

/// <summary>Adds the SQL functions to a database's system catalog, which is in memory only.</summary>
internal static unsafe class Registration
{
    private static nint FreeBinding => (nint)(delegate* unmanaged[Cdecl]<nint, void>)&Callbacks.FreeBinding;

    /// <param name="connection">A <c>duckdb_connection</c>.</param>
    /// <param name="testNoise">Makes each group's noise in a test. No public entry point passes it.</param>
    public static void Register(nint connection, Func<Noise>? testNoise = null)
    {
        // A bad limit in the environment fails here, and not in some later query.
        _ = BufferLimit.Bytes;
        Host host = Host.Detect();
        foreach (SqlFunction function in Enum.GetValues<SqlFunction>())
        {
            Binding[] bindings = Array.ConvertAll(Overload.Of(function), overload =>
                host.CreateBinding(overload, Callbacks.Aggregate, testNoise)
            );
            string name = bindings[0].Overload.Name;
            if (function == SqlFunction.Plan)
            {
                RegisterScalars(connection, name, bindings);
            }
            else
            {
                RegisterAggregates(connection, name, bindings);
            }
        }
    }

    /// <param name="connection">A <c>duckdb_connection</c>.</param>
    /// <param name="name">The function's name in SQL.</param>
    /// <param name="bindings">Its overloads.</param>
    public static void RegisterAggregates(nint connection, string name, Binding[] bindings)
    {
        fixed (byte* text = Api.Utf8(name))
        {
            nint set = AggregateApi.CreateAggregateFunctionSet(text);
            int state = 0;
            foreach (Binding binding in bindings)
            {
                nint function = CreateAggregate(binding, &Callbacks.FreeBinding);
                AggregateApi.AggregateFunctionSetName(function, text);
                SetSignature(function, binding.Overload);
                binding.Host.Complete(function, binding.Overload);
                state |= AggregateApi.AddAggregateFunctionToSet(set, function);
                AggregateApi.DestroyAggregateFunction(&function);
            }

            state |= AggregateApi.RegisterAggregateFunctionSet(connection, set);
            AggregateApi.DestroyAggregateFunctionSet(&set);
            CheckRegistered(state, name);
        }
    }

    /// <summary>A function with only its callbacks and its extra info.</summary>
    public static nint CreateAggregate(Binding binding, delegate* unmanaged[Cdecl]<nint, void> whenFreed)
    {
        nint function = AggregateApi.CreateAggregateFunction();
        AggregateApi.AggregateFunctionSetFunctions(
            function,
            (delegate* unmanaged[Cdecl]<nint, ulong>)&Callbacks.StateSize,
            binding.Callbacks.Initialize,
            binding.Callbacks.Update,
            binding.Callbacks.Combine,
            binding.Callbacks.Finish
        );
        AggregateApi.AggregateFunctionSetExtraInfo(function, binding.Handle, (nint)whenFreed);
        return function;
    }

    private static void SetSignature(nint function, Overload overload)
    {
        foreach (SqlType parameter in overload.Parameters())
        {
            parameter.PassTo(AggregateApi.AggregateFunctionAddParameter, function);
        }

        Results.TypeOf(overload).PassTo(AggregateApi.AggregateFunctionSetReturnType, function);
        AggregateApi.AggregateFunctionSetSpecialHandling(function);
    }

    private static void CheckRegistered(int state, string name) =>
        Api.Check(state, $"register {name}; a function of that name may exist already");

    private static void RegisterScalars(nint connection, string name, Binding[] bindings)
    {
        fixed (byte* text = Api.Utf8(name))
        {
            nint set = ScalarApi.CreateScalarFunctionSet(text);
            int state = 0;
            foreach (Binding binding in bindings)
            {
                nint function = ScalarApi.CreateScalarFunction();
                ScalarApi.ScalarFunctionSetName(function, text);
                foreach (SqlType parameter in binding.Overload.Parameters())
                {
                    parameter.PassTo(ScalarApi.ScalarFunctionAddParameter, function);
                }

                Results.TypeOf(binding.Overload).PassTo(ScalarApi.ScalarFunctionSetReturnType, function);
                ScalarApi.ScalarFunctionSetFunction(
                    function,
                    (delegate* unmanaged[Cdecl]<nint, nint, nint, void>)&Callbacks.Plan
                );
                ScalarApi.ScalarFunctionSetSpecialHandling(function);
                ScalarApi.ScalarFunctionSetExtraInfo(function, binding.Handle, FreeBinding);
                state |= ScalarApi.AddScalarFunctionToSet(set, function);
                ScalarApi.DestroyScalarFunction(&function);
            }

            state |= ScalarApi.RegisterScalarFunctionSet(connection, set);
            ScalarApi.DestroyScalarFunctionSet(&set);
            CheckRegistered(state, name);
        }
    }
}
