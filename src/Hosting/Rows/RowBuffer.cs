using System.Runtime.CompilerServices;
using DuckDbFunctions.Memory;

namespace DpSqlQuantiles.Rows;

/// <summary>
/// The rows of a local source: a value, a group and a person each. Groups and people are numbered as they appear. A
/// row whose value is NaN counts for nothing, except that its group exists.
/// </summary>
internal sealed class RowBuffer
{
    /// <summary>The person of a row that has no id.</summary>
    public const int NoOne = -1;

    /// <summary>Rows are indexed by an int, and a reader may add a good many between two checks.</summary>
    private const int MostRows = 2_000_000_000;

    /// <summary>A group's keys as strings, and its place among the columns.</summary>
    private const int BytesPerGroup = 150;

    private readonly BlockList<int> groups = new();
    private readonly LabelNumbers groupNumbers = new();
    private readonly Owners people = new();

    public RowBuffer(int keys, bool hasPeople, bool hasWeights = false)
    {
        Weights = hasWeights ? new BlockList<double>() : null;
        HasKeys = keys > 0;
        HasPeople = hasPeople;
        if (!HasKeys)
        {
            // With δ = 0 an empty table must be answered like any other.
            groupNumbers.NumberOf([]);
        }
    }

    public bool HasKeys { get; }

    public bool HasPeople { get; }

    public BlockList<double> Values { get; } = new();

    /// <summary>Each row's survey weight, if there are weights. Whoever adds a row adds its weight too.</summary>
    public BlockList<double>? Weights { get; }

    public int Count => Values.Count;

    public int GroupCount => groupNumbers.Count;

    /// <summary>What a row takes here, and later while it is sorted by group and by person.</summary>
    public int BytesPerRow => sizeof(double) + (HasKeys ? 12 : 0) + (HasPeople ? 16 : 0) + (Weights is null ? 0 : 16);

    public bool Fits(long memory)
    {
        long labels = groupNumbers.Size + people.Size + ((long)GroupCount * BytesPerGroup);
        bool isFull = Count >= MostRows || groupNumbers.IsFull || people.IsFull;
        return !isFull && ((long)Count * BytesPerRow) + labels <= memory;
    }

    /// <summary>The number of the group whose keys a <see cref="KeyWriter"/> spelt so.</summary>
    public int GroupNumber(ReadOnlySpan<byte> keys) => HasKeys ? groupNumbers.NumberOf(keys) : 0;

    /// <summary>Adds a row. Its <paramref name="id"/> is empty if it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value, int group, ReadOnlySpan<byte> id)
    {
        Values.Add(value);
        if (HasKeys)
        {
            groups.Add(group);
        }

        if (HasPeople)
        {
            people.Add(id);
        }
    }

    public int GroupOf(int row) => HasKeys ? groups[row] : 0;

    public string?[] KeysOf(int group) => KeyWriter.Read(groupNumbers[group]);

    /// <summary>Each row's person, and each person's id. Both are empty unless it <see cref="HasPeople"/>.</summary>
    public (BlockList<int> OfRows, LabelNumbers Ids) People() => people.Finish();
}
