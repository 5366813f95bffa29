using System.Runtime.InteropServices;

namespace DuckDbFunctions.Memory;

/// <summary>Native memory for rows, after a header that counts its owners. Rows that are shared never change.</summary>
internal unsafe struct NativeBlock
{
    /// <summary>The rows that make a block one huge page, which costs one page fault instead of 512.</summary>
    public const int LargestCapacity = (HugePages.Size / sizeof(double)) - 1;

    private int owners;

    public int Capacity { get; private set; }

    private readonly long Bytes => (Capacity + 1L) * sizeof(double);

    public static double* Rows(NativeBlock* block) => (double*)(block + 1);

    public static NativeBlock* Allocate(int capacity)
    {
        NativeBlock header = new() { owners = 1, Capacity = capacity };
        NativeBlock* block = (NativeBlock*)(
            IsMapped(capacity) ? HugePages.Take() : NativeMemory.Alloc((nuint)header.Bytes)
        );
        *block = header;
        BufferLimit.Add(header.Bytes);
        return block;
    }

    public static void Share(NativeBlock* block) => Interlocked.Increment(ref block->owners);

    /// <summary>Returns the bytes to take off <see cref="BufferLimit"/>, so that many blocks need one change.</summary>
    public static long Release(NativeBlock* block)
    {
        if (block == null || Interlocked.Decrement(ref block->owners) > 0)
        {
            return 0;
        }

        long bytes = block->Bytes;
        if (IsMapped(block->Capacity))
        {
            HugePages.Release((byte*)block);
        }
        else
        {
            NativeMemory.Free(block);
        }

        return bytes;
    }

    private static bool IsMapped(int capacity) => capacity == LargestCapacity && OperatingSystem.IsLinux();
}
