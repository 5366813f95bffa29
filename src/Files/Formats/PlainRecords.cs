using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace DpSqlQuantiles.Files.Formats;

/// <summary>Splits with CsvHelper, which forgives spaces around quotes and a quote inside a cell.</summary>
internal sealed class PlainRecords : DelimitedRecords
{
    private readonly CsvParser parser;
    private string[] cells = [];

    public PlainRecords(TextReader text, string delimiter)
    {
        CsvConfiguration settings = new(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            TrimOptions = delimiter == " " ? TrimOptions.None : TrimOptions.Trim,
            IgnoreBlankLines = false,
            BadDataFound = _ => HasBadQuote = true,
        };
        parser = new CsvParser(text, settings, leaveOpen: true);
    }

    public override int Count => cells.Length;

    public override ReadOnlySpan<char> Raw => parser.RawRecord;

    public override ReadOnlySpan<char> this[int column] => cells[column].AsSpan().Trim();

    public override bool MoveNext()
    {
        int linesBefore = parser.RawRow;
        HasBadQuote = false;
        if (!parser.Read())
        {
            return false;
        }

        cells = parser.Record!;
        Lines = parser.RawRow - linesBefore;
        return true;
    }

    public override void Dispose() => parser.Dispose();
}
