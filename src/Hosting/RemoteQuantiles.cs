using System.Data.Common;

namespace DpSqlQuantiles;

/// <summary>Private quantiles of a table of any size, with nothing installed in its engine.</summary>
public static class RemoteQuantiles
{
    /// <summary>
    /// Has the engine count rows in a few scans of one snapshot, and runs the mechanism here on the few rows that it
    /// needs. The statements' parameters hold private values, so a log of them must be as well guarded as the table. A
    /// DuckDB table that fits in <see cref="DuckDbRegistration.BufferLimitBytes"/> is read once instead.
    /// </summary>
    /// <param name="connection">An open connection that is not in a transaction.</param>
    /// <param name="query">What to estimate. Each call spends its ε anew.</param>
    /// <param name="engine">Needed only if the connection is a wrapper around the driver's own.</param>
    /// <param name="cancellation">Stops the query.</param>
    /// <exception cref="ArgumentException">An argument or a name is bad. No row has been read.</exception>
    public static Task<QuantileResult> DpQuantilesAsync(
        this DbConnection connection,
        QuantileQuery query,
        SqlEngine? engine = null,
        CancellationToken cancellation = default
    ) => new DatabaseSource(connection) { Engine = engine }.QuantilesAsync(query, cancellation);
}
