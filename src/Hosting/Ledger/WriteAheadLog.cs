using System.Data.Common;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Ledger;

/// <summary>
/// DuckDB commits to a log beside its file, and moves the changes to the file itself only later. A charge that is only
/// in the log is forgotten if the log is lost or the file is copied without it, and the budget can then be spent twice.
/// </summary>
/// <param name="File">The database's own file.</param>
internal sealed record WriteAheadLog(string File)
{
    /// <summary>Another connection's open transaction holds a checkpoint up. All attempts take about 1 s.</summary>
    private const int Attempts = 40;
    private const int LongestPauseInMilliseconds = 50;

    private string Path => $"{File}.wal";

    /// <summary>Null if all is in the file itself, and for a database in memory or on a server.</summary>
    public static async Task<WriteAheadLog?> PendingOnAsync(DbConnection connection)
    {
        const string OwnFile = "SELECT path FROM duckdb_databases() WHERE database_name = current_database()";
        string? file = connection is DuckDBConnection ? await connection.ExecuteScalarAsync<string>(OwnFile) : null;
        WriteAheadLog? log = file is null ? null : new WriteAheadLog(file);
        return log is not null && new FileInfo(log.Path) is { Exists: true, Length: > 0 } ? log : null;
    }

    /// <summary>Moves all changes to the file itself. Returns a warning if that fails, and otherwise null.</summary>
    public async Task<string?> CheckpointAsync(DbConnection connection)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                await connection.ExecuteAsync("CHECKPOINT");
                return null;
            }
            catch (DbException error) when (attempt < Attempts && IsHeldUp(error))
            {
                await Task.Delay(Random.Shared.Next(LongestPauseInMilliseconds));
            }
            catch (DbException error)
            {
                return Warning(error);
            }
        }
    }

    /// <param name="cause">Why the changes could not be moved, if that was tried.</param>
    public string Warning(Exception? cause = null) =>
        $"the ledger's latest changes are only in '{Path}', and not yet in '{File}'. If that log is lost, or the "
        + "ledger is copied without it, charges are forgotten and the budget can be spent twice. Keep both files "
        + "together until `dpq query --db FILE CHECKPOINT` succeeds, which needs write access and room on the disk."
        + (cause is null ? "" : $" The cause: {cause.Message}");

    private static bool IsHeldUp(DbException error) =>
        error.Message.Contains("Cannot CHECKPOINT", StringComparison.Ordinal);
}
