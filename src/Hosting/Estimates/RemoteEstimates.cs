using System.Data.Common;
using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpSqlQuantiles.Choosing;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.People;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Sources;

namespace DpSqlQuantiles.Estimates;

/// <summary>
/// From rows that stay in an engine to a result. The engine counts each group, its mechanism says which ranks it
/// needs, and a few scans fetch those for all groups at once.
/// </summary>
internal static class RemoteEstimates
{
    private const string ReadOnlyTransaction = "25006";

    public static async Task<GroupEstimates[]> OfAsync(
        Session session,
        TableSource source,
        ColumnQuery part,
        ScanHooks hooks
    )
    {
        Request request = part.PerGroup(source.Kind);
        bool hasPeople = source.Person is not null;
        if (hasPeople)
        {
            await SampleAsync(session, source, PersonLimitSql.Sample(source, request, part.MaxGroups), hooks);
        }

        Narrowing scans = new(session, hasPeople ? PersonLimitSql.Sampled(source) : source, hooks);
        Dictionary<GroupKey, SpanColumn> columns = await scans.CountAsync();
        long kept = columns.Values.Sum(column => column.Count);
        if (kept == 0)
        {
            hooks.OnEmptyColumn(part.Name);
        }

        AddListedGroups(columns, part, hooks);
        if (hasPeople && hooks.AfterLimits is not null)
        {
            hooks.AfterLimits(part.Name, await CountLeftOutAsync(session, source, request.MaxRows, kept));
        }

        Answer[] answers = await AnswerAsync(Start(columns, new Estimator(request), hooks), scans, request);
        if (hasPeople)
        {
            await session.ExecuteAsync($"DROP TABLE {source.Dialect.TemporaryTable}");
        }

        return Answers.InOrder(answers, part, request);
    }

    private static async Task SampleAsync(Session session, TableSource source, Statement sample, ScanHooks hooks)
    {
        try
        {
            if (source.Dialect.DeclareTemporary(source) is string declaration)
            {
                await session.ExecuteAsync(declaration);
            }

            hooks.BeforeScan(sample);
            await session.ExecuteAsync(sample.Sql, sample.Parameters);
        }
        catch (DbException error) when (error.SqlState == ReadOnlyTransaction)
        {
            throw new InvalidOperationException(
                "limiting each person's rows (--user) needs a temporary table, and this connection is read-only.",
                error
            );
        }
    }

    private static async Task<LeftOut> CountLeftOutAsync(Session session, TableSource source, int maxRows, long kept)
    {
        Statement count = PersonLimitSql.CountLeftOut(source, maxRows);
        (double, double, double)[] counted = await session.QueryAsync<(double, double, double)>(
            count.Sql,
            count.Parameters
        );
        (double rows, double withoutId, double overMaxRows) = counted.Single();
        return new LeftOut((long)rows, (long)withoutId, (long)overMaxRows, kept);
    }

    /// <summary>
    /// A listed group with no rows goes to the estimator like any other, or its emptiness would show.
    /// </summary>
    private static void AddListedGroups(Dictionary<GroupKey, SpanColumn> columns, ColumnQuery part, ScanHooks hooks)
    {
        foreach ((int place, IReadOnlyList<string?> keys) in (part.Groups?.All ?? []).Index())
        {
            GroupKey key = GroupKey.Of([GroupList.KeyOf(place)]);
            columns.TryAdd(key, new SpanColumn([]));
            if (columns[key].Count == 0)
            {
                hooks.OnEmptyGroup(part.Name, keys);
            }
        }
    }

    private static async Task<Answer[]> AnswerAsync(List<Group> groups, Narrowing scans, Request request)
    {
        await scans.LearnAsync([.. groups.Select(group => group.Asking(group.Ranks))]);
        await scans.LearnAsync([.. groups.Select(group => group.Asking(TiesAtTheEnds(group, request.Domain.Line)))]);

        // A mechanism that asks for more waits for the scan, which it must not do on the caller's thread.
        await Task.Run(() => groups.ForEach(group => group.Estimation.Draw(group.Through(scans))));
        await scans.LearnAsync([.. groups.Select(group => group.Asking(group.EdgesOfIntervals))]);
        return await Task.Run(() => groups.Select(group => group.Finish(scans)).ToArray());
    }

    /// <summary>The groups that pass the gate.</summary>
    private static List<Group> Start(Dictionary<GroupKey, SpanColumn> columns, Estimator estimator, ScanHooks hooks)
    {
        List<Group> admitted = [];
        foreach ((GroupKey key, SpanColumn column) in columns)
        {
            if (estimator.Start(column.Count, hooks.NoiseForAGroup()) is Estimation estimation)
            {
                admitted.Add(new Group(key, column, estimation));
            }
        }

        return admitted;
    }

    /// <summary>
    /// A mechanism will also ask where a tie that runs out of a window ends. Asking now lets all groups share the scan.
    /// </summary>
    private static Question TiesAtTheEnds(Group group, DecimalLine line)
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

        return new Question([], PointColumn.LimitsFor([.. cells], line));

        long CellAt(long position) => line.CellOf(group.Column.ValueAt(position));
    }

    private sealed record Group(GroupKey Key, SpanColumn Column, Estimation Estimation)
    {
        public Question Ranks => new(Estimation.Windows, Estimation.Limits);

        /// <summary>These follow from the estimates, so they are known only after the draw.</summary>
        public Question EdgesOfIntervals => new([], Estimation.IntervalLimits);

        public Inquiry Asking(Question question) => new(Key, Column, question);

        public RemoteColumn Through(Narrowing scans) =>
            new(Column, question => scans.LearnAsync([Asking(question)]).GetAwaiter().GetResult());

        public Answer Finish(Narrowing scans) => new(Key.Values, Estimation.Finish(Through(scans)));
    }
}
