using System.Diagnostics;
using Dapper;
using DpSqlQuantiles.Files.Sql;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Cli.Databases;

/// <summary>Opens embedded DuckDB, with the table function <c>dp_read</c>.</summary>
internal static class DuckDbFile
{
    private const string InMemory =
        "SELECT path IS NULL OR path = ':memory:' FROM duckdb_databases() WHERE database_name = current_database()";
    private const string NotADatabase =
        "the database is not a DuckDB file. Name a data file as SOURCE, or in the query's FROM.";

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);

    /// <summary>Opens a file, or a database in memory for a null path.</summary>
    public static async Task<DuckDBConnection> OpenAsync(
        string? path,
        bool readOnly,
        Action<string> step,
        CancellationToken cancellation
    )
    {
        DuckDBConnectionStringBuilder settings = new()
        {
            DataSource = path is null or ":memory:" ? ":memory:" : Path.GetFullPath(path),
        };
        if (readOnly && path is not null)
        {
            MustExist(path);
            settings["access_mode"] = "READ_ONLY";
        }
        else if (path is not (null or ":memory:"))
        {
            await EnsureAsync(path, cancellation);
        }

        return await OpenAsync(settings.ConnectionString, step, cancellation);
    }

    /// <summary>One process at a time may write a file, so this waits its turn.</summary>
    public static async Task<DuckDBConnection> OpenAsync(
        string connectionString,
        Action<string> step,
        CancellationToken cancellation
    )
    {
        for (Stopwatch waited = Stopwatch.StartNew(); ; await PauseAsync(cancellation))
        {
            DuckDBConnection connection = new(connectionString);
            try
            {
                await connection.OpenAsync(cancellation);

                // Nothing is downloaded unless the user's own SQL says INSTALL.
                await connection.ExecuteAsync("SET autoinstall_known_extensions = false");

                // DuckDB opens a CSV, JSON or Parquet file as a database in memory, where whatever is stored would be
                // lost.
                if (
                    !connection.DataSource.StartsWith(":memory:", StringComparison.Ordinal)
                    && await connection.ExecuteScalarAsync<bool>(InMemory)
                )
                {
                    await connection.DisposeAsync();
                    throw new InvalidDataException(NotADatabase);
                }

                ReadFunction.Register(connection);
                return connection;
            }
            catch (DuckDBException error)
                when (error.Message.Contains("in-memory database in read-only mode", StringComparison.Ordinal))
            {
                throw new InvalidDataException(NotADatabase);
            }
            catch (DuckDBException error) when (IsLocked(error) && waited.Elapsed < LongestWait)
            {
                step("Waiting for another process to close the database");
                await connection.DisposeAsync();
            }
        }
    }

    public static void MustExist(string path)
    {
        if (!File.Exists(path))
        {
            throw new FileNotFoundException($"the database '{path}' does not exist.");
        }

        if (NewDatabase.IsUnfinished(path))
        {
            throw new InvalidDataException(
                $"the database '{path}' is empty, as when the command that made it was stopped. "
                    + "`dpq budget set` starts a ledger in it."
            );
        }
    }

    private static async Task EnsureAsync(string path, CancellationToken cancellation)
    {
        for (Stopwatch waited = Stopwatch.StartNew(); !NewDatabase.TryEnsure(path); await PauseAsync(cancellation))
        {
            if (waited.Elapsed > LongestWait)
            {
                throw new IOException($"another process keeps '{path}' locked.");
            }
        }
    }

    private static Task PauseAsync(CancellationToken cancellation) =>
        Task.Delay(Random.Shared.Next(20, 200), cancellation);

    private static bool IsLocked(DuckDBException error) =>
        error.Message.Contains("Could not set lock", StringComparison.Ordinal)
        || error.Message.Contains("already open in", StringComparison.Ordinal);
}
