using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>Splits with CsvHelper, which forgives spaces around quotes and a quote inside a cell.</summary>
internal sealed class PlainRecords : DelimitedRecords
{
    private readonly LimitedRecord limited;
    private readonly CsvParser parser;
    private string[] cells = [];

    public PlainRecords(TextReader text, string delimiter, string path)
    {
        CsvConfiguration settings = new(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            TrimOptions = delimiter == " " ? TrimOptions.None : TrimOptions.Trim,
            IgnoreBlankLines = false,
            BadDataFound = _ => HasBadQuote = true,
        };
        limited = new LimitedRecord(text, path);
        parser = new CsvParser(limited, settings, leaveOpen: true);
    }

    public override int Count => cells.Length;

    public override ReadOnlySpan<char> Raw => parser.RawRecord;

    public override ReadOnlySpan<char> this[int column] => cells[column].AsSpan().Trim();

    public override bool MoveNext()
    {
        int linesBefore = parser.RawRow;
        HasBadQuote = false;
        limited.StartRecord();
        if (!parser.Read())
        {
            return false;
        }

        if (parser.Count > FileLimits.Columns)
        {
            throw FileLimits.Exceeded($"a line of '{limited.Path}'", FileLimits.Columns, "columns");
        }

        cells = parser.Record!;
        Lines = parser.RawRow - linesBefore;
        return true;
    }

    public override void Dispose()
    {
        parser.Dispose();
        limited.Dispose();
    }

    /// <summary>
    /// A quoted cell can take in any number of lines, so the limit on a line does not bound a record.
    /// </summary>
    private sealed class LimitedRecord(TextReader text, string path) : TextReader
    {
        private int characters;

        public string Path => path;

        public void StartRecord() => characters = 0;

        public override int Read(char[] buffer, int index, int count)
        {
            // The parser asks for more only when all that it was given belongs to the record.
            if (characters > FileLimits.Record + "\r\n".Length)
            {
                string advice = "Look for a quote that is not closed.";
                throw FileLimits.Exceeded($"a quoted cell of '{path}'", FileLimits.Record, "characters", advice);
            }

            int read = text.Read(buffer, index, count);
            characters += read;
            return read;
        }
    }
}
