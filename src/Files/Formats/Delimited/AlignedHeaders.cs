using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>Finds the lines that could be the header of columns that are aligned with spaces.</summary>
internal static class AlignedHeaders
{
    /// <summary>The top lines that have two or more names.</summary>
    public static Header[] In(string[] head, ReadOptions options) =>
        [
            .. head.Take(Header.Reach)
                .Select(
                    (line, above) => new Header((options.Skip ?? 0) + above + 1, Names(line), AlignedRecords.Delimiter)
                )
                .Where(header => header.Names.Length > 1 || options.Delimiter is not null),
        ];

    /// <summary>Whether most lines below have as many fields, or one more. Below a title they do not.</summary>
    public static bool IsBorneOut(Header header, string[] head, ReadOptions options)
    {
        int linesToHeader = (int)header.Line - (options.Skip ?? 0);
        RightAlignedColumns columns = new(head[linesToHeader - 1], header.Names);
        string[] below = [.. head.Skip(linesToHeader).Where(line => line.Trim().Length > 0)];
        return 2 * below.Count(Fits) > below.Length;

        bool Fits(string line) =>
            AlignedRecords.Cells(line, header.Names.Length, columns).Length - header.Names.Length is 0 or 1;
    }

    /// <summary>
    /// A line above the header that names the columns is taken for a title. If it is the real header, then the later
    /// one is someone's row, and all other rows are unreadable. That ends in an error, unless errors are switched off
    /// or that person has nearly all rows. Where either can be so, this asks for --skip.
    /// </summary>
    public static void CheckNoneAbove(Header header, string[] head, RecordSink rows)
    {
        if (rows.Options.Skip is not null || (rows.PersonColumn is null && !rows.Options.SkipUnreadable))
        {
            return;
        }

        if (Header.Among(In(head, rows.Options).Where(row => row.Line < header.Line), rows) is Header above)
        {
            throw Header.InDoubt(above, header);
        }
    }

    /// <summary>Where most gaps are wide, a single space is part of a name, as in "first name".</summary>
    private static string[] Names(string line)
    {
        (string[] words, string[] phrases) = (AlignedRecords.Words(line), AlignedRecords.Phrases(line));
        (int wideGaps, int narrowGaps) = (phrases.Length - 1, words.Length - phrases.Length);
        return wideGaps >= narrowGaps ? phrases : words;
    }
}
