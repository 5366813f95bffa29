using System.Runtime.InteropServices;

namespace DuckDbFunctions.Memory;

/// <summary>
/// Linux's huge pages. Clearing a new one takes longer than filling it, so some are kept for the next query. The kernel
/// is told that it may take those back whenever it needs the memory.
/// </summary>
internal static unsafe partial class HugePages
{
    public const int Size = 2 << 20;

    /// <summary>256 MiB.</summary>
    private const int MostSpare = 128;

    private const int ReadWrite = 3;
    private const int PrivateAnonymous = 0x22;
    private const int AdviseFree = 8;
    private const int AdviseHuge = 14;

    private static readonly Lock SpareLock = new();
    private static readonly Stack<nint> Spare = new(MostSpare);

    /// <summary>A page that may hold anything.</summary>
    public static byte* Take()
    {
        lock (SpareLock)
        {
            if (Spare.TryPop(out nint page))
            {
                return (byte*)page;
            }
        }

        return MapNew();
    }

    public static void Release(byte* page)
    {
        lock (SpareLock)
        {
            if (Spare.Count < MostSpare && Advise(page, Size, AdviseFree) == 0)
            {
                Spare.Push((nint)page);
                return;
            }
        }

        _ = Unmap(page, Size);
    }

    /// <summary>
    /// A cleared array for reading and writing at random, which in small pages waits mostly for the page tables. The
    /// advice changes no byte, so it does no harm if the array moves.
    /// </summary>
    public static T[] NewArray<T>(int length)
        where T : unmanaged
    {
        T[] array = new T[length];
        long bytes = (long)length * sizeof(T);
        if (OperatingSystem.IsLinux() && bytes >= 2 * Size)
        {
            fixed (T* start = array)
            {
                long lead = -(long)start & (Size - 1);
                _ = Advise((byte*)start + lead, (nuint)((bytes - lead) / Size * Size), AdviseHuge);
            }
        }

        return array;
    }

    private static byte* MapNew()
    {
        byte* mapped = Map(null, 2 * Size, ReadWrite, PrivateAnonymous, -1, 0);
        if ((nint)mapped == -1)
        {
            throw new InsufficientMemoryException();
        }

        // Only an aligned range can be a huge page. If the kernel declines the advice, ordinary pages serve.
        nuint lead = (nuint)(-(nint)mapped & (Size - 1));
        _ = lead > 0 ? Unmap(mapped, lead) : 0;
        _ = Unmap(mapped + lead + Size, Size - lead);
        _ = Advise(mapped + lead, Size, AdviseHuge);
        return mapped + lead;
    }

    [LibraryImport("libc", EntryPoint = "mmap")]
    private static partial byte* Map(byte* address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(byte* address, nuint length);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(byte* address, nuint length, int advice);
}
