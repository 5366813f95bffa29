using DpAggregate.Privacy.Sketches;
using DpAggregate.Selection;
using DpAggregate.Sketches;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Sources;

/// <summary>
/// Answers questions about cells from counts that an engine makes. One scan counts every cell on a fine public grid,
/// which answers nearly all questions. Only a cell with a limit off that grid is counted again.
/// </summary>
internal sealed class EngineCells : CellRows
{
    /// <summary>
    /// The grid ends here, so that no span that is counted again holds an infinite value, which no engine could be
    /// sent.
    /// </summary>
    private const double BeyondEveryLimit = 2 * Cut.Largest;

    private readonly Session session;
    private readonly TableSource source;
    private readonly ScanHooks hooks;
    private readonly FirstCounts first;

    /// <summary>Each cell's rows on the grid, and the scans that refine them. Null until the first question.</summary>
    private (SpanColumn[] Columns, BucketScans Scans)? onTheGrid;

    public EngineCells(ColumnRows groups, Session session, TableSource source, ScanHooks hooks, FirstCounts first)
        : base(groups)
    {
        (this.session, this.source, this.hooks, this.first) = (session, source, hooks, first);
        SpanColumn whole = new([.. first.Groups.Values.SelectMany(column => column.Spans)]);
        BucketScans scans = new(session, source with { Keys = [], Weight = null }, hooks);
        Values = new RemoteColumn(whole, question =>
            Learn(scans, [new GroupQuestion(new GroupKey([]), whole, question)])
        );
    }

    public override ISortedColumn Values { get; }

    /// <summary>
    /// A server gets two looks, since the second and the final counts may each cost a scan beyond that of the grid.
    /// DuckDB must get as many as rows in memory do: the private number of rows decides which of the two is used.
    /// </summary>
    public override int MostLooks => source.Dialect is DuckDbDialect ? base.MostLooks : 2;

    public override double TotalWeight => first.TotalWeight;

    public override long[] CountWeights(double[] limits)
    {
        long[] counts = new long[limits.Length + 1];
        foreach ((int power, long rows) in first.RowsByPowerOfWeight)
        {
            counts[BinQuestion.BinAmong(limits, Math.ScaleB(1, power))] += rows;
        }

        return counts;
    }

    protected override long[] CountBins(BinQuestion question)
    {
        (SpanColumn[] columns, BucketScans scans) = onTheGrid ??= CountOnTheGrid(question);
        int[] asked = [.. Enumerable.Range(0, columns.Length).Where(cell => question.GroupOfCell[cell] >= 0)];
        Learn(scans, Array.ConvertAll(asked, QuestionOf));

        // No span now reaches across a limit, so all its rows are in the bin of its lowest value.
        long[] counts = new long[question.BinCount];
        foreach (int cell in asked)
        {
            foreach (ValueSpan span in columns[cell].Spans)
            {
                counts[question.BinOf(cell, span.Low)] += question.Weights is null ? span.Count : (long)span.Weight;
            }
        }

        return counts;

        GroupQuestion QuestionOf(int cell) =>
            new(
                GroupKey.Of(Keys[cell]),
                columns[cell],
                new ColumnQuestion([], question.Limits[question.GroupOfCell[cell]])
            );
    }

    private static void Learn(BucketScans scans, GroupQuestion[] questions) =>
        scans.LearnAsync(questions).GetAwaiter().GetResult();

    private (SpanColumn[] Columns, BucketScans Scans) CountOnTheGrid(BinQuestion question)
    {
        TableSource rows = question.Cap is WeightUnits units ? WeightSql.InUnits(source, units) : source;
        BucketScans scans = new(session, rows, hooks);
        Dictionary<GroupKey, SpanColumn> found = scans
            .CountBetweenAsync([-BeyondEveryLimit, .. question.Grid, BeyondEveryLimit], Keys.Count)
            .GetAwaiter()
            .GetResult();
        SpanColumn[] columns = [.. Keys.Select(keys => found.GetValueOrDefault(GroupKey.Of(keys)) ?? new([]))];
        bool areTheSameRows =
            columns.Select(column => column.Count).SequenceEqual(RowCounts())
            && found.Values.Sum(column => column.Count) == Values.Count;
        return areTheSameRows ? (columns, scans) : throw SpanColumn.RowsChanged();
    }
}
