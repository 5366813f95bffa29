using DpAggregate;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Queries;
using ExcelDataReader;

namespace DpSqlQuantiles.Files.Formats.Workbooks;

/// <summary>Reads the one sheet of an Excel workbook that has the wanted columns.</summary>
internal static class SheetReader
{
    public static void Read(string path, RecordSink rows)
    {
        WorkbookSurvey survey = WorkbookSurvey.Of(path);
        using IExcelDataReader workbook = Open(path);
        Sheet sheet = Choose(Sheets(workbook, rows.Options, path), rows, path);
        (Header header, int[] columns) = Layout(sheet, rows, path);
        rows.StartFile(pointIsUsual: false);
        workbook.Reset();
        for (int passed = 0; passed < sheet.Index; passed++)
        {
            workbook.NextResult();
        }

        CellRange[] merges = [.. (workbook.MergeCells ?? []).Where(range => range.FromRow >= header.Line)];
        SheetRecord record = new(workbook, merges, columns, rows.ValueColumns);
        int lastRow = merges.Select(range => range.ToRow + 1).Append(survey.LastRow).Max();
        for (int line = 1; line <= Math.Min(lastRow, FileLimits.SheetRows) && record.MoveNext(); line++)
        {
            Place place = new(path, "row", line);
            bool mayBeData = line > header.Line && (survey.MayBeFilled(line) || record.HasWantedCell);
            if (mayBeData && header.IsData(record, place, rows.Findings))
            {
                FileLimits.CheckCells(record, columns, place);
                rows.Add(place, record, columns);
            }
        }
    }

    /// <summary>The rows that could be the header, of every sheet that may be read.</summary>
    public static Header[] TopRows(string path, ReadOptions reading)
    {
        WorkbookSurvey.Of(path);
        using IExcelDataReader workbook = Open(path);
        return [.. Sheets(workbook, reading, path).Where(MayBeRead).SelectMany(sheet => sheet.Top)];

        bool MayBeRead(Sheet sheet) => reading.Sheet is null || Names.Matches([sheet.Name], reading.Sheet).Length > 0;
    }

    private static IExcelDataReader Open(string path)
    {
        try
        {
            return ExcelReaderFactory.CreateReader(TextFile.Open(path));
        }
        catch (Exception error) when (error is not (IOException or UnauthorizedAccessException))
        {
            throw new InvalidDataException(
                $"'{path}' cannot be read as an Excel workbook: {error.Message} "
                    + "Save it as xlsx with no password, or as CSV."
            );
        }
    }

    private static List<Sheet> Sheets(IExcelDataReader workbook, ReadOptions reading, string path)
    {
        List<Sheet> sheets = [];
        do
        {
            IEnumerable<Header> top = TopRows(workbook, reading.Skip ?? 0, path);
            sheets.Add(new Sheet(sheets.Count, workbook.Name, workbook.FieldCount, [.. top]));
        } while (workbook.NextResult());
        return sheets;
    }

    private static Sheet Choose(List<Sheet> sheets, RecordSink rows, string path)
    {
        string[] names = [.. sheets.Select(sheet => sheet.Name)];
        if (rows.Options.Sheet is string wanted)
        {
            return Names.Matches(names, wanted) is [int named, ..]
                ? sheets[named]
                : throw new DpArgumentException(
                    $"'{path}' has no sheet '{wanted}'. Its sheets are {Names.List(names)}."
                );
        }

        Sheet[] fitting = [.. sheets.Where(sheet => HasTheColumns(sheet, rows))];
        return fitting switch
        {
            [Sheet only] => only,
            [] => throw Missing(sheets.SelectMany(sheet => sheet.Top), rows, path),
            _ => throw new InvalidDataException(
                $"the sheets {Names.List(fitting.Select(sheet => sheet.Name))} of '{path}' all have these columns. "
                    + "Choose one with --sheet."
            ),
        };
    }

    private static bool HasTheColumns(Sheet sheet, RecordSink rows) =>
        rows.Options.NoHeader
            ? sheet.Width > Header.Numbered(rows.Wanted).Max()
            : Header.Among(sheet.Top, rows) is not null;

    private static Exception Missing(IEnumerable<Header> top, RecordSink rows, string path) =>
        rows.Options.NoHeader
            ? new DpArgumentException($"'{path}' has no column {Header.Numbered(rows.Wanted).Max() + 1}.")
            : Header.NotFound(top, rows.Wanted, path);

    private static (Header Header, int[] Columns) Layout(Sheet sheet, RecordSink rows, string path)
    {
        if (!HasTheColumns(sheet, rows))
        {
            throw Missing(sheet.Top, rows, path);
        }

        if (rows.Options.NoHeader)
        {
            return (Header.None(rows.Options), Header.Numbered(rows.Wanted));
        }

        Header header = Header.Among(sheet.Top, rows)!;
        return (header, header.Locate(sheet.Top, rows, path));
    }

    /// <summary>Each is cut after its last cell with a value, since a sheet can be thousands of columns wide.</summary>
    private static IEnumerable<Header> TopRows(IExcelDataReader sheet, int skip, string path)
    {
        FileLimits.CheckColumns(sheet.FieldCount, new Place(path, "row", 1));
        long characters = 0;
        for (
            long line = 1;
            line <= (long)skip + Header.Reach && characters < Header.ReachInCharacters && sheet.Read();
            line++
        )
        {
            if (line > skip)
            {
                object?[] cells = [.. Enumerable.Range(0, sheet.FieldCount).Select(sheet.GetValue)];
                string[] names = new TypedRecord(
                    cells[..(Array.FindLastIndex(cells, cell => cell is not null) + 1)]
                ).ToTexts();
                characters += names.Sum(name => (long)name.Length + 1);
                yield return new Header(line, names);
            }
        }
    }

    private sealed record Sheet(int Index, string Name, int Width, Header[] Top);
}
