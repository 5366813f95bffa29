using System.Data;
using System.Data.Common;
using System.Diagnostics;
using DpAggregate;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Ledger;
using DpSqlQuantiles.Queries;
using DuckDB.NET.Data;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles;

/// <summary>
/// Budgets and the releases charged to them, kept in five dp_ tables of a DuckDB or SQL Server database.
/// </summary>
/// <remarks>
/// While a DuckDB ledger is open, the process must not open its file in any other way, such as by another spelling of
/// its path. On Linux and macOS, closing that would release the lock that keeps other processes out.
/// </remarks>
public sealed class PrivacyLedger
{
    private const int Attempts = 200;

    private readonly ConnectionLender readers;
    private readonly ConnectionLender writers;

    /// <summary>The tables of the ledger's own database.</summary>
    private readonly DatabaseSource ownTables;

    /// <summary>A ledger that uses an open connection, and leaves it open.</summary>
    /// <param name="connection">
    /// An open connection that is not in a transaction. Concurrent callers each need their own.
    /// </param>
    public PrivacyLedger(DbConnection connection)
        : this(ConnectionLender.Of(connection), ConnectionLender.Of(connection), new DatabaseSource(connection)) =>
        DialectOf(connection);

    private PrivacyLedger(ConnectionLender readers, ConnectionLender writers, DatabaseSource ownTables) =>
        (this.readers, this.writers, this.ownTables) = (readers, writers, ownTables);

    /// <summary>
    /// Whether the ledger is in temporary tables of its SQL Server session, for a trial run that touches no real one.
    /// In DuckDB this has no effect: use a database in memory.
    /// </summary>
    public bool IsTemporary { get; init; }

    /// <summary>
    /// Gets a warning if charges are only in DuckDB's <c>.wal</c> file, and could not be moved to the ledger's own, as
    /// on a full disk. Each warning is also written to <see cref="Trace"/>.
    /// </summary>
    public Action<string>? OnWarning { get; set; }

    /// <summary>
    /// A ledger that opens a connection for each step, and closes it afterwards. So it is closed while a release reads
    /// its rows: other processes can use a DuckDB file meanwhile, and the source may open the same file.
    /// </summary>
    /// <param name="open">Returns an open connection.</param>
    public static PrivacyLedger OpenedBy(Func<CancellationToken, Task<DbConnection>> open) => OpenedBy(open, open);

    /// <summary>The same, for a ledger that can give its stored releases with no right to write.</summary>
    /// <param name="openToRead">Returns an open connection, which may be read-only.</param>
    /// <param name="openToWrite">Returns an open connection for a new release or a change of budget.</param>
    public static PrivacyLedger OpenedBy(
        Func<CancellationToken, Task<DbConnection>> openToRead,
        Func<CancellationToken, Task<DbConnection>> openToWrite
    ) => new(ConnectionLender.Of(openToRead), ConnectionLender.Of(openToWrite), new DatabaseSource(openToWrite));

    /// <summary>Makes a budget, or changes its totals. What was spent stays spent.</summary>
    /// <remarks>A new budget gets basic accounting, and an existing one keeps its own.</remarks>
    /// <param name="name">Up to 128 characters. Case counts.</param>
    /// <param name="epsilon">The total ε.</param>
    /// <param name="delta">The total δ. If null, a new budget gets 1e-7, and an existing one keeps its own.</param>
    /// <param name="cancellation">Stops the call.</param>
    /// <exception cref="LedgerException">More than the new totals has been spent.</exception>
    public Task<PrivacyBudget> SetBudgetAsync(
        string name,
        double epsilon,
        double? delta = null,
        CancellationToken cancellation = default
    ) => ChangeBudgetAsync(BudgetChange.Of(name, epsilon, delta, accounting: null), cancellation);

    /// <summary>As <see cref="SetBudgetAsync"/>, and sets how the budget adds up its releases.</summary>
    /// <param name="name">Up to 128 characters. Case counts.</param>
    /// <param name="accounting">It cannot change once the budget has a release.</param>
    /// <param name="epsilon">The total ε.</param>
    /// <param name="delta">The total δ, which zCDP needs above 0. If null, it is 1e-7 or stays as it is.</param>
    /// <param name="cancellation">Stops the call.</param>
    /// <exception cref="LedgerException">
    /// More than the new totals has been spent, or it was spent under the other accounting.
    /// </exception>
    public Task<PrivacyBudget> SetBudgetWithAccountingAsync(
        string name,
        BudgetAccounting accounting,
        double epsilon,
        double? delta = null,
        CancellationToken cancellation = default
    ) => ChangeBudgetAsync(BudgetChange.Of(name, epsilon, delta, accounting), cancellation);

    /// <summary>All budgets, sorted by name. It writes nothing.</summary>
    /// <param name="cancellation">Stops the call.</param>
    public Task<IReadOnlyList<PrivacyBudget>> GetBudgetsAsync(CancellationToken cancellation = default) =>
        ReadAsync<IReadOnlyList<PrivacyBudget>>(
            async ledger => await ledger.OpenToReadAsync() is LedgerStore store ? await store.BudgetsAsync() : [],
            cancellation
        );

    /// <summary>One budget. It writes nothing.</summary>
    /// <param name="name">Case counts.</param>
    /// <param name="cancellation">Stops the call.</param>
    /// <exception cref="LedgerException">There is no such budget.</exception>
    public async Task<PrivacyBudget> GetBudgetAsync(string name, CancellationToken cancellation = default)
    {
        IReadOnlyList<PrivacyBudget> budgets = await GetBudgetsAsync(cancellation);
        return budgets.FirstOrDefault(budget => budget.Name == name) ?? throw NoSuchBudget(name, budgets);
    }

    /// <summary>All releases, oldest first. It writes nothing.</summary>
    /// <param name="cancellation">Stops the call.</param>
    public async Task<IReadOnlyList<ReleaseEntry>> GetReleasesAsync(CancellationToken cancellation = default)
    {
        ReleaseRow[] rows = await ReadAsync(
            async ledger => await ledger.OpenToReadAsync() is LedgerStore store ? await store.ReleasesAsync() : [],
            cancellation
        );
        return Array.ConvertAll(rows, row => new ReleaseEntry(row));
    }

    /// <summary>A release's stored result, or null if there is none of this name. It costs nothing.</summary>
    /// <param name="name">Case counts.</param>
    /// <param name="cancellation">Stops the call.</param>
    public Task<QuantileResult?> GetResultAsync(string name, CancellationToken cancellation = default)
    {
        LedgerNames.Check(name, "release");
        return ReadAsync(
            async ledger =>
                await ledger.OpenToReadAsync() is LedgerStore store && await store.ReleaseAsync(name) is ReleaseRow row
                    ? await store.ResultAsync(row)
                    : null,
            cancellation
        );
    }

    /// <summary>
    /// Runs a query, and charges and stores its result in one transaction. If the name has been released before, it
    /// returns that result, reads no data and costs nothing.
    /// </summary>
    /// <param name="name">Up to 128 characters. Case counts.</param>
    /// <param name="budget">The budget to charge.</param>
    /// <param name="query">What to release.</param>
    /// <param name="source">An open connection to the table's database, if that is not the ledger's.</param>
    /// <param name="cancellation">Stops the call.</param>
    /// <exception cref="LedgerException">
    /// The budget is missing or too small, or the name was released with other arguments.
    /// </exception>
    public Task<Release> ReleaseAsync(
        string name,
        string budget,
        QuantileQuery query,
        DbConnection? source = null,
        CancellationToken cancellation = default
    ) => ReleaseFromAsync(name, budget, query, source is null ? ownTables : new DatabaseSource(source), cancellation);

    /// <summary>As <see cref="ReleaseAsync"/>, with the rows of any source, such as files.</summary>
    /// <param name="name">Up to 128 characters. Case counts.</param>
    /// <param name="budget">The budget to charge.</param>
    /// <param name="query">What to release.</param>
    /// <param name="source">Where the rows are. It is not opened unless the budget can afford the release.</param>
    /// <param name="cancellation">Stops the call.</param>
    /// <exception cref="LedgerException">
    /// The budget is missing or too small, or the name was released with other arguments.
    /// </exception>
    public async Task<Release> ReleaseFromAsync(
        string name,
        string budget,
        QuantileQuery query,
        RowSource source,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(query);
        ArgumentNullException.ThrowIfNull(source);
        source.Check(query);
        ReleaseRequest request = RequestOf(name, budget, query, source.Settings);
        if (await FindOrApproveAsync(request, cancellation) is Release stored)
        {
            return stored;
        }

        // A ledger that cannot be written should say so before the rows are read.
        await writers.UseAsync(Task.FromResult, cancellation);
        QuantileResult result = await source.QuantilesAsync(query, cancellation);
        return await ChargeAsync(request, result, cancellation);
    }

    internal static ReleaseRequest RequestOf(
        string name,
        string budget,
        QuantileQuery query,
        IEnumerable<KeyValuePair<string, string>> reading
    ) =>
        new(
            LedgerNames.Check(name, "release"),
            LedgerNames.Check(budget, "budget"),
            query.Epsilon,
            query.Check(),
            ReleaseArguments.Of(query, reading)
        );

    /// <summary>The stored release, or null if the budget can afford to make it.</summary>
    internal async Task<Release?> FindOrApproveAsync(ReleaseRequest request, CancellationToken cancellation)
    {
        (Release? stored, WriteAheadLog? log) = await ReadWithLogAsync(
            async ledger =>
                await ledger.OpenToReadAsync() is LedgerStore store
                    ? await StoredOrAffordableAsync(store, request)
                    : throw NoSuchBudget(request.Budget, []),
            cancellation
        );

        // The run that stored it may have been killed, or met a full disk, before its checkpoint.
        if (stored is not null && log is not null)
        {
            Warn(await TryCheckpointAsync(log, cancellation));
        }

        return stored;
    }

    /// <summary>
    /// No lock is held while the rows are read, so the checks are made again here. A result that then fails them is
    /// dropped unseen.
    /// </summary>
    internal Task<Release> ChargeAsync(ReleaseRequest request, QuantileResult result, CancellationToken cancellation) =>
        WriteAsync(
            async ledger =>
            {
                LedgerStore store = await ledger.OpenToWriteAsync();
                await store.LockAsync(request.Budget);
                if (await StoredOrAffordableAsync(store, request) is Release earlier)
                {
                    return earlier;
                }

                await store.InsertAsync(request, result);
                return new Release(result, isNew: true);
            },
            cancellation
        );

    private static Dialect DialectOf(DbConnection connection) =>
        Dialect.For(connection) is Dialect known and not PostgresDialect
            ? known
            : throw new DpArgumentException(
                "a ledger is kept in DuckDB or SQL Server. For a table in PostgreSQL, keep it in a DuckDB file (--db)."
            );

    private static LedgerException NoSuchBudget(string name, IReadOnlyList<PrivacyBudget> budgets)
    {
        IEnumerable<string> names = budgets.Select(budget => budget.Name);
        string others = budgets.Count > 0 ? $"The budgets are {Names.List(names)}. " : "";
        return new LedgerException($"there is no budget '{name}'. {others}Make one with `dpq budget set`.");
    }

    private Task<PrivacyBudget> ChangeBudgetAsync(BudgetChange change, CancellationToken cancellation) =>
        WriteAsync(async ledger => await change.ApplyAsync(await ledger.OpenToWriteAsync()), cancellation);

    private static async Task<Release?> StoredOrAffordableAsync(LedgerStore store, ReleaseRequest request)
    {
        // The budget is read first: if this very release has just used it up, it is then found below.
        PrivacyBudget budget = await BudgetAsync(store, request.Budget);
        if (await store.FindAsync(request) is QuantileResult stored)
        {
            return new Release(stored, isNew: false);
        }

        if (!budget.Affords(request.Epsilon, request.Delta))
        {
            string needed = Price.Spell(request.Epsilon, request.Delta);
            string left = Price.Spell(budget.EpsilonRemaining, budget.DeltaRemaining);
            string rule = budget.Accounting == BudgetAccounting.Zcdp ? " for one release, under zcdp" : "";
            throw new LedgerException(
                $"the release needs {needed}, but the budget '{budget.Name}' has {left} remaining{rule}. "
                    + "Nothing was charged."
            );
        }

        return null;
    }

    /// <summary>A budget that is missing cannot have been locked, so the others may then be listed.</summary>
    private static async Task<PrivacyBudget> BudgetAsync(LedgerStore store, string name) =>
        await store.BudgetAsync(name) ?? throw NoSuchBudget(name, await store.BudgetsAsync());

    /// <summary>
    /// A deadlock (1205), a row or table that another caller made first (2627, 2714), or a write conflict (3960).
    /// </summary>
    private static bool LostRace(DbException error) =>
        error switch
        {
            SqlException server => server.Number is 1205 or 2627 or 2714 or 3960,
            DuckDBException => error.Message.Contains("conflict", StringComparison.OrdinalIgnoreCase)
                || error.Message.Contains("duplicate key", StringComparison.OrdinalIgnoreCase),
            _ => false,
        };

    private async Task<T> ReadAsync<T>(Func<LedgerFormat, Task<T>> work, CancellationToken cancellation)
    {
        (T result, WriteAheadLog? log) = await ReadWithLogAsync(work, cancellation);
        Warn(log?.Warning());
        return result;
    }

    private Task<(T, WriteAheadLog?)> ReadWithLogAsync<T>(
        Func<LedgerFormat, Task<T>> work,
        CancellationToken cancellation
    ) =>
        readers.UseAsync(
            async connection =>
                (await TransactAsync(connection, work, cancellation), await WriteAheadLog.PendingOnAsync(connection)),
            cancellation
        );

    /// <summary>Returns once the change is in the ledger's own file, or a warning has said that it is not.</summary>
    private Task<T> WriteAsync<T>(Func<LedgerFormat, Task<T>> work, CancellationToken cancellation) =>
        writers.UseAsync(
            async connection =>
            {
                T result = await TransactAsync(connection, work, cancellation);
                if (await WriteAheadLog.PendingOnAsync(connection) is WriteAheadLog log)
                {
                    Warn(await log.CheckpointAsync(connection));
                }

                return result;
            },
            cancellation
        );

    /// <summary>Returns a warning if it fails.</summary>
    private async Task<string?> TryCheckpointAsync(WriteAheadLog log, CancellationToken cancellation)
    {
        try
        {
            return await writers.UseAsync(log.CheckpointAsync, cancellation);
        }
        catch (Exception error) when (error is DbException or IOException or UnauthorizedAccessException)
        {
            return log.Warning(error);
        }
    }

    private void Warn(string? warning)
    {
        if (warning is not null)
        {
            Trace.TraceWarning(warning);
            OnWarning?.Invoke(warning);
        }
    }

    private async Task<T> TransactAsync<T>(
        DbConnection connection,
        Func<LedgerFormat, Task<T>> work,
        CancellationToken cancellation
    )
    {
        Dialect dialect = DialectOf(connection);
        Session session = new(connection, dialect, cancellation);
        LedgerFormat ledger = new(session, new LedgerSql(dialect, IsTemporary));
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return await session.InTransactionAsync(IsolationLevel.Unspecified, commit: true, () => work(ledger));
            }
            catch (DbException error) when (attempt < Attempts && LostRace(error))
            {
                await Task.Delay(Random.Shared.Next(5 * attempt), cancellation);
            }
        }
    }
}
