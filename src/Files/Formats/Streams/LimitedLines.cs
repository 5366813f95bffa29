namespace DpSqlQuantiles.Files.Formats.Streams;

/// <summary>Passes text on, and refuses a line that is over the limit before any reader holds all of it.</summary>
internal sealed class LimitedLines(StreamReader text, string path) : TextReader
{
    /// <summary>Far less than the limit, so that only the line that goes on from the last read can pass it.</summary>
    private const int LongestRead = 1 << 16;

    private int lineLength;

    public override int Peek() => text.Peek();

    public override int Read()
    {
        char letter = default;
        return Read(new Span<char>(ref letter)) == 0 ? -1 : letter;
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int count = text.Read(buffer[..Math.Min(buffer.Length, LongestRead)]);
        Span<char> read = buffer[..count];
        int firstBreak = read.IndexOfAny('\n', '\r');
        lineLength += firstBreak < 0 ? count : firstBreak;
        if (lineLength > FileLimits.Record)
        {
            throw FileLimits.Exceeded($"a line of '{path}'", FileLimits.Record, "characters");
        }

        if (firstBreak >= 0)
        {
            lineLength = count - 1 - read.LastIndexOfAny('\n', '\r');
        }

        return count;
    }
}
