using System.Data;
using System.Data.Common;

namespace DpSqlQuantiles.Cli.Checks;

/// <summary>
/// <c>dpq sqlserver check</c>. It reads the catalog, and otherwise names only temporary tables of its own session. So
/// it cannot reach a user's table or ledger, and the server clears up even if the process is killed.
/// </summary>
/// <param name="connection">An open connection that nothing else uses.</param>
/// <param name="schema">Where the functions are installed.</param>
/// <param name="cancellation">Stops the checks, but not the clearing up.</param>
internal sealed class SqlServerCheck(DbConnection connection, string schema, CancellationToken cancellation)
{
    private const string Describe = """
        SELECT CAST(SERVERPROPERTY('ProductVersion') AS nvarchar(128)) AS version,
            CAST(SERVERPROPERTY('Edition') AS nvarchar(128)) AS edition,
            CAST(SERVERPROPERTY('EngineEdition') AS int) AS engine
        """;

    private const string ClearUp = $"""
        DROP TABLE IF EXISTS {SampleRows.Table}, #dp_release_estimates, #dp_releases, #dp_budgets, #dp_ledger_format,
            #dp_release_sketches
        """;

    private readonly CheckSession session = new(connection, cancellation);
    private readonly CheckReport report = new();
    private Action<string> showStep = _ => { };
    private bool serverHasClr;

    public bool SkipsFunctions { get; init; }

    /// <summary>Where the remote path finds the made-up rows, if not in this connection.</summary>
    public DbConnection? Source { get; init; }

    private DbConnection Connection => session.Connection;

    /// <summary>Runs every check that it can: one that fails stops only those that depend on it.</summary>
    /// <param name="step">Shows progress.</param>
    public async Task<CheckReport> RunAsync(Action<string> step)
    {
        showStep = step;
        try
        {
            if (await PassesAsync("server", DescribeAsync) && await PassesAsync("made-up rows", MakeRowsAsync))
            {
                await CheckFunctionsAsync();
                LibraryChecks library = new(session, Source ?? Connection);
                await PassesAsync("floats in OPENJSON", () => FloatCheck.RunAsync(session));
                await PassesAsync("remote path", () => library.RemoteAsync(user: null));
                await PassesAsync("remote path, by person", () => library.RemoteAsync(user: "person"));
                await PassesAsync("ledger", library.LedgerAsync);
            }
        }
        finally
        {
            report.Verdicts["clearing up"] = await ClearUpAsync();
        }

        return report;
    }

    /// <summary>An error in an aggregate comes with a .NET stack trace.</summary>
    private static string WithoutStack(string message)
    {
        IEnumerable<string> lines = message.Split('\n', StringSplitOptions.TrimEntries);
        return string.Join(' ', lines.TakeWhile(line => !line.StartsWith("at ", StringComparison.Ordinal))).Trim();
    }

    private async Task<Verdict> DescribeAsync()
    {
        (string version, string edition, int engine) = await session.SingleAsync<(string, string, int)>(Describe);

        // Standard, Enterprise, Express and Managed Instance.
        serverHasClr = engine is 2 or 3 or 4 or 8;
        return Verdict.Passed($"{version}, {edition}");
    }

    private async Task<Verdict> MakeRowsAsync()
    {
        await session.ExecuteAsync(SampleRows.Create);
        return Verdict.Passed($"{SampleRows.Count} rows in a temporary table");
    }

    private async Task CheckFunctionsAsync()
    {
        if (SkipsFunctions || !serverHasClr)
        {
            string reason = SkipsFunctions ? "--skip-functions was given" : "this service cannot load CLR assemblies";
            report.Verdicts["functions"] = Verdict.Skipped(reason);
            return;
        }

        FunctionChecks functions = new(session, schema);
        if (await PassesAsync("functions", functions.InstalledAsync))
        {
            foreach ((string name, Func<Task<Verdict>> run) in functions.All)
            {
                await PassesAsync(name, run);
            }
        }
    }

    private async Task<bool> PassesAsync(string name, Func<Task<Verdict>> check)
    {
        session.Cancellation.ThrowIfCancellationRequested();
        showStep($"Checking: {name}");
        Verdict verdict;
        try
        {
            // Dapper would open a lost connection again, as a new session without the temporary tables.
            verdict =
                Connection.State == ConnectionState.Open ? await check() : Verdict.Skipped("the connection was lost");
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            // The driver reports a cancelled statement as an error of the server's.
            session.Cancellation.ThrowIfCancellationRequested();
            verdict = Verdict.Failed(WithoutStack(error.Message));
        }

        report.Verdicts[name] = verdict;
        return verdict.Result == CheckResult.Passed;
    }

    private async Task<Verdict> ClearUpAsync()
    {
        const string Anyway = "The server drops the temporary tables when the session ends";
        if (Connection.State != ConnectionState.Open)
        {
            return Verdict.Failed($"the connection was lost. {Anyway}");
        }

        try
        {
            await (session with { Cancellation = CancellationToken.None }).ExecuteAsync(ClearUp);
            return Verdict.Passed("the temporary tables are dropped");
        }
        catch (DbException error)
        {
            return Verdict.Failed($"{WithoutStack(error.Message)} {Anyway}");
        }
    }
}
