using System.Numerics;
using System.Runtime.CompilerServices;

namespace DpAggregate.Selection.Vectorized;

/// <summary>
/// Sends values to buckets in order: a larger value never gets a lower bucket. The range of a sample is cut into
/// equal slots of ordered bits, and each slot into as many buckets as its share of the sample deserves.
/// </summary>
internal sealed unsafe class BucketMap
{
    /// <summary>
    /// The most values in one call of <see cref="Classify"/>; their buckets stay in the first-level cache.
    /// </summary>
    public const int Batch = 512;

    /// <summary>Enough for each binary exponent to have a slot when the sample has both signs.</summary>
    private const int MostSlots = 4096;

    private readonly double lowest;
    private readonly double highest;
    private readonly long origin;
    private readonly int slotShift;

    /// <summary>For each slot, a shift in the low half and in the high half what to add after shifting.</summary>
    private readonly long[] slots;

    /// <param name="sample">Ascending, and not empty.</param>
    /// <param name="buckets">About how many to make.</param>
    public BucketMap(double[] sample, int buckets)
    {
        lowest = sample[0];
        highest = sample[^1];

        // Ties sit on round numbers, and the edges of their cells just beside them. An odd origin keeps both in one
        // bucket.
        ulong width = (ulong)(OrderedBits.Of(highest) - OrderedBits.Of(lowest));
        origin = OrderedBits.Of(lowest) - (long)(Math.Min(width / 3, 0x5_5555_5555_5555));
        ulong last = Offset(highest);
        slotShift = Math.Max(
            0,
            BitOperations.Log2(last) + 1 - BitOperations.Log2((uint)Math.Clamp(buckets / 2, 2, MostSlots))
        );
        slots = new long[(int)(last >> slotShift) + 1];
        for (int slot = 0, next = 0; slot < slots.Length; slot++)
        {
            int from = next;
            while (next < sample.Length && (int)(Offset(sample[next]) >> slotShift) == slot)
            {
                next++;
            }

            int splits = Math.Min(
                slotShift,
                BitOperations.Log2((ulong)(3L * (next - from) * buckets / (2 * sample.Length)))
            );
            int shift = slotShift - splits;
            slots[slot] = ((long)(Count - (slot << splits)) << 32) | (uint)shift;
            Count += 1 << splits;
        }
    }

    public int Count { get; }

    public int Of(double value) => Lookup(Offset(Math.Clamp(value, lowest, highest)));

    /// <summary>
    /// Writes the bucket of each value. The same as <see cref="Of"/>, several values to an instruction.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Classify(double* values, int count, long* buckets)
    {
        int whole = count - (count % Vector<double>.Count);
        Vector<double> low = new(lowest);
        Vector<double> high = new(highest);
        Vector<long> start = new(origin);
        Vector<long> magnitude = new(long.MaxValue);
        for (int i = 0; i < whole; i += Vector<double>.Count)
        {
            // The sign comes from a comparison of doubles, since SSE2, which the native build keeps to, has none for
            // 64-bit integers.
            Vector<double> clamped = Vector.MinNative(Vector.MaxNative(Vector.Load(values + i), low), high);
            Vector<long> sign = Vector.LessThan(clamped, Vector<double>.Zero);
            (((Vector.AsVectorInt64(clamped) & magnitude) ^ sign) - sign - start).Store(buckets + i);
        }

        int shift = slotShift;
        fixed (long* table = slots)
        {
            for (nint i = 0; i < whole; i++)
            {
                ulong offset = (ulong)buckets[i];
                long slot = table[offset >> shift];
                buckets[i] = (uint)(offset >> (int)slot) + (uint)(slot >> 32);
            }
        }

        for (int i = whole; i < count; i++)
        {
            buckets[i] = Of(values[i]);
        }
    }

    private ulong Offset(double value) => (ulong)(OrderedBits.Of(value) - origin);

    private int Lookup(ulong offset)
    {
        long slot = slots[offset >> slotShift];
        return (int)(offset >> (int)slot) + (int)(slot >> 32);
    }
}
