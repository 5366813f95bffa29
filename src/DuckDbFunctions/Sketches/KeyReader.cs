using System.Runtime.CompilerServices;
using DpAggregate.Requests;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>Reads one chunk's <c>keys</c>: one value, a list, an array, or a row of mixed types.</summary>
internal sealed class KeyReader
{
    /// <summary>Throws for a type that cannot be a key, and for lists that differ in length.</summary>
    public KeyReader(InputVector keys, int rows)
    {
        using VectorType type = new(keys);
        TypeId form = type.Id;
        long length = form switch
        {
            TypeId.List => CommonLength(keys, rows),
            TypeId.Array => type.ArrayLength,
            TypeId.Struct => type.MemberCount,
            _ => 1,
        };
        Parts = length <= SketchRequest.MostKeys ? new KeyPart[length] : throw SketchRequest.BadKeys();
        for (int i = 0; i < Parts.Length; i++)
        {
            Parts[i] = form switch
            {
                TypeId.List => new KeyPart(keys, new KeyColumn(keys.Child), offset: i, KeyPart.InLists),
                TypeId.Array => new KeyPart(keys, new KeyColumn(keys.ArrayChild), offset: i, stride: Parts.Length),
                TypeId.Struct => new KeyPart(keys, new KeyColumn(keys.Member(i)), offset: 0, stride: 1),
                _ => new KeyPart(keys, new KeyColumn(keys), offset: 0, stride: 1),
            };
        }
    }

    /// <summary>For <c>(department, sex)</c>, the departments and then the sexes.</summary>
    public KeyPart[] Parts { get; }

    private static long CommonLength(InputVector lists, int rows)
    {
        for (int row = 0; row < rows; row++)
        {
            if (lists.IsNull(row) || lists.List(row).Length != lists.List(0).Length)
            {
                throw SketchRequest.BadKeys();
            }
        }

        return lists.List(0).Length;
    }
}

/// <summary>The same entry of each row's key.</summary>
/// <param name="keys">The whole keys. Where one is NULL, so are all its entries.</param>
/// <param name="entries">The vector that holds the entries.</param>
/// <param name="offset">The entry's place among those of its row.</param>
/// <param name="stride">How many entries each row has in that vector, or <see cref="InLists"/>.</param>
internal readonly struct KeyPart(InputVector keys, KeyColumn entries, int offset, int stride) : ILabelColumn
{
    /// <summary>Each row says where its entries start.</summary>
    public const int InLists = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasLabel(int row) => !keys.IsNull(row) && !entries.IsNull(PlaceOf(row));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Label(int row) => entries.Bytes(PlaceOf(row));

    public string Text(int row) => entries.Text(PlaceOf(row));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long PlaceOf(int row) => offset + (stride == InLists ? keys.List(row).Offset : (long)row * stride);
}
