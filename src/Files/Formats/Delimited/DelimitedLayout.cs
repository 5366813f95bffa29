using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>Where a delimited file's rows start, how they are split, and which cells are wanted.</summary>
/// <param name="Header">The header, or <see cref="Header.None"/>.</param>
/// <param name="Columns">The index of each wanted column.</param>
internal sealed record DelimitedLayout(Header Header, int[] Columns)
{
    private const string NeverInText = "\u001F";

    private static readonly string[] Delimiters = [",", ";", "\t", "|"];

    /// <summary>Whether a comma or any other delimiter can only be part of a cell.</summary>
    public bool IsOneColumn { get; init; }

    /// <summary>The header as it stands in the file, if there is one.</summary>
    public string? HeaderText { get; init; }

    /// <summary>Whether the header starts and ends with a quote, as R writes it.</summary>
    public bool IsHeaderQuoted => HeaderText?.Trim() is ['"', .., '"'];

    /// <summary>
    /// Whether each row has a first field that the header does not name. <see cref="Columns"/> counts it.
    /// </summary>
    public bool HasRowNames { get; init; }

    /// <summary>
    /// Whether only the first row chose between commas and spaces, so that all others must confirm it.
    /// </summary>
    public bool IsGuessed { get; init; }

    public string Delimiter => IsOneColumn ? NeverInText : Header.Delimiter;

    public bool IsAligned => Delimiter == AlignedRecords.Delimiter;

    /// <summary>The fields of a row under a header.</summary>
    public int Fields => Header.Names.Length + (HasRowNames ? 1 : 0);

    /// <summary>Looks at the top of the file, and further only to see whether rows have names.</summary>
    public static DelimitedLayout Of(TextFile file, RecordSink rows)
    {
        string[] head = Head(file, rows.Options);
        if (head.Length > 0 && head[0].Contains('\0'))
        {
            throw new InvalidDataException(
                $"'{file.Path}' is not a CSV, TSV, Parquet, JSON or Excel file. "
                    + "If it is text, name its encoding with --encoding; if it is a DuckDB database, use --db."
            );
        }

        return rows.Options.NoHeader ? WithoutHeader(file, head, rows) : WithHeader(file, head, rows);
    }

    /// <summary>The rows that could be the header.</summary>
    public static Header[] TopRows(TextFile file, ReadOptions reading) =>
        Candidates(Head(file, reading), reading, file.Path);

    /// <summary>Whether a row of a file with no header has its wanted columns set apart by spaces.</summary>
    public static bool LooksAligned(ReadOnlySpan<char> line, int[] columns)
    {
        // A single space can also stand within the one value of a line, as in 1 234 or 5 minutes.
        bool needsSecondColumn = columns.Max() > 0;
        return AlignedRecords.HasWideGap(line)
            || (needsSecondColumn && !line.Contains(',') && line.Trim().Contains(' '));
    }

    /// <summary>Passes over the header and all above it.</summary>
    public DelimitedRecords RecordsBelowHeader(TextReader text, string path)
    {
        for (long line = 1; line <= Header.Line && text.ReadLine() is not null; line++) { }

        return IsAligned
            ? new AlignedRecords(text, Fields, HeaderText is null ? null : new(HeaderText, Header.Names))
            : DelimitedRecords.Of(text, Delimiter, path);
    }

    private static string[] Head(TextFile file, ReadOptions reading) =>
        file.Read<string[]>(text => [.. TopLines(text, reading.Skip ?? 0)]);

    private static IEnumerable<string> TopLines(TextReader text, long skip)
    {
        long characters = 0;
        for (long above = 0; above < skip + (2 * Header.Reach) && characters < Header.ReachInCharacters; above++)
        {
            if (text.ReadLine() is not string line)
            {
                yield break;
            }

            if (above >= skip)
            {
                characters += line.Length;
                yield return line;
            }
        }
    }

    /// <summary>Each of the top lines, split at each delimiter.</summary>
    private static Header[] Candidates(string[] head, ReadOptions reading, string path)
    {
        if (reading.Delimiter == AlignedRecords.Delimiter)
        {
            return AlignedHeaders.In(head, reading);
        }

        string[] delimiters = reading.Delimiter is string given ? [given] : Delimiters;
        IEnumerable<int> lines = Enumerable.Range(0, Math.Min(head.Length, Header.Reach));
        return [.. delimiters.SelectMany(_ => lines, (delimiter, line) => RowAt(head, line, delimiter, reading, path))];
    }

    /// <summary>
    /// The delimiter is the one that splits the header into the wanted columns. Spaces are tried last.
    /// </summary>
    private static DelimitedLayout WithHeader(TextFile file, string[] head, RecordSink rows)
    {
        Header[] candidates = Candidates(head, rows.Options, file.Path);
        Header? header = Header.Among(candidates, rows);
        if (header is null && rows.Options.Delimiter is null)
        {
            // The rows below can only rule the header out, so that they never choose between two.
            Header[] aligned = AlignedHeaders.In(head, rows.Options);
            Header[] borneOut = Array.FindAll(aligned, row => AlignedHeaders.IsBorneOut(row, head, rows.Options));
            header = Header.Among(aligned, rows) is Header first && borneOut.Contains(first) ? first : null;
            candidates = [.. candidates, .. header is null ? borneOut : aligned];
        }
        else if (header is { Line: > 1 } && rows.Options.Delimiter is null)
        {
            AlignedHeaders.CheckNoneAbove(header, head, rows);
        }

        if (header is null)
        {
            throw Header.NotFound(candidates, rows.Wanted, file.Path);
        }

        DelimitedLayout layout = new(header, header.Locate(candidates, rows, file.Path))
        {
            IsOneColumn = header.Names.Length == 1 && rows.Options.Delimiter is null,
            HeaderText = head[header.Line - 1 - (rows.Options.Skip ?? 0)],
        };
        return RowNames.AreIn(file, layout, rows)
            ? layout with
            {
                HasRowNames = true,
                Columns = Array.ConvertAll(layout.Columns, column => column + 1),
            }
            : layout;
    }

    /// <summary>
    /// The first line is someone's row, so it must not choose the delimiter for everyone else's. It can only show that
    /// the usual one is wrong, or suggest spaces, which every other row must then confirm.
    /// </summary>
    private static DelimitedLayout WithoutHeader(TextFile file, string[] head, RecordSink rows)
    {
        int[] columns = Header.Numbered(rows.Wanted);
        string delimiter = rows.Options.Delimiter ?? (FileFormats.EndsWith(file.InnerName, ".tsv") ? "\t" : ",");
        string first = head.FirstOrDefault(line => line.Trim().Length > 0)
            ?? throw new InvalidDataException($"'{file.Path}' is empty.");
        if (rows.Options.Delimiter is not null || delimiter != ",")
        {
            return new DelimitedLayout(Header.None(rows.Options, delimiter), columns);
        }

        CheckCommas(first, file.Path, rows);
        bool mayBeAligned = !FileFormats.EndsWith(file.InnerName, ".csv");
        delimiter = mayBeAligned && LooksAligned(first, columns) ? AlignedRecords.Delimiter : delimiter;
        return new DelimitedLayout(Header.None(rows.Options, delimiter), columns) { IsGuessed = mayBeAligned };
    }

    private static void CheckCommas(string firstRow, string path, RecordSink rows)
    {
        if (Delimiters.Skip(1).FirstOrDefault(firstRow.Contains) is string other)
        {
            string name = other == "\t" ? "tab" : $"'{other}'";
            throw new InvalidDataException(
                $"'{path}' has no header to show its delimiter. Add --delimiter {name} or --delimiter ','."
            );
        }

        if (rows.Wanted is ["1"] && firstRow.Contains(',') && !Cells.Numbers.Read(firstRow.Trim()).IsNone)
        {
            rows.Findings.Note(
                $"'{firstRow}' in '{path}' was split at the comma. If it is one number, add --delimiter ';'."
            );
        }
    }

    /// <summary>Each line starts afresh, so that a stray quote in a title cannot swallow the header.</summary>
    private static Header RowAt(string[] head, int line, string delimiter, ReadOptions reading, string path)
    {
        int above = (reading.Skip ?? 0) + line;
        if (!head[line].Contains('"'))
        {
            FileLimits.CheckColumns(head[line].AsSpan().Count(delimiter) + 1, new Place(path, "line", above + 1));
            return new Header(above + 1, head[line].Split(delimiter, StringSplitOptions.TrimEntries), delimiter);
        }

        bool endsInQuotes = head[line].AsSpan().Count('"') % 2 == 1;
        string text = endsInQuotes ? string.Join('\n', head[line..]) : head[line];
        using PlainRecords record = new(new StringReader(text + '\n'), delimiter, path);
        return record.MoveNext()
            ? new Header(above + record.Lines, record.ToTexts(), delimiter)
            : new Header(above + 1, []);
    }
}
