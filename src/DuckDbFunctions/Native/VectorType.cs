using System.Runtime.InteropServices;

namespace DuckDbFunctions.Native;

/// <summary>The logical type of a column.</summary>
internal readonly unsafe struct VectorType(InputVector column) : IDisposable
{
    /// <summary>The <see cref="EntrySize"/> of text and of the other types that are stored like it.</summary>
    public const int VariableSize = 0;

    private readonly nint handle = VectorApi.VectorGetColumnType(column.Handle);

    public TypeId Id => TypeApi.GetTypeId(handle);

    /// <summary>The type whose bytes it has: for a DECIMAL or an ENUM, an integer.</summary>
    public TypeId Storage =>
        Id switch
        {
            TypeId.Decimal => TypeApi.DecimalInternalType(handle),
            TypeId.Enum => TypeApi.EnumInternalType(handle),
            TypeId other => other,
        };

    /// <summary>The decimals of a DECIMAL.</summary>
    public int? Scale => Id == TypeId.Decimal ? TypeApi.DecimalScale(handle) : null;

    /// <summary>Whether it is a DECIMAL with no digit before the point.</summary>
    public bool IsFraction => Scale is int scale && scale == TypeApi.DecimalWidth(handle);

    /// <summary>The bytes of one value, or null for a type that is nested or unknown.</summary>
    public int? EntrySize =>
        Storage switch
        {
            TypeId.Boolean or TypeId.TinyInt or TypeId.UTinyInt => 1,
            TypeId.SmallInt or TypeId.USmallInt => 2,
            TypeId.Integer or TypeId.UInteger or TypeId.Float or TypeId.Date or TypeId.SqlNull => 4,
            TypeId.BigInt or TypeId.UBigInt or TypeId.Double or TypeId.Time or TypeId.TimeTz or TypeId.TimeNs => 8,
            TypeId.Timestamp or TypeId.TimestampS or TypeId.TimestampMs or TypeId.TimestampNs => 8,
            TypeId.TimestampTz or TypeId.TimestampTzNs => 8,
            TypeId.HugeInt or TypeId.UHugeInt or TypeId.Uuid or TypeId.Interval => 16,
            TypeId.Varchar or TypeId.Blob or TypeId.Bit or TypeId.BigNum => VariableSize,
            _ => null,
        };

    public int ArrayLength => (int)TypeApi.ArrayTypeArraySize(handle);

    public int MemberCount => (int)TypeApi.StructTypeChildCount(handle);

    public string MemberName(int member) => TakeText(TypeApi.StructTypeChildName(handle, (ulong)member));

    /// <summary>The text of one of an ENUM's values.</summary>
    public string Label(uint value) => TakeText(TypeApi.EnumDictionaryValue(handle, value));

    public void Dispose()
    {
        nint type = handle;
        TypeApi.DestroyLogicalType(&type);
    }

    private static string TakeText(nint allocated)
    {
        string text = Marshal.PtrToStringUTF8(allocated) ?? "";
        TypeApi.Free(allocated);
        return text;
    }
}
