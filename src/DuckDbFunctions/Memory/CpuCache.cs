using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace DuckDbFunctions.Memory;

/// <summary>Prefetches memory into the processor's cache. That is safe for any address, even null.</summary>
internal static unsafe class CpuCache
{
    public const int LineBytes = 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    public static void Fetch(void* start, int bytes)
    {
        for (int offset = 0; offset < bytes; offset += LineBytes)
        {
            Fetch((byte*)start + offset);
        }

        Fetch((byte*)start + bytes - 1);
    }
}
