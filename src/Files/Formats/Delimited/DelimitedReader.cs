using System.Runtime.CompilerServices;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>Reads CSV, TSV and their like.</summary>
internal sealed class DelimitedReader(string path, DelimitedLayout layout, RecordSink rows)
{
    private static readonly RowOutcome NamedRow = new(
        "read as a row name and a cell, the header being one field short"
    );

    private readonly Header header = layout.Header;
    private readonly int fields = layout.Fields;
    private readonly int lastWanted = layout.Columns.Max();
    private readonly RowOutcome wrongFields = new(
        rows.Options.NoHeader
            ? $"skipped for having fewer than {layout.Columns.Max() + 1} fields"
            : $"skipped for not having the header's {layout.Fields} fields",
        IsUnreadable: true,
        Advice: layout.IsAligned
            ? "In aligned columns, write NA in an empty cell, and quotes around one with spaces."
            : null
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
        long line = header.Line + 1;
        using DelimitedRecords record = layout.RecordsBelowHeader(text, path);
        for (; record.MoveNext(); line += record.Lines)
        {
            Place place = new(path, "line", line);
            if (record.Lines > 1)
            {
                CheckQuotes(record, place);
            }

            if (record.Raw.Length > FileLimits.Cell)
            {
                FileLimits.CheckColumns(record.Count, place);
                FileLimits.CheckCells(record, layout.Columns, place);
            }

            if (header.IsData(record, place, rows.Findings) && HasItsFields(record, place))
            {
                rows.Add(place, layout.IsOneColumn ? WithoutName(record, place) : record, layout.Columns);
            }
        }

        return line;
    }

    private Record WithoutName(DelimitedRecords record, Place place)
    {
        if (RowNames.CellAfterName(record.Raw) is not string cell)
        {
            return record;
        }

        rows.Findings.Count(NamedRow, place, record.Raw.Trim());
        return new TypedRecord([cell]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasItsFields(DelimitedRecords record, Place place) =>
        record.Count == fields || MakesDoWith(record, place);

    private bool MakesDoWith(DelimitedRecords record, Place place)
    {
        bool hasHeader = !rows.Options.NoHeader;
        if (layout.IsGuessed)
        {
            ConfirmGuess(record, place);
        }

        // In aligned columns, a missing field moves all that follow it.
        if (record.Count <= lastWanted || (hasHeader && (layout.IsAligned || HasCellsBeyondTheHeader(record))))
        {
            rows.Findings.Count(wrongFields, place, record.Raw.Trim());
            return false;
        }

        if (firstRowsFields == 0)
        {
            firstRowsFields = record.Count;
        }

        bool isOdd = hasHeader
            ? record.Count < header.Width + (layout.HasRowNames ? 1 : 0) || record.Count > fields
            : record.Count != firstRowsFields;
        if (isOdd && layout.IsAligned)
        {
            throw new InvalidDataException(
                $"{place} has {record.Count} fields, and the first row has {firstRowsFields}. In aligned columns, "
                    + "write NA in an empty cell, and quotes around one with spaces."
            );
        }

        if (isOdd)
        {
            rows.Findings.Count(oddFields, place, record.Raw.Trim());
        }

        return true;
    }

    /// <summary>A row that the other delimiter would give a value is an error, whichever row comes first.</summary>
    private void ConfirmGuess(DelimitedRecords record, Place place)
    {
        bool looksAligned = DelimitedLayout.LooksAligned(record.Raw, layout.Columns);
        if (looksAligned == layout.IsAligned)
        {
            return;
        }

        string line = record.Raw.ToString();
        if (HasAValue(looksAligned ? AlignedRecords.Words(line) : line.Split(',', lastWanted + 2)))
        {
            throw new InvalidDataException(
                $"{place} is not split as the first row is. Add --delimiter ',' or --delimiter spaces."
            );
        }
    }

    private bool HasCellsBeyondTheHeader(Record record)
    {
        for (int column = fields; column < record.Count; column++)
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

        if (!rows.Options.Multiline && LaterLines(record).Any(CouldBeARow))
        {
            throw new InvalidDataException(
                $"a quote opens at {place} and takes in lines that look like rows. "
                    + "Remove it, or add --multiline if the cell really has several lines."
            );
        }
    }

    private static IEnumerable<string> LaterLines(DelimitedRecords record)
    {
        using StringReader lines = new(record.Raw.ToString());
        lines.ReadLine();
        while (lines.ReadLine() is string line)
        {
            yield return line;
        }
    }

    private bool CouldBeARow(string line) =>
        HasAValue(line.Split(layout.Delimiter, lastWanted + 2, StringSplitOptions.TrimEntries));

    private bool HasAValue(string[] cells)
    {
        if (cells.Length <= lastWanted)
        {
            return false;
        }

        string value = cells[layout.Columns[0]];
        return value.Any(char.IsAsciiDigit) || !Numbers.Read(value).IsNone;
    }
}
