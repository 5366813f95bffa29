using System.Text.RegularExpressions;
using DpAggregate;

namespace DpSqlQuantiles.Queries;

/// <summary>Finds what a person means by the name of a table or a column.</summary>
internal static partial class Names
{
    /// <summary>
    /// The parts of a name such as <c>hr."pay.2024"</c> or <c>dbo.[my table]</c>, without their quotes.
    /// </summary>
    public static string[] Parts(string table)
    {
        Match match = Qualified().Match(table);
        return !match.Success || table.Contains('\0')
            ? throw new DpArgumentException(
                "the table's name is not valid. Write it like people, hr.people or \"pay.2024\"."
            )
            :
            [
                .. match
                    .Groups["part"]
                    .Captures.Select(part =>
                        part.Value switch
                        {
                            ['"', .. string inner, '"'] => inner.Replace("\"\"", "\"", StringComparison.Ordinal),
                            ['[', .. string inner, ']'] => inner.Replace("]]", "]", StringComparison.Ordinal),
                            string plain => plain,
                        }
                    ),
            ];
    }

    /// <summary>The columns of exactly this name; failing that, those that differ only in case and spacing.</summary>
    public static int[] Matches(IReadOnlyList<string> columns, string wanted)
    {
        int[] exact = [.. Enumerable.Range(0, columns.Count).Where(i => columns[i] == wanted)];
        string loose = Loosely(wanted);
        return exact.Length > 0
            ? exact
            : [.. Enumerable.Range(0, columns.Count).Where(i => Loosely(columns[i]) == loose)];
    }

    public static int Find(IReadOnlyList<string> columns, string wanted, string place) =>
        Matches(columns, wanted) switch
        {
            [int only] => only,
            [] => throw new DpArgumentException(
                $"{place} has no column '{wanted}'. Its columns {NearestNames.Describe(columns, wanted)}."
            ),
            _ => throw new DpArgumentException($"{place} has more than one column '{wanted}'. Rename one of them."),
        };

    /// <summary>Takes <c>a,b</c> for two names, unless <paramref name="isWhole"/> knows it as one.</summary>
    public static string[] SplitAtCommas(IEnumerable<string> names, Func<string, bool> isWhole)
    {
        string[] split =
        [
            .. names.SelectMany(name => name.Contains(',') && !isWhole(name) ? CommaParts(name) : [name]),
        ];
        return split.Length > names.Count() && (split.Contains("") || split.Distinct().Count() < split.Length)
            ? throw new DpArgumentException("name each column to group by once, as in --by region,sex.")
            : split;
    }

    public static string[] CommaParts(string names) => names.Split(',', StringSplitOptions.TrimEntries);

    public static string List(IEnumerable<string> names) =>
        string.Join(", ", names.Select(name => $"'{(name.Length > 80 ? name[..80] + "…" : name)}'"));

    private static string Loosely(string name) =>
        string.Concat(Spaces().Replace(name, " ").Trim().EnumerateRunes()).Normalize().ToUpperInvariant();

    [GeneratedRegex("""\A((?<part>"([^"]|"")+"|\[([^\]]|\]\])+\]|[^.]+)(\.(?!\z)|\z))+\z""")]
    private static partial Regex Qualified();

    [GeneratedRegex(@"[\s\p{Cf}\uFFFE]+")]
    private static partial Regex Spaces();
}
