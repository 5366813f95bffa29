using System.Text.RegularExpressions;
using DpSqlQuantiles.Files.Cells;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>
/// Splits a row whose cells each end under the end of their name, as R and pandas print them. There one space may be
/// all that separates two cells, so the width of a gap cannot tell <c>New York</c> from <c>40 100</c>.
/// </summary>
internal sealed partial class RightAlignedColumns
{
    private readonly int indent;
    private readonly List<int> ends = [];

    /// <param name="line">The header as it stands in the file.</param>
    /// <param name="names">Its names.</param>
    public RightAlignedColumns(string line, string[] names)
    {
        indent = line.Length - line.TrimStart(' ').Length;
        foreach (string name in names)
        {
            ends.Add(Math.Max(0, line.IndexOf(name, ends.LastOrDefault(), StringComparison.Ordinal) + name.Length));
        }
    }

    /// <summary>The cells, after the row's name if it has one. Null if the row is not aligned in this way.</summary>
    public string[]? Cells(string row)
    {
        if (row.AsSpan().TrimEnd().Length != ends.LastOrDefault() || !ends.All(end => EndsAWord(row, end)))
        {
            return null;
        }

        Match name = RowName().Match(row[..ends[0]]);
        int start = name.Success && name.Length < indent ? name.Length : 0;
        string[] cells = [.. ends.Prepend(start).Zip(ends, (from, to) => row[from..Math.Max(from, to)].Trim())];
        if (!cells.All(IsOneCell))
        {
            return null;
        }

        return start > 0 ? [name.Value, .. cells] : cells;
    }

    private static bool EndsAWord(string row, int end) =>
        end > 0 && end <= row.Length && row[end - 1] != ' ' && (end == row.Length || row[end] == ' ');

    /// <summary>A piece with a wide gap, or one like 5 100, shows that the ends met by chance.</summary>
    private static bool IsOneCell(string text) =>
        text.Length > 0
        && !text.Contains("  ", StringComparison.Ordinal)
        && !text.Contains('"')
        && (!text.Contains(' ') || Numbers.Read(text).IsNone);

    /// <summary>A row's number, or any text before a wide gap.</summary>
    [GeneratedRegex(@"\A(?:[0-9]+(?= )|[^ ]+(?: [^ ]+)*(?=  ))")]
    private static partial Regex RowName();
}
