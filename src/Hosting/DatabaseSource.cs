using System.Data.Common;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Sources;

namespace DpSqlQuantiles;

/// <summary>The tables and views of a DuckDB, PostgreSQL or SQL Server database.</summary>
/// <remarks>The rows are read as <see cref="RemoteQuantiles.DpQuantilesAsync"/> describes.</remarks>
public sealed class DatabaseSource : RowSource
{
    private readonly ConnectionLender connections;

    /// <summary>A source that uses an open connection, and leaves it open.</summary>
    /// <param name="connection">An open connection that is not in a transaction.</param>
    public DatabaseSource(DbConnection connection) => connections = ConnectionLender.Of(connection);

    /// <summary>A source that opens a connection for each query, and closes it afterwards.</summary>
    /// <param name="open">Returns an open connection.</param>
    public DatabaseSource(Func<CancellationToken, Task<DbConnection>> open) => connections = ConnectionLender.Of(open);

    /// <summary>The database's engine. Set it only if the connection is a wrapper around the driver's own.</summary>
    public SqlEngine? Engine { get; init; }

    internal override Task<QuantileResult> ReadAsync(
        QuantileQuery query,
        ScanHooks hooks,
        Func<OpenRows, Task<QuantileResult>> work,
        CancellationToken cancellation
    ) =>
        connections.UseAsync(
            connection =>
            {
                OnProgress?.Invoke("Reading the table");
                Session session = new(connection, Dialect.For(connection, Engine), cancellation);
                return TableRows.ReadAsync(session, query, fileView: null, hooks, work);
            },
            cancellation
        );
}
