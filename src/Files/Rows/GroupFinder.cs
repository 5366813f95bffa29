using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Rows;
using DuckDbFunctions.Memory;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>Finds a row's group in a public list.</summary>
internal sealed class GroupFinder
{
    private readonly LabelNumbers places = new();
    private readonly byte[][] keysOfPlaces;
    private readonly int? otherPlace;

    public GroupFinder(GroupList list)
    {
        foreach (IReadOnlyList<string?> keys in list.Listed)
        {
            places.NumberOf(KeyWriter.Of(keys));
        }

        keysOfPlaces = [.. list.All.Select((_, place) => KeyWriter.Of([GroupList.KeyOf(place)]))];
        otherPlace = list.OtherPlace;
    }

    /// <summary>Gives the key that stands for the row's group. False if the row is left out.</summary>
    public bool TryPlace(ReadOnlySpan<byte> keys, out ReadOnlySpan<byte> placeKey)
    {
        int? place = places.Find(keys) ?? otherPlace;
        placeKey = place is null ? default : keysOfPlaces[place.Value];
        return place is not null;
    }
}
