using System.Text.RegularExpressions;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>
/// Finds out whether each row starts with a name that the header leaves out, as R's write.table writes it. The rows
/// vote. Each person has one vote and either verdict needs two, so one person can stop a run, but never move the
/// columns of everyone else's rows.
/// </summary>
internal sealed partial class RowNames(DelimitedLayout layout, RecordSink rows)
{
    private readonly int width = layout.Header.Names.Length;
    private readonly HashSet<object> forNames = [];
    private readonly HashSet<object> against = [];

    /// <summary>Reads only until enough rows have the header's width, which is at once in most files.</summary>
    public static bool AreIn(TextFile file, DelimitedLayout layout, RecordSink rows)
    {
        if (rows.Options.NoHeader || (layout.Header.Delimiter == "," && !layout.IsHeaderQuoted))
        {
            return false;
        }

        RowNames vote = new(layout, rows);
        if (file.Read(text => vote.Count(text, file.Path)) is not Place first || IsEnough(vote.against))
        {
            return false;
        }

        if (vote.against.Count > 0 || !IsEnough(vote.forNames))
        {
            throw new InvalidDataException(
                $"{first} has one field more than the header, and too few rows show whether that is a row name. "
                    + "If it is, add a name for it to the header; if not, correct that row."
            );
        }

        rows.Findings.Note(
            $"the header of '{file.Path}' is one field short, so each row's first is taken for its name."
        );
        return true;
    }

    /// <summary>
    /// What follows the row's name in a file of one column, as 300 does in <c>"1" 300</c>. Null if the line has no
    /// name. Such a line has no other reading, so it needs no vote.
    /// </summary>
    public static string? CellAfterName(ReadOnlySpan<char> line) =>
        line.ContainsAny('"', '\t') && NamedCell().Match(line.Trim().ToString()) is { Success: true } named
            ? named.Groups["cell"].Value
            : null;

    [GeneratedRegex(
        """
            \A(?:"[^"]*"[ \t,;]|[0-9]+\t)(?:"(?<cell>[^"]*)"|(?<cell>[^"\t]+))\z
            """
    )]
    private static partial Regex NamedCell();

    private static bool IsWholeNumber(ReadOnlySpan<char> cell) =>
        !cell.IsEmpty && !cell.ContainsAnyExceptInRange('0', '9');

    private static bool IsEnough(HashSet<object> voters) => voters.Count >= 2;

    /// <summary>Returns the first row that seems to start with a name.</summary>
    private Place? Count(TextReader text, string path)
    {
        Place? first = null;
        using DelimitedRecords record = layout.RecordsBelowHeader(text, path);
        for (long line = layout.Header.Line + 1; !IsEnough(against) && record.MoveNext(); line += record.Lines)
        {
            Place place = new(path, "line", line);
            if (record.Count == width && layout.Header.IsData(record, place, new Findings()))
            {
                Vote(against, record, place, shift: 0);
            }
            else if (record.Count == width + 1 && StartsWithAName(record))
            {
                first ??= place;
                Vote(forNames, record, place, shift: 1);
            }
        }

        return first;
    }

    /// <summary>A row that has no id is not counted in any result, and has no vote.</summary>
    private void Vote(HashSet<object> voters, DelimitedRecords record, Place place, int shift)
    {
        if (IsEnough(voters))
        {
            return;
        }

        if (rows.PersonColumn is not int person)
        {
            voters.Add(place);
        }
        else if (record[layout.Columns[person] + shift] is var id && !ValueParser.IsMissing(id))
        {
            voters.Add(Labels.Normalized(id));
        }
    }

    /// <summary>
    /// A field too many can also come from a delimiter at the end of the row, or from a comma or a space in a cell that
    /// has no quotes. Only a row that cannot well be explained so is a vote for names.
    /// </summary>
    private bool StartsWithAName(DelimitedRecords record)
    {
        ReadOnlySpan<char> line = record.Raw.Trim(" \r\n");
        bool isQuoted = layout.IsHeaderQuoted && line.StartsWith('"');
        if (line.EndsWith(layout.Header.Delimiter))
        {
            bool hasBareCells = line.Count('"') < 2 * width;
            return isQuoted && hasBareCells && IsWholeNumber(record[0]);
        }

        return layout.Header.Delimiter switch
        {
            "," => isQuoted,
            " " or AlignedRecords.Delimiter => isQuoted || StartsWithABareName(record),
            _ => true,
        };
    }

    /// <summary>A name with a space in the header may be two names, and then no field is too many.</summary>
    private bool StartsWithABareName(DelimitedRecords record)
    {
        bool hasOnlyWideGaps = AlignedRecords.Phrases(record.Raw.ToString()).Length == record.Count;
        return !layout.Header.Names.Any(name => name.Contains(' '))
            && (IsWholeNumber(record[0]) || hasOnlyWideGaps || StartsLeftOfTheHeader(record));
    }

    /// <summary>Whether the first cell stands apart, in the blank with which the header starts.</summary>
    private bool StartsLeftOfTheHeader(DelimitedRecords record) =>
        record.Raw.StartsWith($"{record[0]}  ")
        && layout.HeaderText!.StartsWith(new string(' ', record[0].Length + 1), StringComparison.Ordinal);
}
