using System.Runtime.InteropServices;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>
/// The rows that one state was given, with numbers of its own for cells and people. Combining states shares their
/// parts and copies nothing. A part that is shared never changes again.
/// </summary>
internal sealed unsafe class TablePart
{
    private const int FirstBlockRows = 16;

    /// <summary>Estimates of the managed memory, with the room that collections keep for growth.</summary>
    private const int BytesWhenEmpty = 400;
    private const int BytesPerCell = 200;
    private const int BytesPerPerson = 100;

    private readonly Dictionary<byte[], int> cellOfKey = new(SameBytes.Instance);
    private readonly Dictionary<UserId, int> numberOfPerson = [];
    private int owners = 1;
    private long rows;
    private long managedBytes;

    public TablePart() => Charge(BytesWhenEmpty);

    public bool IsShared { get; private set; }

    /// <summary>The number of each cell, by the bytes of its key.</summary>
    public IReadOnlyDictionary<byte[], int> CellOfKey => cellOfKey;

    /// <summary>The text of each cell's key.</summary>
    public List<string?[]> Keys { get; } = [];

    public IReadOnlyDictionary<UserId, int> NumberOfPerson => numberOfPerson;

    public List<RowBlock> Blocks { get; } = [];

    public long Bytes => managedBytes + Blocks.Sum(block => block.Bytes);

    /// <summary>Adds the chunk's rows from <paramref name="from"/> up to, but without, <paramref name="to"/>.</summary>
    public void Add(in TableChunk chunk, int from, int to)
    {
        Dictionary<byte[], int>.AlternateLookup<ReadOnlySpan<byte>> cells = cellOfKey.GetAlternateLookup<
            ReadOnlySpan<byte>
        >();
        for (int row = from; row < to; row++)
        {
            // A cell exists even if its rows are all skipped: with public keys, it is released all the same.
            ReadOnlySpan<byte> key = chunk.Keys.Bytes(row);
            if (!cells.TryGetValue(key, out int cell))
            {
                cell = AddCell(key, chunk.Keys.Text(row));
            }

            if (!double.IsNaN(chunk.Values[row]))
            {
                AddRow(chunk, row, cell);
            }
        }
    }

    public TablePart Share()
    {
        IsShared = true;
        Interlocked.Increment(ref owners);
        return this;
    }

    /// <summary>Returns the bytes to take off <see cref="BufferLimit"/>, which only the last owner does.</summary>
    public long Release() =>
        Interlocked.Decrement(ref owners) > 0 ? 0 : managedBytes + Blocks.Sum(block => block.Free());

    private int AddCell(ReadOnlySpan<byte> key, string?[] text)
    {
        cellOfKey.Add(key.ToArray(), Keys.Count);
        Keys.Add(text);

        // The bytes are kept once as they are, and once as text of two bytes a character.
        Charge(BytesPerCell + (3L * key.Length));
        return Keys.Count - 1;
    }

    private void AddRow(in TableChunk chunk, int row, int cell)
    {
        UserId? person = chunk.People?.Read(row);
        if (chunk.People.HasValue && person is null)
        {
            return;
        }

        RowBlock block = Blocks.Count > 0 && !Blocks[^1].IsFull ? Blocks[^1] : AddBlock(chunk);
        block.Values[block.Count] = chunk.Values[row];
        block.Cells[block.Count] = cell;
        if (person is UserId id)
        {
            block.People[block.Count] = NumberOf(id);
        }

        if (chunk.Weights is InputVector weights)
        {
            block.Weights[block.Count] = weights.Number(row) is double weight and > 0 ? weight : 0;
        }

        block.Count++;
        rows++;
    }

    /// <summary>A part grows by a quarter, which bounds the room that it never uses.</summary>
    private RowBlock AddBlock(in TableChunk chunk)
    {
        Blocks.EnsureCapacity(Blocks.Count + 1);
        Blocks.Add(new RowBlock(Math.Max(FirstBlockRows, rows / 4), chunk.Weights.HasValue, chunk.People.HasValue));
        return Blocks[^1];
    }

    private int NumberOf(UserId person)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numberOfPerson, person, out bool known);
        if (!known)
        {
            number = numberOfPerson.Count - 1;
            Charge(BytesPerPerson + (2L * (person.Text?.Length ?? 0)));
        }

        return number;
    }

    private void Charge(long bytes)
    {
        managedBytes += bytes;
        BufferLimit.Add(bytes);
    }
}
