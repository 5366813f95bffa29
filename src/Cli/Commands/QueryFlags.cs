using System.CommandLine;
using DpSqlQuantiles.Files;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>The flags that make a <see cref="QuantileQuery"/>.</summary>
internal sealed class QueryFlags
{
    private readonly Option<string[]> column = new("--column")
    {
        Description = "The column whose quantiles are estimated. Repeat it for more, which share the epsilon evenly.",
        Required = true,
    };
    private readonly Option<string> quantiles = Flags.Quantiles();
    private readonly Option<double> epsilon = Flags.Epsilon();
    private readonly Option<string[]> options = new("--options")
    {
        Description = "Such as 'lower=0, step=100', or for one column 'pay: upper=5e5'. Repeat it for more.",
    };
    private readonly Option<string[]> where = new("--where")
    {
        Description = "A condition such as 'year >= 2024' or 'region in (north, west)'. Repeat it for more.",
    };
    private readonly Option<string[]> missing = new("--missing")
    {
        Description = "Codes that stand for no value, such as 99,-1, or for one column 'hours: 99'.",
    };
    private readonly Option<string[]> by = new("--by")
    {
        Description = "A column to group by. For more, repeat it or write a,b.",
    };
    private readonly Option<string[]> groups = new("--groups")
    {
        Description =
            "A file that lists the public groups, under the --by columns. The result has exactly these. "
            + "Or repeat it, with one list for each column, for all their combinations.",
        HelpName = "file",
    };
    private readonly Option<string[]> bands = new("--bands")
    {
        Description = "Public bands for a --by column of numbers or dates, such as 'age: 18, 30, 45, 65'.",
    };
    private readonly Option<string> other = new("--other")
    {
        Description = "Pool the rows that are in none of --groups under this label.",
        HelpName = "label",
    };
    private readonly Option<string> user = new("--user")
    {
        Description = "The column that says whose row it is, to protect people and not rows.",
    };
    private readonly Option<int> maxGroups = Flags.MaxGroups();
    private readonly Option<bool> intervals = Flags.Intervals();
    private readonly Option<bool> sketches = new("--sketches")
    {
        Description = "Use sketches. Rows gain low, high and count, and a release can answer new questions.",
    };
    private readonly Option<Totals> totals = Flags.Totals();
    private readonly Option<string> weight = new("--weight")
    {
        Description = "The column of survey weights, capped by the option max_weight. It implies --sketches.",
    };

    public Option[] All =>
        [
            column,
            quantiles,
            epsilon,
            options,
            where,
            missing,
            by,
            bands,
            groups,
            other,
            user,
            maxGroups,
            intervals,
            sketches,
            totals,
            weight,
        ];

    /// <summary>Reads the list of groups too, which is public.</summary>
    public QuantileQuery Read(ParseResult parsed, string source, Action<string> warn)
    {
        string[] names = parsed.GetRequiredValue(column);
        string[] keys = parsed.GetValue(by) ?? [];
        CheckNames([source, .. names, parsed.GetValue(user), parsed.GetValue(weight)], keys);
        string[] banded = parsed.GetValue(bands) ?? [];

        ILookup<string, string> ownOptions = ByColumn(options, parsed, names);
        ILookup<string, string> ownCodes = ByColumn(missing, parsed, names);
        IEnumerable<QuantileColumn> columns = names.Select(name => new QuantileColumn(name)
        {
            Options = string.Join(',', ownOptions[name]),
            Missing = Codes(ownCodes[name]),
        });
        return new QuantileQuery(source, parsed.GetRequiredValue(quantiles), parsed.GetValue(epsilon), columns)
        {
            Options = string.Join(',', ownOptions[""]),
            Where = parsed.GetValue(where) ?? [],
            Missing = Codes(ownCodes[""]),
            By = keys,
            Bands = banded,
            Groups = parsed.GetValue(groups) is [_, ..] paths ? ReadGroups(paths, source, keys, banded, warn) : null,
            Other = parsed.GetValue(other),
            User = parsed.GetValue(user),
            MaxGroups = parsed.GetValue(maxGroups),
            Intervals = parsed.GetValue(intervals),
            Sketches = parsed.GetValue(sketches),
            Totals = parsed.GetValue(totals),
            Weight = parsed.GetValue(weight),
        };
    }

    private static void CheckNames(string?[] names, string[] by)
    {
        if (names.Concat(by).Any(name => name?.Trim() == "") || by.Distinct().Count() < by.Length)
        {
            throw new UsageException(
                "SOURCE, --column, --by, --user and --weight must not be empty, and no --by may be repeated."
            );
        }
    }

    /// <summary>A flag's texts under the column that each starts with, as in 'pay: …', or else under "".</summary>
    private static ILookup<string, string> ByColumn(Option<string[]> flag, ParseResult parsed, string[] columns)
    {
        return (parsed.GetValue(flag) ?? []).Select(Split).ToLookup(each => each.Column, each => each.Text);

        (string Column, string Text) Split(string text)
        {
            string? named = columns
                .Where(name => text.StartsWith($"{name}:", StringComparison.OrdinalIgnoreCase))
                .MaxBy(name => (name.Length, text.StartsWith(name, StringComparison.Ordinal)));
            if (named is not null)
            {
                return (named, text[(named.Length + 1)..]);
            }

            // A colon that follows a digit may be part of a time.
            return text.Split(':') is [[char first, ..] lead, _, ..] && char.IsLetter(first) && !lead.Contains('=')
                ? throw new UsageException($"{flag.Name} starts with '{lead}:', but that is no --column.")
                : ("", text);
        }
    }

    private static string[] Codes(IEnumerable<string> lists) =>
        [
            .. lists.SelectMany(list =>
                list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            ),
        ];

    private static IReadOnlyList<IReadOnlyList<string?>> ReadGroups(
        string[] paths,
        string source,
        string[] by,
        string[] bands,
        Action<string> warn
    ) =>
        paths.Any(path => path.Length > 0 && Path.GetFullPath(path) == Path.GetFullPath(source))
            ? throw new UsageException("--groups must be a public list, since it is shown whole. It cannot be SOURCE.")
            : FileSource.ReadGroups(paths, by, bands, warn);
}
