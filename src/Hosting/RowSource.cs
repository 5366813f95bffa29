using DpSqlQuantiles.Estimates;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Sources;

namespace DpSqlQuantiles;

/// <summary>
/// Where the rows of a query come from: a <see cref="DatabaseSource"/>, or the <c>FileSource</c> of the package
/// DpSqlQuantiles.Files. The query's <see cref="QuantileQuery.Table"/> names the table or the files.
/// </summary>
public abstract class RowSource
{
    internal RowSource() { }

    /// <summary>Gets each step of the work as it starts, such as "Counting rows".</summary>
    public Action<string>? OnProgress { get; init; }

    /// <summary>
    /// Gets each warning for the data's owner, such as how many rows were skipped. <b>These quote rows and exact
    /// counts, so never publish them.</b> On a server, counting what the limits on people left out takes one more scan.
    /// </summary>
    public Action<string>? OnPrivateWarning { get; init; }

    internal ScanHooks Hooks { get; init; } = new();

    /// <summary>The settings that decide how rows are read. A release stores them among its arguments.</summary>
    internal virtual IEnumerable<KeyValuePair<string, string>> Settings => [];

    /// <summary>Whether the source warns of rows with no id itself, and so the runner need not.</summary>
    internal virtual bool WarnsOfMissingIds => false;

    /// <summary>Runs a query. Each call spends its ε anew.</summary>
    /// <param name="query">What to estimate.</param>
    /// <param name="cancellation">Stops the query.</param>
    /// <exception cref="ArgumentException">An argument or a name is bad. No row has been read.</exception>
    public Task<QuantileResult> QuantilesAsync(QuantileQuery query, CancellationToken cancellation = default) =>
        QueryRunner.RunAsync(this, query, cancellation);

    /// <summary>Refuses arguments that are bad for this source. It opens nothing.</summary>
    internal virtual void Check(QuantileQuery query) => query.Check();

    /// <summary>Opens the rows, has <paramref name="work"/> use them, and closes them.</summary>
    internal abstract Task<QuantileResult> ReadAsync(
        QuantileQuery query,
        ScanHooks hooks,
        Func<OpenRows, Task<QuantileResult>> work,
        CancellationToken cancellation
    );
}
