using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.People;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Sources;

/// <summary>Rows that are in memory. It uses the buffer up.</summary>
internal sealed class MemoryRows(RowBuffer rows, ValueKind kind, CancellationToken cancellation) : ColumnRows
{
    private LocalColumns? columns;
    private LeftOut leftOut;

    public override ValueKind Kind => kind;

    public override int GroupCount => rows.GroupCount;

    public override Task LimitPeopleAsync(PersonLimits limits)
    {
        leftOut = new PersonLimit(limits.MaxRows, limits.MaxGroups, Noise.FromSystem()).Apply(rows);
        return Task.CompletedTask;
    }

    public override Task<int[]> GroupAsync(IEnumerable<string?[]> required)
    {
        int[] numbers = [.. required.Select(keys => rows.GroupNumber(KeyWriter.Of(keys)))];
        columns = new LocalColumns(rows);
        return Task.FromResult(numbers);
    }

    public override string?[] KeysOf(int group) => rows.KeysOf(group);

    public override long RowsIn(int group) => columns!.RowsIn(group);

    public override Task<LeftOut> CountLeftOutAsync(PersonLimits limits) => Task.FromResult(leftOut);

    public override Task<QuantileReport?[]> EstimateAsync(Estimator estimator, Func<Noise> newNoise)
    {
        QuantileReport?[] reports = new QuantileReport?[GroupCount];
        ParallelOptions options = new() { CancellationToken = cancellation };
        Parallel.For(0, GroupCount, options, group => reports[group] = estimator.Run(columns!.Of(group), newNoise()));
        return Task.FromResult(reports);
    }

    public override CellRows ForSketches() => new MemoryCells(this, rows, columns!.All, cancellation);

    public override void Dispose()
    {
        columns?.Dispose();
        base.Dispose();
    }
}
