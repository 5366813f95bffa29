using System.Diagnostics;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>However the first write to an older file ends, the file has all of that write or none of it.</summary>
public abstract class MigrationCrashTests : IDisposable
{
    private const int Current = 3;

    private const string Common = """
        SELECT to_json(b) FROM (SELECT name, epsilon, delta FROM dp_budgets WHERE name <> 'new') AS b
        UNION ALL SELECT to_json(r)
        FROM (SELECT name, budget, epsilon, delta, arguments, estimate_type, released_at FROM dp_releases) AS r
        UNION ALL SELECT to_json(e)
        FROM (SELECT release_name, ordinal, group_keys, quantile, estimate FROM dp_release_estimates) AS e
        """;

    private const string OfFormatTwo = """
        UNION ALL SELECT to_json(b) FROM (SELECT name, accounting FROM dp_budgets WHERE name <> 'new') AS b
        UNION ALL SELECT to_json(e)
        FROM (
            SELECT release_name, ordinal, column_name, low, high, noisy_count, drawn_quantile, typical_rank_error
            FROM dp_release_estimates
        ) AS e
        """;

    private readonly Scratch scratch = new();
    private readonly string[] original;
    private readonly int older;

    private protected MigrationCrashTests(int older)
    {
        this.older = older;
        using DuckDBConnection db = Duck.Open(Copy("original"));
        original = [.. db.Query<string>(Contents)];
    }

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private string Contents => $"{Common} {(older == 2 ? OfFormatTwo : "")} ORDER BY ALL";

    public void Dispose()
    {
        scratch.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>DuckDB starts its log when it commits. The kills fall there, and in the checkpoint after it.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(20)]
    public async Task AfterAKillTheLedgerIsWhole(int millisecondsIntoTheCommit)
    {
        string ledger = Copy("killed");
        string[] write = ["budget", "set", "new", "--db", ledger, "--epsilon", "6", "--accounting", "zcdp"];
        await KillAsync(write, ledger, millisecondsIntoTheCommit);
        await FormatOfWholeLedgerAsync(ledger);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public async Task AKilledReleaseHasItsMigrationChargeAndSketchesOrNoneOfThem(int millisecondsIntoTheCommit)
    {
        string ledger = Copy("killed");
        string budget = Programs
            .Dpq("budget", "show", "--db", ledger, "--format", "json")
            .Rows[0]
            .GetProperty("name")
            .GetString()!;
        string[] flags = "--column income --quantiles 0.5 --epsilon 0.25 --by region --totals rollup".Split(' ');
        string people = Repository.PathOf("examples/people.csv");
        await KillAsync(
            ["release", "new", people, "--db", ledger, "--budget", budget, .. flags],
            ledger,
            millisecondsIntoTheCommit
        );

        using DuckDBConnection db = Duck.Open(ledger);
        QuantileResult? stored = await new PrivacyLedger(db).GetResultAsync("new", Token);
        Assert.Equal(stored is null ? older : Current, FormatOne.VersionOf(db));
        Assert.True(stored is null || stored.Ask(new TableQuestion()).Groups.Single().Count > 1000);
        Assert.Empty(original.Except(db.Query<string>(Contents)));
    }

    /// <summary>A kill cannot be aimed at a byte, so this cuts the log by hand.</summary>
    [Fact]
    public async Task ALogThatIsCutShortMigratesNothingAndAWholeOneEverything()
    {
        byte[] log = await LogOfAMigrationAsync();
        int[] cuts =
        [
            .. Enumerable.Range(1, 11).Select(twelfth => log.Length * twelfth / 12),
            log.Length - 1,
            log.Length,
        ];
        foreach (int length in cuts)
        {
            string ledger = Copy($"cut-{length}");
            File.WriteAllBytes($"{ledger}.wal", log[..length]);
            Assert.Equal(length == log.Length ? Current : older, await FormatOfWholeLedgerAsync(ledger));
        }
    }

    private static async Task KillAsync(string[] write, string ledger, int millisecondsIntoTheCommit)
    {
        using Process process = Programs.Start("dotnet", [Programs.DpqAssembly, .. write]);
        while (!File.Exists($"{ledger}.wal") && !process.HasExited)
        {
            Thread.Yield();
        }

        process.WaitForExit(millisecondsIntoTheCommit);
        process.Kill();
        await process.WaitForExitAsync(Token);

        // Exit codes 1 and 2 would mean that it failed by itself, and wrote nothing.
        Assert.DoesNotContain(process.ExitCode, (int[])[1, 2]);
    }

    private async Task<byte[]> LogOfAMigrationAsync()
    {
        string ledger = Copy("logged");
        using DuckDBConnection db = Duck.Open(ledger);

        // An open transaction holds up the checkpoint, so the log stays as the commit wrote it.
        using DuckDBConnection other = Duck.Open(ledger);
        other.Execute("BEGIN; CREATE TABLE unfinished (x INTEGER)");
        await new PrivacyLedger(db).SetBudgetWithAccountingAsync("new", BudgetAccounting.Zcdp, 6, null, Token);
        using FileStream file = new($"{ledger}.wal", FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        byte[] log = new byte[file.Length];
        file.ReadExactly(log);
        return log;
    }

    /// <summary>
    /// Checks that nothing is lost and that the ledger can be written, and returns the format it had.
    /// </summary>
    private async Task<int> FormatOfWholeLedgerAsync(string path)
    {
        using DuckDBConnection db = Duck.Open(path);
        PrivacyLedger ledger = new(db);
        int format = FormatOne.VersionOf(db);
        IReadOnlyList<PrivacyBudget> budgets = await ledger.GetBudgetsAsync(Token);
        const string HasSketches = "SELECT count(*) = 1 FROM duckdb_tables() WHERE table_name = 'dp_release_sketches'";
        Assert.Contains(format, (int[])[older, Current]);
        Assert.Equal(format == Current ? 3 : 2, budgets.Count);
        Assert.Equal(
            format == Current,
            budgets.Any(each => each is { Name: "new", Accounting: BudgetAccounting.Zcdp })
        );
        Assert.Equal(format == Current, db.ExecuteScalar<bool>(HasSketches));
        Assert.Equal(original, db.Query<string>(Contents));

        await ledger.SetBudgetAsync("new", 7, cancellation: Token);
        Assert.Equal(Current, FormatOne.VersionOf(db));
        Assert.Equal(original, db.Query<string>(Contents));
        return format;
    }

    private string Copy(string name) =>
        scratch.Write(
            $"{name}.duckdb",
            File.ReadAllBytes(Repository.PathOf($"tests/fixtures/ledger-format-{older}.duckdb"))
        );
}

public sealed class FormatOneCrashTests() : MigrationCrashTests(older: 1);

public sealed class FormatTwoCrashTests() : MigrationCrashTests(older: 2);
