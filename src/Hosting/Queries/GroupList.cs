using System.Globalization;
using DpAggregate;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Queries;

/// <summary>
/// The public groups of a query. A row belongs to at most one, by its own keys alone. From then on it goes by that
/// group's place in the list, so no key of the data can reach a result.
/// </summary>
internal sealed class GroupList
{
    private const int MostCombinations = 1_000_000;

    private GroupList(IReadOnlyList<IReadOnlyList<string?>> listed, string? other)
    {
        Listed = listed;
        All = other is null ? listed : [.. listed, [.. listed[0].Select(_ => other)]];
        OtherPlace = other is null ? null : listed.Count;
    }

    public IReadOnlyList<IReadOnlyList<string?>> Listed { get; }

    /// <summary>The keys at each place: those listed, and then any group of the others.</summary>
    public IReadOnlyList<IReadOnlyList<string?>> All { get; }

    /// <summary>The keys that the rows at each place of <see cref="All"/> go by.</summary>
    public IEnumerable<string?[]> PlaceKeys => Enumerable.Range(0, All.Count).Select(place => new[] { KeyOf(place) });

    /// <summary>Where unlisted rows go. Null if they are left out.</summary>
    public int? OtherPlace { get; }

    /// <summary>
    /// Null if the query has no list. Bands are public, so where every column has them, they are the list.
    /// </summary>
    public static GroupList? Of(QuantileQuery query)
    {
        IReadOnlyList<IReadOnlyList<string?>>? groups = query.Groups ?? AllBands(query);
        if (groups is null)
        {
            return query.Other is null
                ? null
                : throw new DpArgumentException(
                    "other pools the groups that are not listed, so it needs --groups FILE."
                );
        }

        if (query.By.Count == 0 || groups.Count == 0)
        {
            throw new DpArgumentException(
                "groups must list at least one group, and needs its columns, as in --by region."
            );
        }

        GroupList list = new(groups, query.Other);
        HashSet<GroupKey> seen = [];
        foreach (IReadOnlyList<string?> keys in list.All)
        {
            if (!seen.Add(GroupKey.Of(keys)))
            {
                string name = Names.List(keys.Select(key => key ?? "NULL"));
                throw new DpArgumentException($"groups: {name} is listed twice, or is also the label of the others.");
            }
        }

        return list;
    }

    /// <summary>Every way to take one key from each list. The first list's key changes most slowly.</summary>
    public static string?[][] Combinations(IReadOnlyList<IReadOnlyList<string?>> lists)
    {
        if (lists.Aggregate(1.0, (product, list) => product * list.Count) > MostCombinations)
        {
            throw new DpArgumentException("groups: the lists and bands have more than 1,000,000 combinations.");
        }

        IEnumerable<string?[]> combinations =
        [
            [],
        ];
        foreach (IReadOnlyList<string?> list in lists)
        {
            combinations = combinations.SelectMany(_ => list, string?[] (start, key) => [.. start, key]);
        }

        return [.. combinations];
    }

    /// <summary>The one key that the rows at a place have.</summary>
    public static string KeyOf(int place) => place.ToString(CultureInfo.InvariantCulture);

    public static int PlaceOf(IReadOnlyList<string?> keys) => int.Parse(keys.Single()!, CultureInfo.InvariantCulture);

    public void CheckWidth(IReadOnlyList<string> by)
    {
        if (Listed.Any(keys => keys.Count != by.Count))
        {
            throw new DpArgumentException($"groups: each group needs one key for each of {Names.List(by)}.");
        }
    }

    private static string?[][]? AllBands(QuantileQuery query)
    {
        BandedColumn[] banded = query.BandedColumns;
        string[] names = Array.ConvertAll(banded, each => each.Column);
        bool HasBands(string name) => Names.Matches(names, name).Length > 0;

        string[] by = [.. query.By.SelectMany(name => HasBands(name) ? [name] : Names.CommaParts(name))];
        bool allHaveBands = by.Length > 0 && by.All(HasBands);
        return allHaveBands ? Combinations([.. BandedColumn.OfEach(by, banded).Select(each => each!.Labels)]) : null;
    }
}
