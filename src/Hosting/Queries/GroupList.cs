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

    /// <summary>Null if the query has no list.</summary>
    public static GroupList? Of(QuantileQuery query)
    {
        if (query.Groups is null)
        {
            return query.Other is null
                ? null
                : throw new DpArgumentException(
                    "other pools the groups that are not listed, so it needs --groups FILE."
                );
        }

        if (query.By.Count == 0 || query.Groups.Count == 0)
        {
            throw new DpArgumentException(
                "groups must list at least one group, and needs its columns, as in --by region."
            );
        }

        GroupList list = new(query.Groups, query.Other);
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
}
