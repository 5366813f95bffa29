using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Functions;

/// <summary>The C callbacks of an aggregate: those of the real functions, or those of the self-test.</summary>
internal readonly unsafe struct AggregateCallbacks
{
    public required delegate* unmanaged[Cdecl]<nint, State*, void> Initialize { get; init; }

    public required delegate* unmanaged[Cdecl]<nint, nint, State**, void> Update { get; init; }

    public required delegate* unmanaged[Cdecl]<nint, State**, State**, ulong, void> Combine { get; init; }

    public required delegate* unmanaged[Cdecl]<nint, State**, nint, ulong, ulong, void> Finish { get; init; }
}
