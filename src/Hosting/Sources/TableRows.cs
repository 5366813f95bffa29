using System.Data;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Sources;

/// <summary>Opens the rows of a table or a view.</summary>
internal static class TableRows
{
    /// <summary>Has <paramref name="work"/> use the rows, all within one snapshot.</summary>
    /// <param name="session">The connection.</param>
    /// <param name="query">Names the table and its columns.</param>
    /// <param name="fileView">Where the rows are, if the query's table is only what messages call them.</param>
    /// <param name="hooks">Follows the scans.</param>
    /// <param name="work">What to do with the rows.</param>
    public static async Task<QuantileResult> ReadAsync(
        Session session,
        QuantileQuery query,
        FileView? fileView,
        ScanHooks hooks,
        Func<OpenRows, Task<QuantileResult>> work
    )
    {
        string table = session.Dialect.QuoteTable(fileView?.View ?? query.Table);
        await session.Dialect.CheckServerAsync(session);
        IsolationLevel snapshot = await session.Dialect.SnapshotAsync(session, table);
        return await session.InTransactionAsync(snapshot, commit: false, async () =>
        {
            await session.WatchForStallsAsync(hooks.Patience);
            TableSchema schema = await TableSchema.ReadAsync(session, query, table, fileView?.Kind);
            return await work(new OpenRows(schema.By, column => OpenAsync(session, schema.Sources[column], hooks)));
        });
    }

    private static async Task<ColumnRows> OpenAsync(Session session, TableSource source, ScanHooks hooks)
    {
        RowBuffer? copy = hooks.AlwaysRemote ? null : await DuckDbRows.ReadAsync(session, source);
        return copy is null
            ? new EngineRows(session, source, hooks)
            : new MemoryRows(copy, source.Kind, session.Cancellation);
    }
}
