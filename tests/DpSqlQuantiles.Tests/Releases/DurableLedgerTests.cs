using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>A ledger in a DuckDB file, on a full disk, after a kill, and with no right to write.</summary>
public sealed class DurableLedgerTests : IDisposable
{
    private const string OnlyInTheLog = "the budget can be spent twice";

    private readonly Scratch scratch = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private string Ledger => scratch.PathOf("ledger.duckdb");

    private string[] SetBudget => ["budget", "set", "b", "--db", Ledger, "--epsilon", "3"];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task AChargeIsInTheFileItselfWhenTheReleaseIsReturned()
    {
        using DuckDBConnection db = Duck.Open(Ledger);
        db.Execute("CREATE TABLE t AS SELECT range AS x FROM range(1000)");
        List<string> warnings = [];
        PrivacyLedger ledger = new(db) { OnWarning = warnings.Add };
        await ledger.SetBudgetAsync("b", 3, cancellation: Token);
        await ledger.ReleaseAsync("r", "b", new QuantileQuery("t", "x", "0.5", 1), cancellation: Token);

        Assert.Empty(warnings);
        Assert.Equal(1, SpentInACopyOfTheFileAlone());
    }

    [Fact]
    public void OnAFullDiskAReleaseWarnsAndTheNextRunMendsTheFile()
    {
        Programs.Dpq(SetBudget).Succeeded();
        Outcome full = WithNoRoomToGrow(Release("r")).Succeeded();
        Assert.Contains(OnlyInTheLog, full.Error);
        Assert.Equal(0, SpentInACopyOfTheFileAlone());
        Assert.Contains(OnlyInTheLog, Programs.Dpq("releases", "r", "--db", Ledger).Succeeded().Error);

        Outcome again = Programs.Dpq(Release("r")).Succeeded();
        Assert.DoesNotContain(OnlyInTheLog, again.Error);
        Assert.Equal(full.Output, again.Output);
        Assert.Equal(1, SpentInACopyOfTheFileAlone());
    }

    /// <summary>DuckDB makes a file, and then writes three headers of 4,096 bytes.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(4096)]
    [InlineData(8192)]
    public void AFileThatAKillLeftUnfinishedIsBegunAgain(int length)
    {
        Duck.Open(Ledger).Dispose();
        File.WriteAllBytes(Ledger, File.ReadAllBytes(Ledger)[..length]);
        Programs.Dpq("budget", "show", "--db", Ledger).Failed(1, "is empty", "`dpq budget set`");
        Programs.Dpq(SetBudget).Succeeded();
        Programs.Dpq(Release("r")).Succeeded();
        Assert.Equal(1, SpentInACopyOfTheFileAlone());
    }

    [Fact]
    public void AShortFileOfAnotherKindIsLeftAsItIs()
    {
        File.WriteAllText(Ledger, "some notes");
        Programs.Dpq(SetBudget).Failed(1);
        Assert.Equal("some notes", File.ReadAllText(Ledger));
    }

    [Fact]
    public void AnEmptyFileBesideALogIsNotBegunAgain()
    {
        File.WriteAllText(Ledger, "");
        File.WriteAllText($"{Ledger}.wal", "charges");
        Programs.Dpq(SetBudget).Failed(1, "Restore the database");
        Assert.Equal("charges", File.ReadAllText($"{Ledger}.wal"));
    }

    /// <summary>A reader of the file keeps out every writer. Permissions would not stop root.</summary>
    [Fact]
    public void AStoredReleaseIsPrintedWithNoRightToWrite()
    {
        Programs.Dpq(SetBudget).Succeeded();
        string first = Programs.Dpq(Release("r")).Succeeded().Output;
        using DuckDBConnection reader = new($"Data Source={Ledger};access_mode=READ_ONLY");
        reader.Open();

        string[][] commands = [Release("r"), ["releases", "r", "--db", Ledger, "--format", "csv"]];
        Assert.All(commands, command =>
            Assert.Equal(first, Programs.Run("dotnet", [Programs.DpqAssembly, .. command]).Succeeded().Output)
        );
    }

    private string[] Release(string name) =>
        [
            .. (string[])["release", name, Repository.PathOf("examples/people.csv"), "--db", Ledger],
            .. "--budget b --column income --quantiles 0.5 --epsilon 1 --format csv".Split(' '),
        ];

    /// <summary>Runs dpq with a limit on the size of files, which the log stays under and the ledger is at.</summary>
    private Outcome WithNoRoomToGrow(string[] command)
    {
        string limited = $"trap '' XFSZ; ulimit -f {new FileInfo(Ledger).Length / 1024}; exec dotnet \"$@\"";
        string[] args = ["-c", limited, "bash", Programs.DpqAssembly, .. command];

        // With this protection on, the runtime itself would need a large file.
        return Programs.Start(Programs.Need("bash", "Bash"), args, ("DOTNET_EnableWriteXorExecute", "0")).Finish();
    }

    private double SpentInACopyOfTheFileAlone()
    {
        string copy = scratch.PathOf($"{Guid.NewGuid():N}.duckdb");
        File.Copy(Ledger, copy);
        Outcome budget = Programs.Dpq("budget", "show", "--db", copy, "--format", "json");
        return budget.Rows.Single().GetProperty("epsilon_spent").GetDouble();
    }
}
