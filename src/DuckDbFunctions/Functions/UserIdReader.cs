using System.Text;
using DpAggregate;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>
/// Reads ids of any type that is not nested, so that two rows get the same id exactly when they hold the same value.
/// </summary>
internal readonly unsafe struct UserIdReader
{
    private const int Variable = VectorType.VariableSize;

    private readonly InputVector column;
    private readonly TypeId type;
    private readonly int size;

    public UserIdReader(InputVector column)
    {
        using VectorType columnType = new(column);
        this.column = column;
        type = columnType.Storage;
        size = columnType.EntrySize
            ?? throw new DpArgumentException(
                "user_id must be a number, text, a UUID or another plain type. "
                    + "Cast a struct or a list to text, as in (site, id)::VARCHAR."
            );
    }

    public UserId? Read(int row)
    {
        if (column.IsNull(row))
        {
            return null;
        }

        if (type is TypeId.Float or TypeId.Double)
        {
            // SQL takes both zeros for one value, and all NaNs for another.
            byte* entry = column.Entry(row, size);
            double number = type == TypeId.Float ? *(float*)entry : *(double*)entry;
            double canonical = double.IsNaN(number) ? double.NaN : number + 0.0;
            return new UserId(BitConverter.DoubleToUInt64Bits(canonical), null);
        }

        ReadOnlySpan<byte> bytes =
            size == Variable ? column.Bytes(row) : new ReadOnlySpan<byte>(column.Entry(row, size), size);
        if (size == Variable && bytes.Length >= 16)
        {
            return new UserId(0, Encoding.Latin1.GetString(bytes));
        }

        UInt128 bits = size == Variable ? (UInt128)(uint)bytes.Length << 120 : 0;
        bytes.CopyTo(new Span<byte>(&bits, 16));
        return new UserId(bits, null);
    }
}
