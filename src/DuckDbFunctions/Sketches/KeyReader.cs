using System.Buffers.Binary;
using DpAggregate.Requests;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>Reads one chunk's <c>keys</c>: one value, a list, an array, or a row of mixed types.</summary>
internal sealed class KeyReader
{
    private const int NullLength = -1;

    private readonly InputVector keys;
    private readonly TypeId form;

    /// <summary>For each entry of a key, the vector that holds it. The entries of a list all lie in one.</summary>
    private readonly KeyColumn[] columns;
    private byte[] buffer = new byte[256];

    /// <summary>Throws for a type that cannot be a key.</summary>
    public KeyReader(InputVector keys)
    {
        using VectorType type = new(keys);
        this.keys = keys;
        form = type.Id;
        columns = form switch
        {
            TypeId.List => Repeat(keys.Child, ListLength(row: 0)),
            TypeId.Array => Repeat(keys.ArrayChild, type.ArrayLength),
            TypeId.Struct => [.. Enumerable.Range(0, type.MemberCount).Select(i => new KeyColumn(keys.Member(i)))],
            _ => [new KeyColumn(keys)],
        };
        CheckLength(columns.Length);
    }

    /// <summary>
    /// Bytes that stand for a row's key, and are much quicker to make than its text. Keys with the same bytes have the
    /// same text. The result lasts until the next call.
    /// </summary>
    public ReadOnlySpan<byte> Bytes(int row)
    {
        long first = FirstEntry(row);
        bool isNull = keys.IsNull(row);
        int used = 0;
        for (int i = 0; i < columns.Length; i++)
        {
            ref readonly KeyColumn column = ref columns[i];
            long at = PlaceOf(first, i);
            bool entryIsNull = isNull || column.IsNull(at);
            ReadOnlySpan<byte> entry = entryIsNull ? [] : column.Bytes(at);
            int end = checked(used + sizeof(int) + entry.Length);
            if (end > buffer.Length)
            {
                Array.Resize(ref buffer, end);
            }

            BinaryPrimitives.WriteInt32LittleEndian(buffer.AsSpan(used), entryIsNull ? NullLength : entry.Length);
            entry.CopyTo(buffer.AsSpan(used + sizeof(int)));
            used = end;
        }

        return buffer.AsSpan(0, used);
    }

    public string?[] Text(int row)
    {
        long first = FirstEntry(row);
        string?[] entries = new string?[columns.Length];
        for (int i = 0; i < entries.Length; i++)
        {
            entries[i] = keys.IsNull(row) ? null : columns[i].Text(PlaceOf(first, i));
        }

        return entries;
    }

    private static KeyColumn[] Repeat(InputVector entries, long length)
    {
        CheckLength(length);
        return length == 0 ? [] : [.. Enumerable.Repeat(new KeyColumn(entries), (int)length)];
    }

    private static void CheckLength(long length)
    {
        if (length > SketchRequest.MostKeys)
        {
            throw SketchRequest.BadKeys();
        }
    }

    private long ListLength(int row) => keys.IsNull(row) ? throw SketchRequest.BadKeys() : keys.List(row).Length;

    /// <summary>The place of a row's first entry in its vector.</summary>
    private long FirstEntry(int row) =>
        form switch
        {
            TypeId.List => ListLength(row) == columns.Length ? keys.List(row).Offset : throw SketchRequest.BadKeys(),
            TypeId.Array => (long)row * columns.Length,
            _ => row,
        };

    private long PlaceOf(long first, int entry) => form is TypeId.List or TypeId.Array ? first + entry : first;
}
