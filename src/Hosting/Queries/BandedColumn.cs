using DpAggregate;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Queries;

/// <summary>
/// A column to group by, cut into public bands. A band holds its lower edge, and not its upper one. A row's band
/// depends on that row alone.
/// </summary>
internal sealed class BandedColumn
{
    private BandedColumn(string column, string[] edges, ValueKind kind)
    {
        (Column, Edges, Kind) = (column, edges, kind);
        Values = Array.ConvertAll(edges, edge => Literal.ValueOf(edge, kind)!.Value);
        (string below, string above) = kind == ValueKind.Real ? ("under", "or more") : ("before", "or later");
        IEnumerable<string> inner = edges.Zip(edges.Skip(1), (low, high) => $"{low} to {below} {high}");
        Labels = [$"{below} {edges[0]}", .. inner, $"{edges[^1]} {above}"];
    }

    public string Column { get; }

    /// <summary>As they were written, ascending.</summary>
    public string[] Edges { get; }

    /// <summary><see cref="ValueKind.Real"/> or <see cref="ValueKind.Timestamp"/>.</summary>
    public ValueKind Kind { get; }

    public bool HoldsDates => Kind == ValueKind.Timestamp;

    /// <summary>The edges as numbers, or as seconds since 1970.</summary>
    public double[] Values { get; }

    /// <summary>The key of each band, in order. There is one more than there are edges.</summary>
    public string[] Labels { get; }

    /// <summary>Reads text such as <c>age: 18, 30, 65</c>. A name or a time may hold a colon too.</summary>
    public static BandedColumn Parse(string text)
    {
        for (int colon = text.IndexOf(':'); colon > 0; colon = text.IndexOf(':', colon + 1))
        {
            string[] edges = Names.CommaParts(text[(colon + 1)..]);
            if (KindOf(edges) is ValueKind kind)
            {
                BandedColumn banded = new(text[..colon].Trim(), edges, kind);
                return banded.Values.Zip(banded.Values.Skip(1)).All(pair => pair.First < pair.Second)
                    ? banded
                    : throw banded.Bad("each edge must be above the one before, and have no thousands separator");
            }
        }

        throw new DpArgumentException(
            $"bands: '{text}' is not a column and its edges. "
                + "Write them like 'age: 18, 30, 65' or 'hired: 2010-01-01, 2020-01-01'."
        );
    }

    /// <summary>The bands of each column to group by, or null where it has none.</summary>
    public static BandedColumn?[] OfEach(IReadOnlyList<string> by, IEnumerable<BandedColumn> all)
    {
        BandedColumn?[] ofEach = new BandedColumn?[by.Count];
        foreach (BandedColumn banded in all)
        {
            if (Names.Matches(by, banded.Column) is not [int key] || ofEach[key] is not null)
            {
                throw banded.Bad($"bands are for a column to group by, as in --by '{banded.Column}', once each");
            }

            ofEach[key] = banded;
        }

        return ofEach;
    }

    /// <summary>The place in <see cref="Labels"/> of a value that is not NaN.</summary>
    public int BandOf(double value)
    {
        int found = Array.BinarySearch(Values, value);
        return found >= 0 ? found + 1 : ~found;
    }

    public DpArgumentException Bad(string cause) => new($"bands '{this}': {cause}.");

    public override string ToString() => $"{Column}: {string.Join(", ", Edges)}";

    private static ValueKind? KindOf(string[] edges)
    {
        return AllAre(ValueKind.Real) ?? AllAre(ValueKind.Timestamp);

        ValueKind? AllAre(ValueKind kind) => edges.All(edge => Literal.ValueOf(edge, kind) is not null) ? kind : null;
    }
}
