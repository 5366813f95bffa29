using System.Diagnostics;
using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DpSqlQuantiles.People;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.SketchTables;
using DpSqlQuantiles.Sources;

namespace DpSqlQuantiles.Estimates;

/// <summary>
/// The one way from a source of rows to a result. For each column it limits people, forms the groups, and hands every
/// group to the estimator, or all of them to the maker of sketches. The sources carry out these steps, and only this
/// class chooses their parameters.
/// </summary>
internal sealed class QueryRunner
{
    private readonly QuantileQuery query;
    private readonly ScanHooks hooks;

    /// <summary>Null if nobody listens.</summary>
    private readonly PrivateWarnings? warnings;

    private QueryRunner(QuantileQuery query, RowSource source)
    {
        this.query = query;
        warnings = source.OnPrivateWarning is null ? null : new PrivateWarnings(query, source.WarnsOfMissingIds);
        hooks = source.Hooks with
        {
            BeforeScan = source.Hooks.BeforeScan + (_ => source.OnProgress?.Invoke("Counting rows")),
        };
    }

    public static async Task<QuantileResult> RunAsync(
        RowSource source,
        QuantileQuery query,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(query);
        source.Check(query);
        foreach (string warning in query.Warnings)
        {
            Trace.TraceWarning($"DpSqlQuantiles: {warning}");
        }

        QueryRunner runner = new(query, source);
        QuantileResult result = await source.ReadAsync(query, runner.hooks, runner.AnswerAsync, cancellation);
        foreach (string warning in runner.warnings?.Messages ?? [])
        {
            source.OnPrivateWarning!(warning);
        }

        return result;
    }

    private async Task<QuantileResult> AnswerAsync(OpenRows open)
    {
        List<GroupEstimates> groups = [];
        KeyOrder order = KeyOrder.Of(open.By, query.BandedColumns);
        ValueKind kind = default;
        foreach ((int index, ColumnQuery part) in query.Parts.Index())
        {
            using ColumnRows rows = await open.ColumnAsync(index);
            kind = rows.Kind;
            groups.AddRange(
                query.Sketches
                    ? await SketchAsync(rows, part, open.By.Length, order)
                    : await EstimateAsync(rows, part, order)
            );
            await rows.FinishAsync();
        }

        return QuantileResult.Of(query, open.By, kind, groups);
    }

    /// <summary>Limits people, and forms the groups.</summary>
    private async Task PrepareAsync(ColumnRows rows, ColumnQuery part, PersonLimits limits)
    {
        if (query.User is not null)
        {
            await rows.LimitPeopleAsync(limits);
        }

        // Every public group goes to the mechanism even with no rows, the group of the others too. Otherwise its
        // result would show that it is empty.
        int[] listed = await rows.GroupAsync(part.Groups?.PlaceKeys ?? []);
        if (query.User is not null && (warnings is not null || hooks.AfterLimits is not null))
        {
            LeftOut leftOut = await rows.CountLeftOutAsync(limits);
            hooks.AfterLimits?.Invoke(part.Name, leftOut);
            warnings?.OnLimits(part.Name, leftOut, limits);
        }

        warnings?.OnGroups(part, rows, listed);
    }

    private async Task<GroupEstimates[]> EstimateAsync(ColumnRows rows, ColumnQuery part, KeyOrder order)
    {
        Request request = part.PerGroup(rows.Kind);
        await PrepareAsync(rows, part, PersonLimits.Of(request, query.MaxGroups));
        QuantileReport?[] reports = await rows.EstimateAsync(new Estimator(request), hooks.NoiseForAGroup);
        IEnumerable<Answer> answers =
            from number in Enumerable.Range(0, reports.Length)
            where reports[number] is not null
            select new Answer(rows.KeysOf(number), reports[number]!);
        return ResultLayout.InOrder(answers, part, request, order);
    }

    private async Task<GroupEstimates[]> SketchAsync(ColumnRows rows, ColumnQuery part, int keyColumns, KeyOrder order)
    {
        if (keyColumns > SketchRequest.MostKeys)
        {
            throw new DpArgumentException($"sketches take at most {SketchRequest.MostKeys} columns to group by.");
        }

        SketchRequest request = part.ForSketches(rows.Kind);
        await PrepareAsync(rows, part, PersonLimits.Of(request.Request, maxGroups: null));
        CellRows cells = rows.ForSketches();
        request.MostLooks = Math.Min(request.MostLooks, cells.MostLooks);

        // The mechanism waits for each scan, which it must not do on the caller's thread.
        if (await Task.Run(() => SketchMaker.Run(request, cells, hooks.NoiseForAGroup())) is not SketchRelease release)
        {
            return [];
        }

        warnings?.OnWeights(part.Name, request, release, cells);
        SketchTable table = new(part.Name, QuantileList.Parse(query.Quantiles), Options.Parse(part.Options, rows.Kind));
        Cell[] released = ResultLayout.CellsOf(release, part.Groups);
        return [.. table.Read(released, keyColumns, query.Totals, part.Groups is null ? order : null)];
    }
}
