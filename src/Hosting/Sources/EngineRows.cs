using System.Data.Common;
using DpAggregate;
using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.People;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Sources;

/// <summary>
/// Rows that stay in an engine. The engine counts each group, its mechanism says which ranks it needs, and a few scans
/// fetch those for all groups at once.
/// </summary>
internal sealed class EngineRows(Session session, TableSource all, ScanHooks hooks) : ColumnRows
{
    private const string ReadOnlyTransaction = "25006";

    private readonly List<(GroupKey Key, SpanColumn Column)> groups = [];

    /// <summary>The temporary table of each person's share of the rows, if there is one.</summary>
    private TableSource? sample;
    private FirstCounts? firstCounts;

    public override ValueKind Kind => all.Kind;

    public override int GroupCount => groups.Count;

    public override async Task LimitPeopleAsync(PersonLimits limits)
    {
        Statement copy = PersonLimitSql.Sample(all, limits);
        try
        {
            if (all.Dialect.DeclareTemporary(all) is string declaration)
            {
                await session.ExecuteAsync(declaration);
            }

            hooks.BeforeScan(copy);
            await session.ExecuteAsync(copy.Sql, copy.Parameters);
            sample = PersonLimitSql.Sampled(all);
        }
        catch (DbException error) when (error.SqlState == ReadOnlyTransaction)
        {
            throw new InvalidOperationException(
                "limiting each person's rows (--user) needs a temporary table, and this connection is read-only.",
                error
            );
        }
    }

    public override async Task<int[]> GroupAsync(IEnumerable<string?[]> required)
    {
        firstCounts = await FirstCounts.ScanAsync(session, sample ?? all, hooks);
        Dictionary<GroupKey, SpanColumn> found = firstCounts.Groups;
        GroupKey[] first = [.. required.Select(GroupKey.Of)];
        foreach (GroupKey key in first.Union(found.Keys))
        {
            groups.Add((key, found.GetValueOrDefault(key) ?? new SpanColumn([])));
        }

        return [.. Enumerable.Range(0, first.Length)];
    }

    public override string?[] KeysOf(int group) => groups[group].Key.Values;

    public override long RowsIn(int group) => groups[group].Column.Count;

    public override async Task<LeftOut> CountLeftOutAsync(PersonLimits limits)
    {
        Statement count = PersonLimitSql.CountLeftOut(all, limits);
        (double, double, double)[] counted = await session.QueryAsync<(double, double, double)>(
            count.Sql,
            count.Parameters
        );
        (double rows, double withoutId, double overMaxRows) = counted.Single();
        return new LeftOut((long)rows, (long)withoutId, (long)overMaxRows, groups.Sum(group => group.Column.Count));
    }

    public override async Task<QuantileReport?[]> EstimateAsync(Estimator estimator, Func<Noise> newNoise)
    {
        Group?[] started = [.. groups.Select(group => Start(group.Key, group.Column, estimator, newNoise()))];
        List<Group> admitted = [.. started.OfType<Group>()];
        BucketScans scans = new(session, sample ?? all, hooks);
        DecimalLine line = estimator.Request.Domain.Line;
        await scans.LearnAsync([.. admitted.Select(group => group.Asking(group.Ranks))]);
        await scans.LearnAsync([.. admitted.Select(group => group.Asking(TiesAtTheEnds(group, line)))]);

        // A mechanism that asks for more waits for the scan, which it must not do on the caller's thread.
        await Task.Run(() => admitted.ForEach(group => group.Estimation.Draw(group.Through(scans))));
        await scans.LearnAsync([.. admitted.Select(group => group.Asking(group.EdgesOfIntervals))]);
        return await Task.Run(() => Array.ConvertAll(started, group => group?.Estimation.Finish(group.Through(scans))));
    }

    public override CellRows ForSketches() => new EngineCells(this, session, sample ?? all, hooks, firstCounts!);

    public override Task FinishAsync() =>
        sample is null ? Task.CompletedTask : session.ExecuteAsync($"DROP TABLE {all.Dialect.TemporaryTable}");

    /// <summary>Null for a group that the gate withholds.</summary>
    private static Group? Start(GroupKey key, SpanColumn column, Estimator estimator, Noise noise) =>
        estimator.Start(column.Count, noise) is Estimation estimation ? new Group(key, column, estimation) : null;

    /// <summary>
    /// A mechanism will also ask where a tie that runs out of a window ends. Asking now lets all groups share the scan.
    /// </summary>
    private static ColumnQuestion TiesAtTheEnds(Group group, DecimalLine line)
    {
        List<long> cells = [];
        foreach (RankRange window in group.Estimation.Windows.Where(window => window.Length >= 2))
        {
            if (CellAt(window.Start) == CellAt(window.Start + 1))
            {
                cells.Add(CellAt(window.Start));
            }

            if (CellAt(window.End - 1) == CellAt(window.End - 2))
            {
                cells.Add(CellAt(window.End - 1) + 1);
            }
        }

        return new ColumnQuestion([], PointColumn.LimitsFor([.. cells], line));

        long CellAt(long position) => line.CellOf(group.Column.ValueAt(position));
    }

    private sealed record Group(GroupKey Key, SpanColumn Column, Estimation Estimation)
    {
        public ColumnQuestion Ranks => new(Estimation.Windows, Estimation.Limits);

        /// <summary>These follow from the estimates, so they are known only after the draw.</summary>
        public ColumnQuestion EdgesOfIntervals => new([], Estimation.IntervalLimits);

        public GroupQuestion Asking(ColumnQuestion question) => new(Key, Column, question);

        public RemoteColumn Through(BucketScans scans) =>
            new(Column, question => scans.LearnAsync([Asking(question)]).GetAwaiter().GetResult());
    }
}
