using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using DpAggregate.Requests;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Ledger;

/// <summary>
/// What a release was asked, as stored. Spellings of the same thing are equal, and what is not set is left out, so that
/// later versions can add more.
/// </summary>
internal static class ReleaseArguments
{
    /// <summary>The columns that a name such as <c>a,b</c> turned out to mean. It is stored, but not asked.</summary>
    private const string KeyColumns = "key_columns";

    private const string Intervals = "intervals";
    private const string Sketches = "sketches";

    /// <param name="query">The query.</param>
    /// <param name="reading">Any settings with which a file was read.</param>
    public static JsonObject Of(QuantileQuery query, IEnumerable<KeyValuePair<string, string>> reading)
    {
        ColumnQuery[] parts = query.Parts;
        bool isOneColumn = parts.Length == 1;
        IEnumerable<(string Name, object? Value)> arguments =
        [
            ("source", query.Table),
            ("column", isOneColumn ? query.Column : Array.ConvertAll(parts, part => part.Name)),
            ("quantiles", QuantileList.Parse(query.Quantiles).Asked),
            ("epsilon", query.Epsilon),
            (Intervals, query.Intervals && !query.Sketches ? true : null),
            (Sketches, query.Sketches ? true : null),
            ("totals", query.Totals == Totals.None ? null : query.Totals.ToString().ToLowerInvariant()),
            ("weight", query.Weight),
            ("where", AsSet(query.Conditions.Select(condition => $"{condition}"))),
            ("by", query.By.Count > 0 ? query.By : null),
            ("bands", AsSet(query.BandedColumns.Select(banded => $"{banded}"))),
            ("groups", parts[0].Groups is GroupList list ? Digest(list.Listed) : null),
            ("other", query.Other),
            ("user", query.User),
            ("max_groups", query.MaxGroups > 1 ? query.MaxGroups : null),
            .. isOneColumn ? Settings(parts[0]) : [("options", Array.ConvertAll(parts, part => Json(Settings(part))))],
            .. reading.Select(setting => (setting.Key, (object)setting.Value)),
        ];
        return Json(arguments);
    }

    /// <summary>The text to store with a result.</summary>
    public static string ToStore(JsonObject asked, QuantileResult result)
    {
        JsonObject stored = asked.DeepClone().AsObject();
        if (!result.By.SequenceEqual(List(asked["by"])))
        {
            stored[KeyColumns] = JsonSerializer.SerializeToNode(result.By);
        }

        return stored.ToJsonString();
    }

    /// <summary>The names of the columns that a stored result's keys come from.</summary>
    public static string[] KeyNames(JsonNode stored) => List(stored[KeyColumns] ?? stored["by"]);

    public static bool HasIntervals(JsonNode stored) => stored[Intervals] is not null || HasSketches(stored);

    public static bool HasSketches(JsonNode stored) => stored[Sketches] is not null;

    public static string[] OptionsOfEachColumn(JsonNode stored) =>
        stored["options"] is JsonArray each ? [.. each.Select(own => OptionsText(own!))] : [OptionsText(stored)];

    /// <summary>An argument that was given once, several times or never.</summary>
    public static string[] List(JsonNode? argument) =>
        argument switch
        {
            null => [],
            JsonArray several => [.. several.Select(each => $"{each}")],
            JsonNode one => [$"{one}"],
        };

    /// <summary>The names of the arguments that differ.</summary>
    public static IEnumerable<string> Differences(JsonObject asked, string stored)
    {
        JsonObject earlier = JsonNode.Parse(stored)!.AsObject();
        return asked
            .Concat(earlier)
            .Select(argument => argument.Key)
            .Distinct()
            .Where(name => name != KeyColumns && !JsonNode.DeepEquals(asked[name], earlier[name]));
    }

    /// <summary>A column's options, and its codes for no value.</summary>
    private static IEnumerable<(string Name, object? Value)> Settings(ColumnQuery part)
    {
        foreach ((string name, string value) in part.OptionPairs)
        {
            yield return (name, Text.TryNumber(value, out double number) ? number : value.ToLowerInvariant());
        }

        yield return ("missing", AsSet(part.Missing));
    }

    private static string OptionsText(JsonNode settings) =>
        ColumnQuery.Spell(
            from name in Options.Names.Order(StringComparer.Ordinal)
            where settings[name] is not null
            select KeyValuePair.Create(name, $"{settings[name]}")
        );

    private static string[]? AsSet(IEnumerable<string> items) =>
        items.Any() ? [.. items.Distinct().Order(StringComparer.Ordinal)] : null;

    /// <summary>A list may be long, and the result holds its keys anyway.</summary>
    private static string Digest(IReadOnlyList<IReadOnlyList<string?>> groups) =>
        "sha256:" + Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(groups)));

    private static JsonObject Json(IEnumerable<(string Name, object? Value)> arguments)
    {
        JsonObject json = [];
        foreach ((string name, object? value) in arguments.Where(argument => argument.Value is not null))
        {
            json[name] = JsonSerializer.SerializeToNode(value);
        }

        return json;
    }
}
