using DpSqlQuantiles.Files.Formats.Streams;

namespace DpSqlQuantiles.Files.Formats.Json;

/// <summary>
/// Python writes NaN, Infinity and -Infinity into JSON, which has no such words. This turns them into null, 1e999 and
/// -1e999 wherever they stand outside a string or a comment.
/// </summary>
internal sealed class NonFiniteJson(Stream json) : ReadOnlyStream(json)
{
    private const int LongestWord = 8;

    private readonly byte[] input = new byte[1 << 16];
    private readonly Queue<byte> pending = new();
    private int next;
    private int end;
    private Within within;

    private enum Within
    {
        Nothing,
        Text,
        Escape,
        LineComment,
        BlockComment,
    }

    private ReadOnlySpan<byte> Ahead => input.AsSpan(next..end);

    public override int Read(Span<byte> buffer)
    {
        int written = 0;
        while (written < buffer.Length && (pending.Count > 0 || LookAhead()))
        {
            buffer[written++] = pending.Count > 0 ? pending.Dequeue() : Take();
        }

        return written;
    }

    /// <summary>Has a whole word in view, unless the file ends first. False at its end.</summary>
    private bool LookAhead()
    {
        if (end - next < LongestWord)
        {
            Ahead.CopyTo(input);
            (next, end) = (0, end - next);
            end += json.ReadAtLeast(input.AsSpan(end), LongestWord, throwOnEndOfStream: false);
        }

        return next < end;
    }

    private byte Take()
    {
        byte letter = input[next];
        switch (within, (char)letter)
        {
            case (Within.Nothing, 'N') when Ahead.StartsWith("NaN"u8):
                return Replace("NaN"u8, "null"u8, Within.Nothing);
            case (Within.Nothing, 'I') when Ahead.StartsWith("Infinity"u8):
                return Replace("Infinity"u8, "1e999"u8, Within.Nothing);
            case (Within.Nothing, '/') when Ahead.StartsWith("/*"u8):
                return Replace("/*"u8, "/*"u8, Within.BlockComment);
            case (Within.BlockComment, '*') when Ahead.StartsWith("*/"u8):
                return Replace("*/"u8, "*/"u8, Within.Nothing);
        }

        within = (within, (char)letter) switch
        {
            (Within.Nothing, '"') or (Within.Escape, _) => Within.Text,
            (Within.Nothing, '/') => Within.LineComment,
            (Within.Text, '\\') => Within.Escape,
            (Within.Text, '"') or (Within.LineComment, '\n' or '\r') => Within.Nothing,
            _ => within,
        };
        next++;
        return letter;
    }

    /// <summary>Passes over a word, and returns the first byte of what stands for it.</summary>
    private byte Replace(ReadOnlySpan<byte> word, ReadOnlySpan<byte> replacement, Within then)
    {
        next += word.Length;
        within = then;
        foreach (byte letter in replacement[1..])
        {
            pending.Enqueue(letter);
        }

        return replacement[0];
    }
}
