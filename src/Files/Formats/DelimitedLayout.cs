using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files.Formats;

/// <summary>Where a delimited file's rows start, how they are split, and which cells are wanted.</summary>
/// <param name="Header">The header, or <see cref="Header.None"/>.</param>
/// <param name="Columns">The index of each wanted column.</param>
/// <param name="IsOneColumn">Whether a comma or any other delimiter can only be part of a cell.</param>
internal sealed record DelimitedLayout(Header Header, int[] Columns, bool IsOneColumn = false)
{
    private const string NeverInText = "\u001F";

    private static readonly string[] Delimiters = [",", ";", "\t", "|"];

    public string Delimiter => IsOneColumn ? NeverInText : Header.Delimiter;

    /// <summary>Looks at the top of the file alone.</summary>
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

        return rows.Options.NoHeader ? WithoutHeader(file, head, rows) : WithHeader(file.Path, head, rows);
    }

    /// <summary>The rows that could be the header.</summary>
    public static Header[] TopRows(TextFile file, ReadOptions reading) => Candidates(Head(file, reading), reading);

    public static IEnumerable<string> Lines(TextReader text)
    {
        while (text.ReadLine() is string line)
        {
            yield return line;
        }
    }

    private static string[] Head(TextFile file, ReadOptions reading) =>
        file.Read<string[]>(text => [.. Lines(text).Skip(reading.Skip ?? 0).Take(2 * Header.Reach)]);

    /// <summary>Each of the top lines, split at each delimiter.</summary>
    private static Header[] Candidates(string[] head, ReadOptions reading)
    {
        string[] delimiters = reading.Delimiter is string given ? [given] : Delimiters;
        IEnumerable<int> lines = Enumerable.Range(0, Math.Min(head.Length, Header.Reach));
        return [.. delimiters.SelectMany(_ => lines, (delimiter, line) => RowAt(head, line, delimiter, reading))];
    }

    /// <summary>The delimiter is the one that splits the header into the wanted columns.</summary>
    private static DelimitedLayout WithHeader(string path, string[] head, RecordSink rows)
    {
        Header[] candidates = Candidates(head, rows.Options);
        Header header = Header.Among(candidates, rows) ?? throw Header.NotFound(candidates, rows.Wanted, path);
        bool isOneColumn = header.Names.Length == 1 && rows.Options.Delimiter is null;
        return new DelimitedLayout(header, header.Locate(candidates, rows, path), isOneColumn);
    }

    /// <summary>
    /// The first line is someone's row, so it must not choose the delimiter for everyone else's. It can only show that
    /// the usual one is wrong.
    /// </summary>
    private static DelimitedLayout WithoutHeader(TextFile file, string[] head, RecordSink rows)
    {
        int[] columns = Header.Numbered(rows.Wanted);
        string delimiter = rows.Options.Delimiter ?? (FileFormats.EndsWith(file.InnerName, ".tsv") ? "\t" : ",");
        string first = head.FirstOrDefault(line => line.Trim().Length > 0)
            ?? throw new InvalidDataException($"'{file.Path}' is empty.");
        if (rows.Options.Delimiter is null && delimiter == ",")
        {
            CheckCommas(first, file.Path, rows);
        }

        return new DelimitedLayout(Header.None(rows.Options, delimiter), columns);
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
    private static Header RowAt(string[] head, int line, string delimiter, ReadOptions reading)
    {
        int above = (reading.Skip ?? 0) + line;
        if (!head[line].Contains('"'))
        {
            return new Header(above + 1, head[line].Split(delimiter, StringSplitOptions.TrimEntries), delimiter);
        }

        using PlainRecords record = new(new StringReader(string.Join('\n', head[line..]) + '\n'), delimiter);
        return record.MoveNext()
            ? new Header(above + record.Lines, record.ToTexts(), delimiter)
            : new Header(above + 1, []);
    }
}
