using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>
/// Turns ids into bytes that are equal exactly when the ids are. An id of plain digits becomes a 64-bit number, which
/// is looked up much faster than longer text. A text ends in the byte 0xFF, and such a number never does.
/// </summary>
internal sealed class PersonIds
{
    /// <summary>This many digits stay below 2⁶⁰, so the number's last byte is small.</summary>
    private const int MostDigits = 18;

    private readonly byte[] number = new byte[sizeof(long)];
    private readonly KeyWriter text = new();

    /// <summary>The id that was turned into these bytes.</summary>
    public static string TextOf(ReadOnlySpan<byte> bytes) =>
        bytes[^1] == KeyWriter.EndOfText
            ? KeyWriter.Read(bytes)[0]!
            : BinaryPrimitives.ReadInt64LittleEndian(bytes).ToString(CultureInfo.InvariantCulture);

    /// <summary>Empty if the row has no id. The bytes are valid until the next call.</summary>
    /// <param name="id">The text of the cell.</param>
    /// <param name="record">Its row.</param>
    /// <param name="column">Its column.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> BytesOf(ReadOnlySpan<char> id, Record record, int column)
    {
        if (TryReadNumber(id, out long value))
        {
            BinaryPrimitives.WriteInt64LittleEndian(number, value);
            return number;
        }

        text.Clear();
        if (record.IsTableRow && !record.IsNull(column))
        {
            Labels.WriteUnchanged(record, column, text);
        }
        else if (!record.IsTableRow && !ValueParser.IsMissing(id))
        {
            Labels.Write(id, text);
        }

        return text.Bytes;
    }

    /// <summary>An id with a leading zero stays text, since 07 and 7 are two people.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryReadNumber(ReadOnlySpan<char> id, out long value)
    {
        value = 0;
        if (id.Length is 0 or > MostDigits || id[0] == '0')
        {
            return false;
        }

        foreach (char digit in id)
        {
            if (!char.IsAsciiDigit(digit))
            {
                return false;
            }

            value = (10 * value) + (digit - '0');
        }

        return true;
    }
}
