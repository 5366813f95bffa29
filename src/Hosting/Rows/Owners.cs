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

        private readonly int[] ends = new int[MostIds];
        private readonly int[] personOfRow = new int[MostIds];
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
            Span<int> found = personOfRow.AsSpan(0, count);
            numbers.NumberAll(new Ids(bytes, ends), from: 0, found);
            foreach (int person in found)
            {
                people.Add(person);
            }

            (count, length) = (0, 0);
        }
    }

    /// <summary>A row with no label gets -1, which is <see cref="RowBuffer.NoOne"/>.</summary>
    private readonly struct Ids(byte[] bytes, int[] ends) : ILabelColumn
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool HasLabel(int row) => !Label(row).IsEmpty;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ReadOnlySpan<byte> Label(int row) => bytes.AsSpan(Offsets.RangeOf(ends, row));
    }
}
