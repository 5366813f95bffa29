using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DpAggregate.Requests;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Sketches;

/// <summary>
/// Gives each distinct key a number, from 0 up. Each part of the key is numbered by itself, so ('Fire', 'female') may
/// become (3, 0), and those lists of numbers are then numbered in turn. So each value's text is made only once.
/// </summary>
internal sealed class CellNumbers
{
    /// <summary>The most rows that <see cref="Number"/> takes at once.</summary>
    public const int MostRows = 512;

    /// <summary>A string's header, and its place in a list that has room to grow.</summary>
    private const int BytesPerText = 40;

    /// <summary>For each part of the key, its distinct values other than NULL, which has the number -1.</summary>
    private readonly (LabelNumbers Numbers, List<string> Texts)[] parts;
    private readonly LabelNumbers cells = new();
    private long textBytes;

    public CellNumbers(int keyLength) =>
        parts = [.. Enumerable.Range(0, keyLength).Select(_ => (new LabelNumbers(), new List<string>()))];

    public int KeyLength => parts.Length;

    public long Bytes => cells.Size + parts.Sum(part => part.Numbers.Size) + textBytes;

    /// <summary>Finds the cell of each row from <paramref name="from"/> on.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Number(KeyReader keys, int from, Span<int> cellOfRow)
    {
        int length = CheckedLength(keys.Parts.Length);
        Span<int> numbers = stackalloc int[MostRows].Slice(0, cellOfRow.Length);
        Span<int> lists = stackalloc int[MostRows * SketchRequest.MostKeys];
        for (int part = 0; part < length; part++)
        {
            List<string> texts = parts[part].Texts;
            parts[part].Numbers.NumberAll(keys.Parts[part], from, numbers);
            for (int row = 0; row < numbers.Length; row++)
            {
                lists[(row * length) + part] = numbers[row];
                if (numbers[row] == texts.Count)
                {
                    AddText(texts, keys.Parts[part].Text(from + row));
                }
            }
        }

        cells.NumberAll(new NumberLists(lists, length), from: 0, cellOfRow);
    }

    /// <summary>Adds the keys of another table, and returns the number that each of its cells has here.</summary>
    public int[] AddAll(CellNumbers other)
    {
        int length = CheckedLength(other.KeyLength);
        int[] lists = new int[checked(other.cells.Count * length)];
        for (int part = 0; part < length; part++)
        {
            int[] numberHere = AddValues(part, other);
            for (int cell = 0; cell < other.cells.Count; cell++)
            {
                int number = other.ListOf(cell)[part];
                lists[(cell * length) + part] = number < 0 ? number : numberHere[number];
            }
        }

        int[] cellHere = new int[other.cells.Count];
        cells.NumberAll(new NumberLists(lists, length), from: 0, cellHere);
        return cellHere;
    }

    /// <summary>Each cell's key, as text.</summary>
    public string?[][] Keys()
    {
        string?[][] keys = new string?[cells.Count][];
        for (int cell = 0; cell < keys.Length; cell++)
        {
            ReadOnlySpan<int> list = ListOf(cell);
            keys[cell] = new string?[list.Length];
            for (int part = 0; part < list.Length; part++)
            {
                keys[cell][part] = list[part] < 0 ? null : parts[part].Texts[list[part]];
            }
        }

        return keys;
    }

    private int CheckedLength(int length) => length == KeyLength ? length : throw SketchRequest.BadKeys();

    private ReadOnlySpan<int> ListOf(int cell) => MemoryMarshal.Cast<byte, int>(cells[cell]);

    private int[] AddValues(int part, CellNumbers other)
    {
        int[] numberHere = parts[part].Numbers.AddAll(other.parts[part].Numbers);
        for (int value = 0; value < numberHere.Length; value++)
        {
            if (numberHere[value] == parts[part].Texts.Count)
            {
                AddText(parts[part].Texts, other.parts[part].Texts[value]);
            }
        }

        return numberHere;
    }

    private void AddText(List<string> texts, string text)
    {
        texts.Add(text);
        textBytes += BytesPerText + ((long)sizeof(char) * text.Length);
    }

    /// <summary>Lists of the same length, one after the other.</summary>
    private readonly ref struct NumberLists(ReadOnlySpan<int> numbers, int length) : ILabelColumn
    {
        private readonly ReadOnlySpan<int> numbers = numbers;

        public bool HasLabel(int row) => true;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ReadOnlySpan<byte> Label(int row) => MemoryMarshal.AsBytes(numbers.Slice(row * length, length));
    }
}
