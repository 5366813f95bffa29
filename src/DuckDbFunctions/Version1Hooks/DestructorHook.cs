using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Version1Hooks;

/// <summary>
/// Replaces the C++ destructor of states, which finds the C one through the call's bind data. A query without groups
/// frees that data before its states, so this one reads the states alone.
/// </summary>
internal static unsafe class DestructorHook
{
    public static void Install(nint* function, FunctionLayout layout) =>
        function[layout.Destructor] = (nint)(delegate* unmanaged[Cdecl]<nint, nint, ulong, void>)&Destroy;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Destroy(nint vector, nint inputData, ulong count) =>
        Callbacks.DestroyStates((State**)VectorApi.VectorGetData(vector), (int)count);
}
