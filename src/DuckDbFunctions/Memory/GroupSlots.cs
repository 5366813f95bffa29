using System.Runtime.CompilerServices;

namespace DuckDbFunctions.Memory;

/// <summary>
/// Numbered places for groups, in pages that never move and are given back when they are empty. Any thread may read a
/// slot. Taking and freeing them is for one thread at a time.
/// </summary>
internal sealed class GroupSlots
{
    private const int PageBits = 10;
    private const int PageLength = 1 << PageBits;

    /// <summary>Stands for every page that is not in use. None of its slots is ever taken.</summary>
    private static readonly Page Vacant = new();

    private volatile Page[] pages = [Vacant];

    /// <summary>The last page that was emptied. It is kept, since the next group often needs a page again.</summary>
    private Page? spare;

    /// <summary>All pages before this one are full.</summary>
    private int firstWithRoom;

    /// <summary>Slot 0 stands for no group, and so is taken for good.</summary>
    public GroupSlots() => Take();

    /// <summary>No slot from this one on was ever taken.</summary>
    public int End => pages.Length << PageBits;

    public int PagesInUse => pages.Count(page => page != Vacant);

    public ref GroupBuffer this[int slot]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref pages[slot >> PageBits].Groups[slot & (PageLength - 1)];
    }

    public int Take()
    {
        while (firstWithRoom < pages.Length && pages[firstWithRoom].Free.Count == 0)
        {
            firstWithRoom++;
        }

        if (firstWithRoom == pages.Length)
        {
            pages = [.. pages, .. Enumerable.Repeat(Vacant, pages.Length)];
        }

        if (pages[firstWithRoom] == Vacant)
        {
            pages[firstWithRoom] = spare ?? new Page();
            spare = null;
        }

        return (firstWithRoom << PageBits) + pages[firstWithRoom].Free.Pop();
    }

    /// <summary>It needs no memory, and so cannot fail.</summary>
    public void Free(int slot)
    {
        int number = slot >> PageBits;
        Page page = pages[number];
        this[slot] = default;
        page.Free.Push(slot & (PageLength - 1));
        firstWithRoom = Math.Min(firstWithRoom, number);
        if (page.Free.Count == PageLength)
        {
            spare = page;
            pages[number] = Vacant;
        }
    }

    private sealed class Page
    {
        /// <summary>The garbage collector never copies a pinned array.</summary>
        public GroupBuffer[] Groups { get; } = GC.AllocateArray<GroupBuffer>(PageLength, pinned: true);

        public Stack<int> Free { get; } = new(Enumerable.Range(0, PageLength).Reverse());
    }
}
