using System.Runtime.CompilerServices;
using System.Text;
using DpAggregate;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>A vector that holds entries of keys, with what is needed to read them.</summary>
internal readonly unsafe struct KeyColumn
{
    private readonly InputVector vector;
    private readonly TypeId id;
    private readonly TypeId storage;
    private readonly int scale;
    private readonly bool isFraction;
    private readonly int entrySize;

    /// <summary>Throws for a type that cannot be a key.</summary>
    public KeyColumn(InputVector vector)
    {
        using VectorType type = new(vector);
        this.vector = vector;
        id = type.Id;
        storage = type.Storage;
        scale = type.Scale ?? 0;
        isFraction = type.IsFraction;
        bool hasText = id is not (TypeId.Blob or TypeId.Bit or TypeId.BigNum or TypeId.TimeTz);
        entrySize =
            hasText && type.EntrySize is int size
                ? size
                : throw new DpArgumentException(
                    "each of the keys must be text, a number, a BOOLEAN, an ENUM, a UUID, a date or a time. "
                        + "Cast any other type to text, as in (department, tags::VARCHAR)."
                );
    }

    public bool IsNull(long row) => vector.IsNull(row);

    /// <summary>The stored bytes of an entry that is not NULL.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Bytes(long row) =>
        entrySize == VectorType.VariableSize
            ? vector.Bytes(row)
            : new ReadOnlySpan<byte>(vector.Entry(row, entrySize), entrySize);

    /// <summary>What <c>entry::VARCHAR</c> gives for an entry that is not NULL.</summary>
    public string Text(long row)
    {
        if (id == TypeId.Enum)
        {
            using VectorType type = new(vector);
            return type.Label((uint)KeyText.Integer(storage, Bytes(row)));
        }

        string text =
            id == TypeId.Varchar ? Encoding.UTF8.GetString(Bytes(row)) : KeyText.Of(storage, scale, Bytes(row));

        // DuckDB writes a DECIMAL(3, 3) as .125.
        return isFraction ? text.Replace("0.", ".", StringComparison.Ordinal) : text;
    }
}
