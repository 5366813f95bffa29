using DpAggregate;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.SketchTables;

namespace DpSqlQuantiles.Estimates;

/// <summary>A group that the estimator answered.</summary>
internal sealed record Answer(string?[] Keys, QuantileReport Report);

/// <summary>Lays out one column's answers. It sees released values alone, so it costs nothing.</summary>
internal static class ResultLayout
{
    /// <summary>With fewer rows than this many typical errors, a median could be any value of its group.</summary>
    private const double ErrorsInAGroup = 2;

    /// <summary>Sorted by key; or, if there is a list, one for each of its groups in its order.</summary>
    public static GroupEstimates[] InOrder(
        IEnumerable<Answer> answers,
        ColumnQuery part,
        Request request,
        KeyOrder order
    )
    {
        if (part.Groups is not GroupList list)
        {
            return [.. answers.Select(answer => Shown(answer.Keys, answer.Report)).Order(order)];
        }

        Dictionary<int, QuantileReport> reports = answers.ToDictionary(
            answer => GroupList.PlaceOf(answer.Keys),
            answer => answer.Report
        );
        return [.. list.All.Select((keys, place) => Shown(keys, reports.GetValueOrDefault(place)))];

        GroupEstimates Shown(IReadOnlyList<string?> keys, QuantileReport? report) =>
            report is null || report.Estimates.All(double.IsNaN) || (part.Groups is not null && IsTooSmall(report))
                ? GroupEstimates.Empty(part.Name, keys, request.Quantiles.Asked.Length, report?.NoisyCount)
                : GroupEstimates.Of(part.Name, keys, report);
    }

    /// <summary>A release's sketches under the keys that are shown. Listed ones come in the list's order.</summary>
    public static Cell[] CellsOf(SketchRelease release, GroupList? list)
    {
        if (list is null)
        {
            return [.. release.Cells.Select(cell => Of(cell.Keys, cell.Pooled, cell.Sketch))];
        }

        return
        [
            .. from cell in release.Cells
            let place = GroupList.PlaceOf(cell.Keys)
            let keys = list.All[place]
            orderby place
            select Of(keys, pooled: place == list.OtherPlace ? keys.Count : 0, cell.Sketch),
        ];

        static Cell Of(IReadOnlyList<string?> keys, int pooled, Sketch sketch) =>
            new(keys, [.. keys.Select((_, key) => key < keys.Count - pooled ? KeyKind.Value : KeyKind.Others)], sketch);
    }

    private static bool IsTooSmall(QuantileReport report) =>
        report.MayBeTiny || report.NoisyCount < ErrorsInAGroup * report.TypicalRankError;
}
