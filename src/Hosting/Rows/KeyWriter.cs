using System.Runtime.CompilerServices;
using System.Text;

namespace DpSqlQuantiles.Rows;

/// <summary>
/// Spells the keys of one row as one run of bytes: each in UTF-8, followed by a byte that UTF-8 never uses.
/// </summary>
internal sealed class KeyWriter
{
    public const byte EndOfText = 0xFF;
    private const byte Null = 0xFE;

    private byte[] bytes = new byte[64];
    private int length;

    public ReadOnlySpan<byte> Bytes => bytes.AsSpan(0, length);

    /// <summary>The keys that were written as these bytes.</summary>
    public static string?[] Read(ReadOnlySpan<byte> bytes)
    {
        List<string?> keys = [];
        while (!bytes.IsEmpty)
        {
            int end = bytes.IndexOfAny(EndOfText, Null);
            keys.Add(bytes[end] == Null ? null : Encoding.UTF8.GetString(bytes[..end]));
            bytes = bytes[(end + 1)..];
        }

        return [.. keys];
    }

    /// <summary>The bytes of these keys.</summary>
    public static byte[] Of(IEnumerable<string?> keys) => [.. keys.SelectMany(BytesOf)];

    public void Clear() => length = 0;

    public void AddNull() => Room(0)[0] = Null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<byte> utf8)
    {
        Span<byte> room = Room(utf8.Length);
        utf8.CopyTo(room);
        room[^1] = EndOfText;
    }

    /// <summary>Adds text that is all ASCII, and tells whether it was.</summary>
    public bool TryAddAscii(ReadOnlySpan<char> text)
    {
        Span<byte> room = Room(text.Length);
        for (int at = 0; at < text.Length; at++)
        {
            if (!char.IsAscii(text[at]))
            {
                length -= room.Length;
                return false;
            }

            room[at] = (byte)text[at];
        }

        room[^1] = EndOfText;
        return true;
    }

    private static byte[] BytesOf(string? key) => key is null ? [Null] : [.. Encoding.UTF8.GetBytes(key), EndOfText];

    /// <summary>Takes the space for this many bytes and their end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Room(int size)
    {
        int start = length;
        length += size + 1;
        if (length > bytes.Length)
        {
            Array.Resize(ref bytes, 2 * length);
        }

        return bytes.AsSpan(start, size + 1);
    }
}
