using System.Runtime.CompilerServices;
using System.Text;

namespace DuckDbFunctions.Native;

/// <summary>One column that DuckDB passes in.</summary>
/// <param name="handle">A <c>duckdb_vector</c>.</param>
/// <param name="isConstant">Whether one entry stands for every row. If not, the vector is flat.</param>
internal readonly unsafe struct InputVector(nint handle, bool isConstant = false)
{
    /// <summary>The size of a string's or a list's entry.</summary>
    public const int EntrySize = 16;

    /// <summary>A string of up to this many bytes lies inside its entry, after its length.</summary>
    private const int LongestInlineString = 12;

    private readonly ulong* validity = VectorApi.VectorGetValidity(handle);

    public nint Handle => handle;

    public byte* Data { get; } = (byte*)VectorApi.VectorGetData(handle);

    public bool MayHaveNulls => validity != null;

    public InputVector Child => new(VectorApi.ListVectorGetChild(handle));

    /// <summary>The entries of a column of fixed-size arrays, row after row.</summary>
    public InputVector ArrayChild => new(VectorApi.ArrayVectorGetChild(handle));

    /// <summary>How many entries the lists of this column have in all.</summary>
    public long ChildCount => (long)VectorApi.ListVectorGetSize(handle);

    /// <summary>A member of a struct column.</summary>
    public InputVector Member(int index) => new(VectorApi.StructVectorGetChild(handle, (ulong)index), isConstant);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsNull(long row) => validity != null && ((validity[Place(row) >> 6] >> (int)Place(row)) & 1) == 0;

    /// <summary>A row's bytes, in a column whose entries have this size.</summary>
    public byte* Entry(long row, int size) => Data + (Place(row) * size);

    public double? Number(long row) => IsNull(row) ? null : *(double*)Entry(row, sizeof(double));

    /// <summary>The length of a row's string, in bytes.</summary>
    public int Length(long row) => *(int*)Entry(row, EntrySize);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Bytes(long row)
    {
        byte* entry = Entry(row, EntrySize);
        int length = Length(row);
        return new ReadOnlySpan<byte>(length <= LongestInlineString ? entry + 4 : *(byte**)(entry + 8), length);
    }

    /// <summary>The text, cut off once it is certain to be longer than <paramref name="limit"/> characters.</summary>
    public string? Text(int row, int limit) =>
        IsNull(row) ? null : Encoding.UTF8.GetString(Bytes(row)[..Math.Min(Bytes(row).Length, 4 * (limit + 1))]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (long Offset, long Length) List(int row)
    {
        long* entry = (long*)Entry(row, EntrySize);
        return (entry[0], entry[1]);
    }

    /// <summary>Whether it is a constant, or like a flattened one: no NULL, and the same bytes throughout.</summary>
    public bool Repeats(int count, int size)
    {
        if (isConstant)
        {
            return true;
        }

        for (int row = 0; validity != null && row < count; row++)
        {
            if (IsNull(row))
            {
                return false;
            }
        }

        ReadOnlySpan<byte> entries = new(Data, count * size);
        return entries[..^size].SequenceEqual(entries[size..]);
    }

    private long Place(long row) => isConstant ? 0 : row;
}
