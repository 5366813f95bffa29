using System.Text.RegularExpressions;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>
/// Splits lines whose columns are set apart by one or more spaces. How a line is split depends only on it
/// and the header.
/// </summary>
/// <param name="text">The lines.</param>
/// <param name="width">The number of columns in the header, or 0 if there is none.</param>
/// <param name="columns">Where the header's names end, if there is a header.</param>
internal sealed partial class AlignedRecords(TextReader text, int width, RightAlignedColumns? columns)
    : DelimitedRecords
{
    /// <summary>What stands for this layout in place of a delimiter.</summary>
    public const string Delimiter = "spaces";

    private string line = "";
    private string[] cells = [];

    public override int Count => cells.Length;

    public override ReadOnlySpan<char> Raw => line;

    public override ReadOnlySpan<char> this[int column] => cells[column];

    /// <summary>Splits at every run of spaces outside quotes.</summary>
    public static string[] Words(string line) => Split(line, Word());

    /// <summary>Splits only at two or more spaces, so that New York stays one cell.</summary>
    public static string[] Phrases(string line) => Split(line, Phrase());

    /// <summary>
    /// Splits at every space, unless that gives more cells than the header has. Then the places of the header's names
    /// decide, or failing that the wide gaps. A line such as R's <c>"1" 40 7</c> has quotes wherever it needs them.
    /// </summary>
    public static string[] Cells(string line, int width, RightAlignedColumns? columns)
    {
        string[] words = Words(line);
        if (width == 0 || words.Length <= width || (line.StartsWith('"') && !HasWideGap(line)))
        {
            return words;
        }

        string[] fewer = columns?.Cells(line) ?? Phrases(line);
        return fewer.Length >= width ? fewer : words;
    }

    /// <summary>Whether a line has two or more spaces between two cells, with no comma beside them.</summary>
    public static bool HasWideGap(ReadOnlySpan<char> line) => WideGap().IsMatch(line);

    public override bool MoveNext()
    {
        if (text.ReadLine() is not string next)
        {
            return false;
        }

        (line, Lines) = (next, 1);
        cells = Cells(line, width, columns);
        return true;
    }

    public override void Dispose() { }

    /// <summary>Stops just past the limit on columns, which the caller checks.</summary>
    private static string[] Split(string line, Regex cell)
    {
        List<string> cells = [];
        foreach (ValueMatch match in cell.EnumerateMatches(line))
        {
            ReadOnlySpan<char> text = line.AsSpan(match.Index, match.Length);
            cells.Add((text is ['"', .. ReadOnlySpan<char> inner, '"'] ? Unescaped(inner) : text).Trim().ToString());
            if (cells.Count > FileLimits.Columns)
            {
                break;
            }
        }

        return [.. cells];
    }

    /// <summary>R writes a quote in a cell as \", and others write it twice.</summary>
    private static string Unescaped(ReadOnlySpan<char> text) =>
        text.ToString().Replace("\\\"", "\"", StringComparison.Ordinal).Replace("\"\"", "\"", StringComparison.Ordinal);

    [GeneratedRegex(
        """
            "(?>(?:[^"\\]+|\\.|"")*)"(?![^ \t])|[^ \t]+
            """
    )]
    private static partial Regex Word();

    [GeneratedRegex(
        """
            "(?>(?:[^"\\]+|\\.|"")*)"(?![^ \t])|(?>[^ \t]+(?: [^ \t"][^ \t]*)*)
            """
    )]
    private static partial Regex Phrase();

    [GeneratedRegex(@"[^ ,]  +[^ ,]")]
    private static partial Regex WideGap();
}
