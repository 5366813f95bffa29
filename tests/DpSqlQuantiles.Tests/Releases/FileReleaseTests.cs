using System.Data.Common;
using DpSqlQuantiles.Files;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>A .NET pipeline releases from a file as dpq does.</summary>
public sealed class FileReleaseTests : IDisposable
{
    private readonly Scratch scratch = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task APipelinesReleaseIsTheOneThatTheSameFlagsAskFor()
    {
        IEnumerable<string> lines = Enumerable.Range(0, 2000).Select(row => $"{row},5\t{row % 2}\n");
        string file = scratch.Write("pay.txt", $"pay\tsex\nN/A\t0\n{string.Concat(lines)}");
        string path = scratch.PathOf("ledger.duckdb");
        PrivacyLedger ledger = PrivacyLedger.OpenedBy(_ => Task.FromResult<DbConnection>(Duck.Open(path)));
        List<string> warnings = [];
        FileSource source = new(new ReadOptions { Decimal = DecimalMark.Comma, Delimiter = "tab" })
        {
            OnPrivateWarning = warnings.Add,
        };
        QuantileQuery query = new(file, "pay", "0.5", 2) { By = ["sex"] };

        await ledger.SetBudgetAsync("b", 3, cancellation: Token);
        Release release = await ledger.ReleaseFromAsync("r", "b", query, source, Token);
        Assert.All(release.Result.Groups, group => Assert.InRange(group.Estimates[0], 900, 1100));
        Assert.Contains("1 row skipped", Assert.Single(warnings));

        // Neither the stored release nor a refusal opens the file.
        File.Delete(file);
        await Assert.ThrowsAsync<LedgerException>(() => ledger.ReleaseFromAsync("s", "b", query, source, Token));
        const string Flags = "--budget b --column pay --quantiles 0.5 --epsilon 2 --by sex --decimal comma";
        Outcome again = Programs.Dpq([
            .. (string[])["release", "r", file, "--db", path, "--delimiter", "tab", "--format", "json"],
            .. Flags.Split(' '),
        ]);
        Assert.Equal(
            release.Result.Groups.Select(group => group.Estimates[0]),
            again.Rows.Select(row => row.GetProperty("estimate").GetDouble())
        );
    }
}
