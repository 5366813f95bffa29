using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace DuckDbFunctions.Memory;

/// <summary>
/// A hash table that gives each distinct label, such as a person's id, a number from 0 up. A dictionary of strings
/// would do, but with millions of people it spends most of its time on allocations and cache misses.
/// </summary>
internal sealed class LabelNumbers
{
    private const int HeadLength = sizeof(ulong);

    /// <summary>How many labels are prefetched together.</summary>
    private const int BatchRows = 256;

    /// <summary>A table of up to this many slots stays in the cache, and needs no prefetch.</summary>
    private const int SlotsInCache = 16_384;

    /// <summary>2⁶⁴ divided by the golden ratio. Multiplying by it spreads all bits over the highest.</summary>
    private const ulong Spread = 0x9E3779B97F4A7C15;

    /// <summary>Without it, someone could write many ids that have one hash, and so stall a run.</summary>
    private static readonly ulong Salt = (ulong)Random.Shared.NextInt64();

    private readonly List<int> ends = [];
    private byte[] bytes = new byte[256];
    private Slot[] slots = new Slot[64];
    private bool hasLongLabels;

    /// <summary>A hash shifted right by this is a place in <see cref="slots"/>.</summary>
    private int shift = 64 - 6;

    public int Count => ends.Count;

    /// <summary>The memory that it holds.</summary>
    public long Size => bytes.LongLength + (sizeof(int) * (long)ends.Capacity) + (16 * slots.LongLength);

    /// <summary>Whether one of its arrays is too large to double again.</summary>
    public bool IsFull => bytes.Length >= 1 << 30 || slots.Length >= 1 << 30;

    public ReadOnlySpan<byte> this[int number] => bytes.AsSpan(Start(number)..ends[number]);

    /// <summary>The label's number, which is a new one if it has none yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int NumberOf(ReadOnlySpan<byte> label) => NumberOf(label, HeadOf(label));

    /// <summary>The same, for a label whose <see cref="HeadOf"/> is known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int NumberOf(ReadOnlySpan<byte> label, ulong head)
    {
        ref Slot slot = ref SlotFor(label, head);
        if (slot.IsTaken)
        {
            return slot.Number;
        }

        slot = new Slot(head, label.Length, Count + 1);
        Store(label);
        return Count - 1;
    }

    /// <summary>Numbers the labels of the rows from <paramref name="from"/> on. A row with no label gets -1.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void NumberAll<TColumn>(TColumn column, int from, Span<int> numbers)
        where TColumn : struct, ILabelColumn, allows ref struct
    {
        Span<ulong> batch = stackalloc ulong[BatchRows];
        for (int first = 0; first < numbers.Length; first += BatchRows)
        {
            Span<ulong> heads = batch[..Math.Min(BatchRows, numbers.Length - first)];
            Span<int> found = numbers.Slice(first, heads.Length);
            NumberBatch(column, from + first, heads, found);
        }
    }

    /// <summary>Adds the labels of another table, and returns the number that each of them has here.</summary>
    public int[] AddAll(LabelNumbers other)
    {
        int[] numbers = new int[other.Count];
        NumberAll(new StoredLabels(other), from: 0, numbers);
        return numbers;
    }

    /// <summary>The label's number, or null if it has none.</summary>
    public int? Find(ReadOnlySpan<byte> label) =>
        SlotFor(label, HeadOf(label)) is { IsTaken: true } slot ? slot.Number : null;

    /// <summary>
    /// The 64 bits that a slot keeps of a label. Two labels of the same length, up to 8 bytes, are equal exactly when
    /// their heads are. For a longer label the head is a hash, and the bytes must be compared too.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HeadOf(ReadOnlySpan<byte> label)
    {
        if (label.Length >= HeadLength)
        {
            ulong hash = Salt;
            for (ReadOnlySpan<byte> rest = label; rest.Length > HeadLength; rest = rest[HeadLength..])
            {
                hash = Mix(hash ^ BitConverter.ToUInt64(rest));
            }

            return hash ^ BitConverter.ToUInt64(label[^HeadLength..]);
        }

        if (label.Length >= sizeof(uint))
        {
            // The two halves overlap, and so hold every byte.
            return ((ulong)BitConverter.ToUInt32(label) << 32) | BitConverter.ToUInt32(label[^sizeof(uint)..]);
        }

        ulong head = 0;
        foreach (byte next in label)
        {
            head = (head << 8) | next;
        }

        return head;
    }

    /// <summary>Most labels are short and lie in their home slot, so their head and length are enough.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NumberBatch<TColumn>(TColumn column, int from, Span<ulong> heads, Span<int> numbers)
        where TColumn : struct, ILabelColumn, allows ref struct
    {
        Span<int> lengths = stackalloc int[BatchRows];
        for (int i = 0; i < heads.Length; i++)
        {
            bool hasLabel = column.HasLabel(from + i);
            ReadOnlySpan<byte> label = hasLabel ? column.Label(from + i) : [];
            heads[i] = HeadOf(label);
            lengths[i] = hasLabel ? label.Length : -1;
        }

        if (slots.Length > SlotsInCache)
        {
            Prefetch(heads);
            PrefetchLongLabels(hasLongLabels ? heads : []);
        }

        for (int i = 0; i < heads.Length; i++)
        {
            Slot home = slots[Home(heads[i])];
            bool isAtHome = home.Head == heads[i] && home.Length == lengths[i] && home.Length <= HeadLength;
            numbers[i] =
                isAtHome && home.IsTaken ? home.Number
                : lengths[i] < 0 ? -1
                : NumberOf(column.Label(from + i), heads[i]);
        }
    }

    /// <summary>Brings the slots of these heads into the cache. No read here waits for the one before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Prefetch(ReadOnlySpan<ulong> heads)
    {
        fixed (Slot* first = slots)
        {
            foreach (ulong head in heads)
            {
                Slot* home = first + Home(head);
                if (Sse.IsSupported)
                {
                    // A search often runs on into the next line of the cache.
                    CpuCache.Fetch(home);
                    CpuCache.Fetch(home + 2);
                }
                else
                {
                    Volatile.Read(ref *(int*)home);
                }
            }
        }
    }

    /// <summary>A long label is compared with the stored one, which takes two more reads from memory.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PrefetchLongLabels(ReadOnlySpan<ulong> heads)
    {
        Span<int> likely = stackalloc int[BatchRows];
        int count = 0;
        foreach (ulong head in heads)
        {
            int at = Home(head);
            while (slots[at].IsTaken && slots[at].Head != head)
            {
                at = (at + 1) & (slots.Length - 1);
            }

            likely[count] = slots[at].Number;
            count += slots[at].Length > HeadLength ? 1 : 0;
        }

        Span<int> starts = stackalloc int[BatchRows];
        for (int i = 0; i < count; i++)
        {
            starts[i] = Start(likely[i]);
        }

        foreach (int start in starts[..count])
        {
            // The compiler would drop a plain read whose value is not used.
            Volatile.Read(ref bytes[start]);
        }
    }

    /// <summary>The slot that holds the label, or else the free one where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slot SlotFor(ReadOnlySpan<byte> label, ulong head)
    {
        int at = Home(head);
        for (; slots[at].IsTaken; at = (at + 1) & (slots.Length - 1))
        {
            Slot slot = slots[at];
            bool looksEqual = slot.Head == head && slot.Length == label.Length;
            if (looksEqual && (label.Length <= HeadLength || label.SequenceEqual(this[slot.Number])))
            {
                break;
            }
        }

        return ref slots[at];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Home(ulong head) => (int)(Mix(head) >> shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong bits)
    {
        ulong mixed = bits * Spread;
        return (mixed ^ (mixed >> 32)) * Spread;
    }

    private int Start(int number) => number == 0 ? 0 : ends[number - 1];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(ReadOnlySpan<byte> label)
    {
        int start = Start(Count);
        if (label.Length > Array.MaxLength - start)
        {
            throw new InsufficientMemoryException();
        }

        int end = start + label.Length;
        if (end > bytes.Length)
        {
            Array.Resize(ref bytes, (int)Math.Min(BitOperations.RoundUpToPowerOf2((uint)end), Array.MaxLength));
        }

        label.CopyTo(bytes.AsSpan(start));
        ends.Add(end);
        hasLongLabels |= label.Length > HeadLength;

        // Each collision costs a mispredicted branch, so a table that fits the cache is kept nearly empty.
        double mostLoad = slots.Length < SlotsInCache ? 1 / 16.0 : 2 / 3.0;
        if (Count > mostLoad * slots.Length)
        {
            DoubleTheSlots();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DoubleTheSlots()
    {
        Slot[] old = slots;
        slots = HugePages.NewArray<Slot>(2 * old.Length);
        shift--;
        foreach (Slot slot in old)
        {
            if (slot.IsTaken)
            {
                int at = Home(slot.Head);
                while (slots[at].IsTaken)
                {
                    at = (at + 1) & (slots.Length - 1);
                }

                slots[at] = slot;
            }
        }
    }

    private readonly struct StoredLabels(LabelNumbers table) : ILabelColumn
    {
        public bool HasLabel(int row) => true;

        public ReadOnlySpan<byte> Label(int row) => table[row];
    }

    private readonly record struct Slot(ulong Head, int Length, int NumberPlusOne)
    {
        public bool IsTaken => NumberPlusOne > 0;

        public int Number => NumberPlusOne - 1;
    }
}
