using System.Runtime.CompilerServices;
using DuckDbFunctions.Memory;

namespace DpSqlQuantiles.Rows;

/// <summary>
/// The person of each row, as a number. With millions of people, looking up an id takes longer than reading its row.
/// So another thread numbers one batch of ids while the reader fills the next.
/// </summary>
internal sealed class Owners
{
    private readonly LabelNumbers numbers = new();
    private readonly BlockList<int> people = new();
    private Batch filling = new();
    private Batch handedOver = new();
    private Task numbering = Task.CompletedTask;

    /// <summary>The memory that it holds. Like <see cref="IsFull"/>, it is up to two batches behind.</summary>
    public long Size { get; private set; }

    public bool IsFull { get; private set; }

    /// <summary>Adds a row. An empty id stands for <see cref="RowBuffer.NoOne"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<byte> id)
    {
        filling.Add(id);
        if (filling.IsFull)
        {
            HandOver();
        }
    }

    /// <summary>Numbers all rows so far. It returns each row's person, and each person's id.</summary>
    public (BlockList<int> OfRows, LabelNumbers Ids) Finish()
    {
        numbering.GetAwaiter().GetResult();
        filling.Number(numbers, people);
        return (people, numbers);
    }

    private void HandOver()
    {
        numbering.GetAwaiter().GetResult();
        (Size, IsFull) = (numbers.Size, numbers.IsFull);
        (filling, handedOver) = (handedOver, filling);
        numbering = Task.Run(() => handedOver.Number(numbers, people));
    }

    private sealed class Batch
    {
        private const int MostIds = 1 << 15;
        private const int MostBytes = 1 << 20;

        /// <summary>Nearly every look-up misses the cache. The processor can wait for this many together.</summary>
        private const int Prefetched = 64;

        private readonly int[] ends = new int[MostIds];
        private byte[] bytes = new byte[256];
        private int count;
        private int length;

        public bool IsFull => count == MostIds || length >= MostBytes;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(ReadOnlySpan<byte> id)
        {
            if (length + id.Length > bytes.Length)
            {
                Array.Resize(ref bytes, 2 * (length + id.Length));
            }

            id.CopyTo(bytes.AsSpan(length));
            length += id.Length;
            ends[count++] = length;
        }

        /// <summary>Appends the number of each id to <paramref name="people"/>, and empties the batch.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Number(LabelNumbers numbers, BlockList<int> people)
        {
            Span<ulong> room = stackalloc ulong[Prefetched];
            for (int first = 0; first < count; first += Prefetched)
            {
                Span<ulong> heads = room[..Math.Min(Prefetched, count - first)];
                for (int index = 0; index < heads.Length; index++)
                {
                    heads[index] = LabelNumbers.HeadOf(Id(first + index));
                }

                numbers.Prefetch(heads);
                for (int index = 0; index < heads.Length; index++)
                {
                    ReadOnlySpan<byte> id = Id(first + index);
                    people.Add(id.IsEmpty ? RowBuffer.NoOne : numbers.NumberOf(id, heads[index]));
                }
            }

            (count, length) = (0, 0);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ReadOnlySpan<byte> Id(int index) => bytes.AsSpan(Offsets.RangeOf(ends, index));
    }
}
