using DpSqlQuantiles.Dialects;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles.Ledger;

/// <summary>Finds, makes or migrates a database's ledger, within the caller's transaction.</summary>
internal sealed class LedgerFormat(Session session, LedgerSql sql)
{
    /// <summary>SQL Server's errors for an ALTER TABLE or a CREATE TABLE that the login may not run.</summary>
    private const int MayNotAlter = 1088;
    private const int MayNotCreate = 262;
    private const int MayNotUseSchema = 2760;

    /// <summary>The ledger in the format that it has, or null if there is none. It writes nothing.</summary>
    public async Task<LedgerStore?> OpenToReadAsync() =>
        await FindAsync() is int format ? new LedgerStore(session, sql.For(format)) : null;

    /// <summary>The ledger in the current format. If the transaction fails, it is left as it was found.</summary>
    public async Task<LedgerStore> OpenToWriteAsync()
    {
        int? format = await FindAsync();
        if (format is null)
        {
            await session.ExecuteAsync(sql.Create);
        }
        else if (format != LedgerSql.Format)
        {
            await MigrateAsync();
        }

        return new LedgerStore(session, sql);
    }

    private async Task<int?> FindAsync()
    {
        await session.Dialect.CheckServerAsync(session);
        return await session.QueryAsync<int>(sql.Exists) is [0] ? null : await VersionAsync();
    }

    private async Task<int> VersionAsync()
    {
        int[] versions = await session.QueryAsync<int>(sql.Version);
        return versions is [>= 1 and <= LedgerSql.Format]
            ? versions[0]
            : throw new LedgerException(
                $"the ledger has format {string.Join(" and ", versions.DefaultIfEmpty())}, and this version reads "
                    + $"formats 1 to {LedgerSql.Format}. Use a later version; nothing was changed."
            );
    }

    private async Task MigrateAsync()
    {
        // Whoever held the lock before may have migrated already.
        await session.ExecuteAsync(sql.LockFormat);
        int format = await VersionAsync();
        try
        {
            foreach (string step in ((string[])[sql.MigrateFromFormat1, sql.MigrateFromFormat2])[(format - 1)..])
            {
                await session.ExecuteAsync(step);
            }
        }
        catch (SqlException error) when (error.Number is MayNotAlter or MayNotCreate or MayNotUseSchema)
        {
            throw new LedgerException(
                $"the ledger must be migrated to format {LedgerSql.Format}, and this login may not alter its tables. "
                    + "Have their owner run `dpq budget set` once, with a budget's present totals. Nothing was changed."
            );
        }
    }
}
