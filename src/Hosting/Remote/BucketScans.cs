using System.Data.Common;
using System.Runtime.InteropServices;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Remote;

/// <summary>Has an engine count rows in ever narrower buckets, until the wanted values are known.</summary>
internal sealed class BucketScans(Session session, TableSource source, ScanHooks hooks)
{
    /// <summary>The first scan, which finds the groups and their sizes.</summary>
    public async Task<Dictionary<GroupKey, SpanColumn>> CountAsync()
    {
        FirstBuckets buckets = await source.Dialect.ChooseBucketsAsync(session, source);
        return ColumnsOf(await ScanAsync(source.Dialect.FirstScan(source, buckets)));
    }

    /// <summary>One scan that counts every group between the same ascending limits.</summary>
    public async Task<Dictionary<GroupKey, SpanColumn>> CountBetweenAsync(double[] limits, int groups)
    {
        Statement scan = source.Dialect.BinScan(source, limits);
        long buckets = groups * (limits.Length + 1L);
        return ColumnsOf(await source.Dialect.WithRoomForAsync(session, buckets, () => ScanAsync(scan)));
    }

    /// <summary>Scans until every column can answer its question.</summary>
    public async Task LearnAsync(GroupQuestion[] questions)
    {
        while (ScanRound.For(questions) is ScanRound round)
        {
            Dictionary<GroupKey, List<ValueSpan>> counted = await ScanAsync(source.Dialect.RangeScan(source, round));
            foreach (AskedGroup group in round.Groups)
            {
                List<ValueSpan> pieces = counted.GetValueOrDefault(group.Key) ?? [];
                group.Column.Refine(group.Spans, pieces);
            }
        }
    }

    private static Dictionary<GroupKey, SpanColumn> ColumnsOf(Dictionary<GroupKey, List<ValueSpan>> counted) =>
        counted.ToDictionary(group => group.Key, group => new SpanColumn(group.Value));

    /// <summary>Null for a bucket of NULL or NaN, which holds no wanted row.</summary>
    private ValueSpan? SpanOf(DbDataReader bucket, int keys)
    {
        if (bucket.IsDBNull(keys) || double.IsNaN(bucket.GetDouble(keys + 1)))
        {
            return null;
        }

        double weight = source.Weight is null ? 0 : bucket.GetDouble(keys + 3);
        return new ValueSpan(bucket.GetDouble(keys), bucket.GetDouble(keys + 1), bucket.GetInt64(keys + 2), weight);
    }

    private async Task<Dictionary<GroupKey, List<ValueSpan>>> ScanAsync(Statement scan)
    {
        hooks.BeforeScan(scan);
        Dictionary<GroupKey, List<ValueSpan>> counted = [];
        int keys = source.Keys.Length;
        long rows = 0;
        await using (DbDataReader reader = await session.ReadAsync(scan.Sql, scan.Parameters))
        {
            for (; await session.NextAsync(reader); rows++)
            {
                GroupKey key = new([.. Enumerable.Range(0, keys).Select(reader.GetString)]);
                List<ValueSpan> spans = CollectionsMarshal.GetValueRefOrAddDefault(counted, key, out _) ??= [];
                if (SpanOf(reader, keys) is ValueSpan span)
                {
                    spans.Add(span);
                }
            }
        }

        hooks.AfterScan(rows);
        return counted;
    }
}
