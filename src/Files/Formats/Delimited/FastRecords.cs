using System.Runtime.CompilerServices;
using nietras.SeparatedValues;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>
/// Gives the same records as <see cref="PlainRecords"/>, several times faster. Sep cuts each line at every delimiter.
/// That is right unless a quote does more than enclose one piece, and only such a line goes to the plain parser.
/// </summary>
internal sealed class FastRecords : DelimitedRecords
{
    private readonly SepReader lines;
    private readonly char delimiter;
    private readonly string path;
    private readonly LineFeed feed;
    private PlainRecords? plain;
    private bool isPlain;
    private bool hasQuotes;
    private int count;

    public FastRecords(TextReader text, char delimiter, string path)
    {
        SepReaderOptions options = new(new Sep(delimiter))
        {
            HasHeader = false,
            DisableColCountCheck = true,
            DisableQuotesParsing = true,
        };
        this.delimiter = delimiter;
        this.path = path;
        lines = options.From(text);
        feed = new LineFeed(lines);
    }

    public override int Count => count;

    public override ReadOnlySpan<char> Raw => isPlain ? plain!.Raw : lines.Current.Span;

    public override ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            if (isPlain)
            {
                return plain![column];
            }

            ReadOnlySpan<char> cell = lines.Current[column].Span;
            return (hasQuotes && cell.StartsWith('"') ? cell[1..^1] : cell).Trim();
        }
    }

    public static bool Takes(string delimiter) => delimiter is ['\t' or (>= ' ' and <= '~' and not ('"' or '#'))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool MoveNext()
    {
        if (feed.HasEnded || !lines.MoveNext())
        {
            return false;
        }

        SepReader.Row line = lines.Current;
        hasQuotes = line.Span.Contains('"');
        isPlain = hasQuotes && !QuotesOnlyEnclose(line);
        if (isPlain)
        {
            return ParsePlainly();
        }

        (count, Lines, HasBadQuote) = (line.ColCount, 1, false);
        return true;
    }

    public override void Dispose()
    {
        plain?.Dispose();
        feed.Dispose();
        lines.Dispose();
    }

    private static bool QuotesOnlyEnclose(SepReader.Row line)
    {
        for (int column = 0; column < line.ColCount; column++)
        {
            ReadOnlySpan<char> cell = line[column].Span;
            if ((cell is ['"', _, ..] and [.., '"'] ? cell[1..^1] : cell).Contains('"'))
            {
                return false;
            }
        }

        return true;
    }

    private bool ParsePlainly()
    {
        plain ??= new PlainRecords(feed, delimiter.ToString(), path);
        feed.StartAtThisLine();
        bool read = plain.MoveNext();
        (count, Lines, HasBadQuote) = (plain.Count, feed.LinesGiven, plain.HasBadQuote);
        return read;
    }

    /// <summary>Gives the plain parser the current line, and further ones only as it asks for more.</summary>
    private sealed class LineFeed(SepReader lines) : TextReader
    {
        private ReadOnlyMemory<char> rest;

        public int LinesGiven { get; private set; }

        public bool HasEnded { get; private set; }

        public void StartAtThisLine()
        {
            LinesGiven = 0;
            TakeLine();
        }

        public override int Read(char[] buffer, int index, int count)
        {
            if (rest.IsEmpty)
            {
                HasEnded = HasEnded || !lines.MoveNext();
                if (HasEnded)
                {
                    return 0;
                }

                TakeLine();
            }

            int length = Math.Min(count, rest.Length);
            rest.Span[..length].CopyTo(buffer.AsSpan(index));
            rest = rest[length..];
            return length;
        }

        private void TakeLine()
        {
            rest = string.Concat(lines.Current.Span, "\n").AsMemory();
            LinesGiven++;
        }
    }
}
