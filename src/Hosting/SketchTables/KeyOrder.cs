using DpAggregate.Requests;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.SketchTables;

/// <summary>
/// Orders groups by their keys alone, since the order in which they were met can depend on withheld rows. In each
/// column come numbers by value, then text, then NULL, then the others. Bands and listed keys keep their own order.
/// </summary>
/// <param name="given">For each column, its keys in order, if they have an order of their own.</param>
internal sealed class KeyOrder(IEnumerable<IEnumerable<string?>?> given) : IComparer<GroupEstimates>
{
    private readonly Dictionary<string, int>?[] places =
    [
        .. given.Select(keys =>
            keys?.OfType<string>().Distinct().Index().ToDictionary(each => each.Item, each => each.Index)
        ),
    ];

    private enum Class
    {
        Given,
        Number,
        Text,
        Null,
    }

    public static KeyOrder Of(IReadOnlyList<string> by, IEnumerable<BandedColumn> bands) =>
        new(BandedColumn.OfEach(by, bands).Select(banded => banded?.Labels));

    public int Compare(GroupEstimates? a, GroupEstimates? b)
    {
        int order = 0;
        for (int column = 0; order == 0 && column < places.Length; column++)
        {
            order = a!.KeyKinds[column] - b!.KeyKinds[column];
            order = order != 0 ? order : Compare(column, a.Keys[column], b.Keys[column]);
        }

        return order;
    }

    private int Compare(int column, string? a, string? b)
    {
        int order = Rank(column, a).CompareTo(Rank(column, b));
        return order != 0 ? order : string.CompareOrdinal(a, b);
    }

    private (Class Class, double Number) Rank(int column, string? key) =>
        key switch
        {
            null => (Class.Null, 0),
            _ when places[column] is { } known && known.TryGetValue(key, out int place) => (Class.Given, place),
            _ when Text.TryNumber(key, out double number) => (Class.Number, number),
            _ => (Class.Text, 0),
        };
}
