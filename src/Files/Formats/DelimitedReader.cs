using System.Runtime.CompilerServices;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files.Formats;

/// <summary>Reads CSV, TSV and their like.</summary>
internal sealed class DelimitedReader(string path, DelimitedLayout layout, RecordSink rows)
{
    private readonly Header header = layout.Header;
    private readonly int lastWanted = layout.Columns.Max();
    private readonly RowOutcome wrongFields = new(
        rows.Options.NoHeader
            ? $"skipped for having fewer than {layout.Columns.Max() + 1} fields"
            : $"skipped for not having the header's {layout.Header.Names.Length} fields",
        IsUnreadable: true
    );
    private readonly RowOutcome oddFields = new(
        $"read, though with more or fewer fields than the {(rows.Options.NoHeader ? "first row" : "header")}"
    );

    private int firstRowsFields;

    public static void Read(TextFile file, RecordSink rows)
    {
        DelimitedLayout layout = DelimitedLayout.Of(file, rows);
        rows.StartFile(pointIsUsual: layout.IsOneColumn || layout.Delimiter == ",");
        file.Read(new DelimitedReader(file.Path, layout, rows).ReadRows);
    }

    /// <summary>Returns the number of the line after the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long ReadRows(TextReader text)
    {
        long line = 1;
        while (line <= header.Line && text.ReadLine() is not null)
        {
            line++;
        }

        using DelimitedRecords record = DelimitedRecords.Of(text, layout.Delimiter);
        for (; record.MoveNext(); line += record.Lines)
        {
            Place place = new(path, "line", line);
            if (record.Lines > 1)
            {
                CheckQuotes(record, place);
            }

            if (header.IsData(record, place, rows.Findings) && HasItsFields(record, place))
            {
                rows.Add(place, record, layout.Columns);
            }
        }

        return line;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasItsFields(DelimitedRecords record, Place place) =>
        record.Count == header.Names.Length || MakesDoWith(record, place);

    private bool MakesDoWith(DelimitedRecords record, Place place)
    {
        bool hasHeader = !rows.Options.NoHeader;
        if (record.Count <= lastWanted || (hasHeader && HasCellsBeyondTheHeader(record)))
        {
            rows.Findings.Count(wrongFields, place, record.Raw.Trim());
            return false;
        }

        if (firstRowsFields == 0)
        {
            firstRowsFields = record.Count;
        }

        bool isOdd = hasHeader
            ? record.Count < header.Width || record.Count > header.Names.Length
            : record.Count != firstRowsFields;
        if (isOdd)
        {
            rows.Findings.Count(oddFields, place, record.Raw.Trim());
        }

        return true;
    }

    private bool HasCellsBeyondTheHeader(Record record)
    {
        for (int column = header.Names.Length; column < record.Count; column++)
        {
            if (!record[column].IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Two stray quotes make one well-formed cell of all the rows between them. A later line that could be a row with a
    /// value shows that.
    /// </summary>
    private void CheckQuotes(DelimitedRecords record, Place place)
    {
        if (record.HasBadQuote)
        {
            throw new InvalidDataException(
                $"a quote opens at {place} and does not close properly, so the rows after it would be lost. "
                    + "Close or remove it."
            );
        }

        if (!rows.Options.Multiline && record.Raw.ToString().Split('\r', '\n').Skip(1).Any(CouldBeARow))
        {
            throw new InvalidDataException(
                $"a quote opens at {place} and takes in lines that look like rows. "
                    + "Remove it, or add --multiline if the cell really has several lines."
            );
        }
    }

    private bool CouldBeARow(string line)
    {
        string[] cells = line.Split(layout.Delimiter, StringSplitOptions.TrimEntries);
        if (cells.Length <= lastWanted)
        {
            return false;
        }

        string value = cells[layout.Columns[0]];
        return value.Any(char.IsAsciiDigit) || !Numbers.Read(value).IsNone;
    }
}
