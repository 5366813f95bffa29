using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpSqlQuantiles.People;

namespace DpSqlQuantiles.Sources;

/// <summary>A source that is open for one query.</summary>
/// <param name="By">The columns to group by, one name each.</param>
/// <param name="ColumnAsync">Gives the rows of the query's first, second, … column. Ask for each only once.</param>
internal sealed record OpenRows(string[] By, Func<int, Task<ColumnRows>> ColumnAsync);

/// <summary>
/// The filtered rows of one column of a query, in memory or in an engine. It carries out the runner's steps, in the
/// order of its methods, and decides nothing about privacy itself.
/// </summary>
internal abstract class ColumnRows : IDisposable
{
    public abstract ValueKind Kind { get; }

    /// <summary>Groups are numbered from 0, in no particular order.</summary>
    public abstract int GroupCount { get; }

    /// <summary>Drops the rows that are beyond a person's limits, and those that have no id.</summary>
    public abstract Task LimitPeopleAsync(PersonLimits limits);

    /// <summary>Finds the groups that have rows, and adds any of <paramref name="required"/> that has none.</summary>
    /// <returns>The number of each required group.</returns>
    public abstract Task<int[]> GroupAsync(IEnumerable<string?[]> required);

    public abstract string?[] KeysOf(int group);

    /// <summary>The true number of a group's rows, which is private.</summary>
    public abstract long RowsIn(int group);

    /// <summary>What <see cref="LimitPeopleAsync"/> dropped. In an engine this takes one more scan.</summary>
    public abstract Task<LeftOut> CountLeftOutAsync(PersonLimits limits);

    /// <summary>Runs the estimator on every group, each with noise of its own. Null means withheld.</summary>
    public abstract Task<QuantileReport?[]> EstimateAsync(Estimator estimator, Func<Noise> newNoise);

    /// <summary>The groups as the cells of a table, in place of <see cref="EstimateAsync"/>.</summary>
    public abstract CellRows ForSketches();

    /// <summary>Drops any temporary table. After a failure, the transaction's rollback does that.</summary>
    public virtual Task FinishAsync() => Task.CompletedTask;

    public virtual void Dispose() { }
}
