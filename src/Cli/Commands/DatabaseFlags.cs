using System.CommandLine;
using System.Data.Common;
using DpSqlQuantiles.Cli.Databases;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>--db, --engine and --connection, which say where tables and the ledger are.</summary>
internal sealed class DatabaseFlags(string databaseUse)
{
    private readonly Option<string> database = new("--db") { Description = databaseUse };
    private readonly Option<SqlEngine> engine = Flags.Choice<SqlEngine>(
        "--engine",
        "The engine that --connection reaches."
    );
    private readonly Option<string> connection = Connections.Flag();

    public Option[] All => [database, engine, connection];

    public string? File(ParseResult parsed) => parsed.GetValue(database);

    public SqlEngine? Engine(ParseResult parsed)
    {
        SqlEngine? named = parsed.Given(engine);
        return named is null && parsed.GetValue(connection) is not null
            ? throw new UsageException("--connection needs --engine duckdb, postgres or sqlserver.")
            : named;
    }

    /// <summary>Tables are behind --connection if an engine is named, and in --db if not.</summary>
    public async Task<DbConnection> OpenTablesAsync(
        ParseResult parsed,
        Action<string> step,
        CancellationToken cancellation
    )
    {
        SqlEngine? named = Engine(parsed);
        bool onlyAFile = File(parsed) is not null && parsed.GetValue(connection) is null;
        if (named is null || (named == SqlEngine.DuckDb && onlyAFile))
        {
            return await DuckDbFile.OpenAsync(File(parsed), readOnly: true, step, cancellation);
        }

        return await Connections.OpenAsync(named.Value, parsed.GetValue(connection), step, cancellation);
    }

    /// <summary>
    /// The ledger is in --db, or failing that behind --connection. Only <see cref="FileMode.OpenOrCreate"/> makes a
    /// file. It is open only while it is used: the source may be the same file, whose lock goes when either is closed.
    /// </summary>
    public PrivacyLedger Ledger(ParseResult parsed, FileMode mode, Terminal terminal, Action<string>? step = null)
    {
        step ??= _ => { };
        PrivacyLedger ledger = PrivacyLedger.OpenedBy(
            openToRead: cancellation => OpenLedgerAsync(parsed, mode, readOnly: true, step, cancellation),
            openToWrite: cancellation => OpenLedgerAsync(parsed, mode, readOnly: false, step, cancellation)
        );
        HashSet<string> told = [];
        ledger.OnWarning = warning => terminal.TellAll("warning", told.Add(warning) ? [warning] : []);
        return ledger;
    }

    private async Task<DbConnection> OpenLedgerAsync(
        ParseResult parsed,
        FileMode mode,
        bool readOnly,
        Action<string> step,
        CancellationToken cancellation
    )
    {
        if (File(parsed) is string path and not ("" or ":memory:"))
        {
            if (mode != FileMode.OpenOrCreate)
            {
                DuckDbFile.MustExist(path);
            }

            return await DuckDbFile.OpenAsync(path, readOnly, step, cancellation);
        }

        return Engine(parsed) == SqlEngine.SqlServer
            ? await Connections.OpenAsync(SqlEngine.SqlServer, parsed.GetValue(connection), step, cancellation)
            : throw new UsageException(
                "say where the ledger is: a DuckDB file with --db FILE, or SQL Server with --engine sqlserver."
            );
    }
}
