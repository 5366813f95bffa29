using System.Text;
using DpAggregate;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>
/// Reads ids of any type that is not nested, so that two rows get the same id exactly when they hold the same value.
/// </summary>
internal readonly unsafe struct UserIdReader : ILabelColumn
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

    /// <summary>These two are shorter than any number's bytes, and so differ from all.</summary>
    private static ReadOnlySpan<byte> Zero => "0"u8;

    private static ReadOnlySpan<byte> NaN => "NaN"u8;

    public bool HasLabel(int row) => !column.IsNull(row);

    /// <summary>The bytes of an id that is not NULL.</summary>
    public ReadOnlySpan<byte> Label(int row)
    {
        if (size == Variable)
        {
            return column.Bytes(row);
        }

        byte* entry = column.Entry(row, size);
        if (type is TypeId.Float or TypeId.Double)
        {
            // SQL takes both zeros for one value, and all NaNs for another.
            double number = type == TypeId.Float ? *(float*)entry : *(double*)entry;
            if (number == 0 || double.IsNaN(number))
            {
                return number == 0 ? Zero : NaN;
            }
        }

        return new ReadOnlySpan<byte>(entry, size);
    }

    public UserId? Read(int row)
    {
        if (!HasLabel(row))
        {
            return null;
        }

        ReadOnlySpan<byte> bytes = Label(row);
        if (size == Variable && bytes.Length >= 16)
        {
            return new UserId(0, Encoding.Latin1.GetString(bytes));
        }

        UInt128 bits = bytes.Length < 16 ? (UInt128)(uint)bytes.Length << 120 : 0;
        bytes.CopyTo(new Span<byte>(&bits, 16));
        return new UserId(bits, null);
    }
}
