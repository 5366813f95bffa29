using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpSqlQuantiles.Choosing;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.People;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Estimates;

/// <summary>From rows in memory to estimates: the limits on people, a column for each group, the estimator.</summary>
internal static class LocalEstimates
{
    /// <summary>It uses the rows up.</summary>
    public static GroupEstimates[] Of(
        RowBuffer rows,
        ColumnQuery part,
        ValueKind kind,
        ScanHooks hooks,
        CancellationToken cancellation
    )
    {
        Request request = part.PerGroup(kind);
        if (rows.HasPeople)
        {
            LeftOut leftOut = new PersonLimit(request.MaxRows, part.MaxGroups, Noise.FromSystem()).Apply(rows);
            hooks.AfterLimits?.Invoke(part.Name, leftOut);
        }

        int[] listed = part.Groups is GroupList list ? NumberEachGroup(list, rows) : [];
        using LocalColumns columns = new(rows);
        if (Enumerable.Range(0, rows.GroupCount).All(columns.IsEmpty))
        {
            hooks.OnEmptyColumn(part.Name);
        }

        foreach ((int place, int group) in listed.Index().Where(each => columns.IsEmpty(each.Item)))
        {
            hooks.OnEmptyGroup(part.Name, part.Groups!.All[place]);
        }

        Estimator estimator = new(request);
        Answer?[] answers = new Answer?[rows.GroupCount];
        Parallel.For(0, answers.Length, new ParallelOptions { CancellationToken = cancellation }, group =>
        {
            if (estimator.Run(columns.Of(group), hooks.NoiseForAGroup()) is QuantileReport report)
            {
                answers[group] = new Answer(rows.KeysOf(group), report);
            }
        });
        return Answers.InOrder(answers.OfType<Answer>(), part, request);
    }

    /// <summary>
    /// A listed group with no rows goes to the estimator like any other, or its emptiness would show.
    /// </summary>
    private static int[] NumberEachGroup(GroupList list, RowBuffer rows)
    {
        return [.. Enumerable.Range(0, list.All.Count).Select(NumberOf)];

        int NumberOf(int place) => rows.GroupNumber(KeyWriter.Of([GroupList.KeyOf(place)]));
    }
}
