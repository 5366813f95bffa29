using System.Globalization;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Remote;

/// <summary>What the first scan finds: the groups with their sizes, and how large any weights are.</summary>
internal sealed class FirstCounts
{
    public Dictionary<GroupKey, SpanColumn> Groups { get; private set; } = [];

    /// <summary>For each p, the rows whose weight is from 2^p to under 2^(p + 1).</summary>
    public Dictionary<int, long> RowsByPowerOfWeight { get; } = [];

    public double TotalWeight { get; private set; }

    public static async Task<FirstCounts> ScanAsync(Session session, TableSource source, ScanHooks hooks)
    {
        FirstCounts first = new();
        if (source.Weight is null)
        {
            first.Groups = await new BucketScans(session, source, hooks).CountAsync();
        }
        else
        {
            first.TakeOutWeights(await new BucketScans(session, WeightSql.WithPowerAsKey(source), hooks).CountAsync());
        }

        if (source.Keys.Length == 0)
        {
            // With δ = 0 an empty table must be answered like any other.
            first.Groups.TryAdd(new GroupKey([]), new SpanColumn([]));
        }

        return first;
    }

    /// <param name="counted">The rows by their keys, and by their weight's power of two as one more key.</param>
    private void TakeOutWeights(Dictionary<GroupKey, SpanColumn> counted)
    {
        foreach ((GroupKey key, SpanColumn column) in counted)
        {
            int power = int.Parse(key.Values[^1]!, CultureInfo.InvariantCulture);
            RowsByPowerOfWeight[power] = RowsByPowerOfWeight.GetValueOrDefault(power) + column.Count;
            TotalWeight += column.Spans.Sum(span => span.Weight);
        }

        Groups = counted
            .GroupBy(each => new GroupKey(each.Key.Tags[..^1]), each => each.Value.Spans)
            .ToDictionary(group => group.Key, group => new SpanColumn([.. group.SelectMany(Unweighted)]));

        static IEnumerable<ValueSpan> Unweighted(IEnumerable<ValueSpan> spans) =>
            spans.Select(span => span with { Weight = 0 });
    }
}
