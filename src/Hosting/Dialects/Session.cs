using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using Dapper;

namespace DpSqlQuantiles.Dialects;

/// <summary>
/// A connection with its dialect, its current transaction and its cancellation. A scan may take hours, so nothing times
/// out. A <see cref="Watchdog"/> can end the wait for a dead server.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The watchdog ends with the transaction.")]
internal sealed class Session(DbConnection connection, Dialect dialect, CancellationToken cancellation)
{
    private DbTransaction? transaction;
    private Watchdog? watchdog;

    public DbConnection Connection => connection;

    public Dialect Dialect => dialect;

    public CancellationToken Cancellation => cancellation;

    private CancellationToken Token => watchdog?.Token ?? cancellation;

    public Task<int> ExecuteAsync(string sql, object? parameters = null) =>
        Watched(connection.ExecuteAsync(Command(sql, parameters)));

    public async Task<T[]> QueryAsync<T>(string sql, object? parameters = null) =>
        [.. await Watched(connection.QueryAsync<T>(Command(sql, parameters)))];

    public Task<DbDataReader> ReadAsync(string sql, object? parameters = null) =>
        Watched(connection.ExecuteReaderAsync(Command(sql, parameters)));

    public Task<bool> NextAsync(DbDataReader reader) => Watched(reader.ReadAsync(Token));

    /// <summary>Until the transaction ends, a stalled connection to PostgreSQL is an error.</summary>
    /// <param name="patience">How long the server may give no sign of work.</param>
    public async Task WatchForStallsAsync(TimeSpan patience)
    {
        if (dialect is PostgresDialect && connection is ICloneable original)
        {
            PostgresActivity activity = new(original);
            watchdog = new Watchdog(activity.AskAsync, patience, cancellation);
            await activity.IdentifyAsync(this);
        }
    }

    /// <summary>
    /// Runs work in a transaction, which is rolled back if it fails or if <paramref name="commit"/> is false.
    /// </summary>
    public async Task<T> InTransactionAsync<T>(IsolationLevel isolation, bool commit, Func<Task<T>> work)
    {
        if (connection.State != ConnectionState.Open)
        {
            throw new InvalidOperationException("Open the connection first.");
        }

        transaction = await connection.BeginTransactionAsync(isolation, cancellation);
        try
        {
            T result = await work();
            cancellation.ThrowIfCancellationRequested();
            if (commit)
            {
                await transaction.CommitAsync(CancellationToken.None);
            }

            return result;
        }
        catch (DbException) when (cancellation.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellation);
        }
        finally
        {
            await EndAsync();
        }
    }

    private async Task EndAsync()
    {
        try
        {
            await transaction!.DisposeAsync();
            if (dialect.AfterTransaction is string reset)
            {
                await connection.ExecuteAsync(reset);
            }
        }
        catch (Exception error) when (error is DbException or InvalidOperationException)
        {
            // A lost connection or a failed commit has ended the transaction already, and its own error is the one to
            // report.
        }

        watchdog?.Dispose();
        (transaction, watchdog) = (null, null);
    }

    private Task<T> Watched<T>(Task<T> reply) =>
        watchdog is null || reply.IsCompleted ? reply : watchdog.WatchAsync(reply);

    /// <summary>
    /// Dapper would otherwise keep every one-off statement for the life of the process.
    /// </summary>
    private CommandDefinition Command(string sql, object? parameters) =>
        new(
            sql,
            parameters,
            transaction,
            commandTimeout: 0,
            CommandType.Text,
            CommandFlags.Buffered | CommandFlags.NoCache,
            Token
        );
}
