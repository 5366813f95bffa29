using DpAggregate.Requests;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.SketchTables;

/// <summary>
/// Tests a released cell's key against a condition. Keys are text, so the condition's value says how to compare: as
/// numbers, as dates, or as text. NULL meets no condition, and neither does a pool, whose key is not known.
/// </summary>
internal sealed class KeyFilter
{
    private readonly Condition condition;
    private readonly int column;

    /// <summary>How a key compares with each of the condition's values. Null if it cannot be compared.</summary>
    private readonly Func<string, int?>[] comparisons;

    /// <param name="condition">The condition.</param>
    /// <param name="column">Which of a cell's keys it tests.</param>
    /// <param name="bands">That column's bands, if it has any.</param>
    public KeyFilter(Condition condition, int column, BandedColumn? bands)
    {
        this.condition = condition;
        this.column = column;
        comparisons = Array.ConvertAll(condition.Values, value => bands is null ? With(value) : WithBand(value, bands));
    }

    public bool IsMetBy(GroupEstimates cell) =>
        cell.KeyKinds[column] == KeyKind.Value
        && cell.Keys[column] is string key
        && comparisons.Any(compare => compare(key) is int order && condition.Accepts(order));

    private Func<string, int?> With(Literal value)
    {
        if (value.Number is double number && !value.IsLongId)
        {
            return key => Literal.ValueOf(key, ValueKind.Real)?.CompareTo(number) ?? Differs();
        }

        if (Literal.ValueOf(value.Text, ValueKind.Timestamp) is double moment)
        {
            return key => Literal.ValueOf(key, ValueKind.Timestamp)?.CompareTo(moment) ?? Differs();
        }

        return condition.IsOrdering && !value.IsQuoted
            ? throw condition.Bad("that is no number or date. To compare text, put it in quotes")
            : key => string.CompareOrdinal(key, value.Text);
    }

    /// <summary>A code such as 7B differs from 7, but is neither above nor below it.</summary>
    private int? Differs() => condition.IsOrdering ? null : 1;

    /// <summary>A band cannot be split, so the value must be a band's label, or the edge at which one starts.</summary>
    private Func<string, int?> WithBand(Literal value, BandedColumn bands)
    {
        int band = Array.IndexOf(bands.Labels, value.Text);
        int edge = Array.IndexOf(bands.Values, Literal.ValueOf(value.Text, bands.Kind) ?? double.NaN);
        if (band < 0 && edge >= 0 && condition.Operator is ">=" or "<")
        {
            band = edge + 1;
        }

        return band >= 0
            ? key => Array.IndexOf(bands.Labels, key).CompareTo(band)
            : throw condition.Bad(
                "the release has this column in bands. Compare it by >= or < with one of the edges "
                    + $"{string.Join(", ", bands.Edges)}, or name a band, such as '{bands.Labels[0]}'"
            );
    }
}
