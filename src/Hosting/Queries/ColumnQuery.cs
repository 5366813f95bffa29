using DpAggregate;
using DpAggregate.Requests;
using RequestOptions = DpAggregate.Requests.Options;

namespace DpSqlQuantiles.Queries;

/// <summary>
/// The part of a query that concerns one column. Each part limits people and spends its share on its own.
/// </summary>
internal sealed class ColumnQuery
{
    private readonly QuantileQuery query;
    private readonly SortedList<string, string> options;

    public ColumnQuery(QuantileQuery query, QuantileColumn column)
    {
        this.query = query;
        Name = column.Name;
        Missing = [.. query.Missing.Concat(column.Missing).Select(code => code.Trim()).Distinct()];
        Groups = GroupList.Of(query);
        options = RequestOptions.Pairs(query.Options);
        foreach ((string name, string value) in RequestOptions.Pairs(column.Options))
        {
            options[name] = name is "delta" or "neighbors"
                ? throw RequestOptions.Bad($"{name} holds for all columns together, so give it with no column's name")
                : value;
        }
    }

    public string Name { get; }

    public string[] Missing { get; }

    /// <summary>If there is a list, a row's one key is its group's place in it.</summary>
    public GroupList? Groups { get; }

    public IEnumerable<KeyValuePair<string, string>> OptionPairs => options;

    public string Options => Join(options);

    /// <summary>
    /// Options in one spelling, which a result has whether it is new or was stored: 1e6 is 1000000, and words are in
    /// lower case, except for the T and Z of a bound.
    /// </summary>
    public static string Spell(IEnumerable<KeyValuePair<string, string>> pairs)
    {
        return Join(pairs.Select(pair => KeyValuePair.Create(pair.Key, SpellValue(pair.Key, pair.Value))));

        static string SpellValue(string name, string value) =>
            name switch
            {
                _ when Text.TryNumber(value, out double number) => Text.Of(number),
                "lower" or "upper" => value.ToUpperInvariant(),
                _ => value.ToLowerInvariant(),
            };
    }

    /// <summary>Throws if an argument is bad for a column of this type.</summary>
    public void Check(ValueKind kind)
    {
        if (query.User is null && options.ContainsKey("max_rows"))
        {
            throw new DpArgumentException(
                "options: max_rows needs to know whose rows they are. Name that column, as in --user person."
            );
        }

        QuantileList.Parse(query.Quantiles);
        _ = query.Sketches ? ForSketches(kind).Request : PerGroup(kind);
    }

    /// <summary>What each group is asked, without sketches.</summary>
    public Request PerGroup(ValueKind kind)
    {
        QuantileList quantiles = QuantileList.Parse(query.Quantiles);
        bool perUser = query.User is not null;
        Request whole = new(quantiles, query.Epsilon, Options, kind, perUser, intervals: query.Intervals);
        Request share = GroupShare.Of(whole, query.MaxGroups, query.Columns.Count);
        return Groups is null ? share : share.ForListedGroups();
    }

    /// <summary>What the column's whole table is asked. The confidence matters only when sketches are read.</summary>
    public SketchRequest ForSketches(ValueKind kind)
    {
        if (options.ContainsKey("tails"))
        {
            throw RequestOptions.Bad(
                "tails does not apply to sketches. They move no quantile, and low and high show how far off each may be"
            );
        }

        SketchRequest whole = new(
            query.Epsilon,
            Join(options.Where(pair => pair.Key != "confidence")),
            kind,
            perUser: query.User is not null,
            weighted: query.Weight is not null,
            publicKeys: Groups is not null
        );
        return whole.Share(query.Columns.Count);
    }

    /// <summary>Lets the options be checked before the column's type is known.</summary>
    public ValueKind KindThatTheOptionsSuit()
    {
        string[] values =
        [
            .. options.Where(pair => pair.Key is "lower" or "upper" or "step").Select(pair => pair.Value),
        ];
        if (values.Any(LooksLikeADate))
        {
            return ValueKind.Timestamp;
        }

        return values.Any(LooksLikeADuration) ? ValueKind.Duration : ValueKind.Real;
    }

    private static string Join(IEnumerable<KeyValuePair<string, string>> pairs) =>
        string.Join(',', pairs.Select(pair => $"{pair.Key}={pair.Value}"));

    private static bool LooksLikeADate(string value) => value is [_, _, _, _, '-', _, _, '-', ..];

    /// <summary>Such as 1:30:00 or 5 minutes.</summary>
    private static bool LooksLikeADuration(string value) =>
        value.Contains(':') || (value.Any(char.IsAsciiDigit) && char.IsAsciiLetter(value[^1]));
}
