using System.Data.Common;
using Dapper;
using DpAggregate;
using DpSqlQuantiles.Ledger;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>Ledgers that other versions wrote.</summary>
public abstract partial class LedgerBehaviour
{
    [Fact]
    public async Task FormatOneIsReadAsItIsAndARefusedWriteLeavesItSo()
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        Assert.Empty(await ledger.GetReleasesAsync(Token));
        Assert.Null(await ledger.GetResultAsync("old", Token));
        FormatOne.Make(db);

        await AssertKeepsTheOldReleaseAsync(ledger);
        Assert.Null(await ledger.GetResultAsync("OLD", Token));
        await Assert.ThrowsAsync<DpArgumentException>(() => ledger.GetResultAsync("old ", Token));
        await Refusal(() => ledger.ReleaseAsync("new", "b", Query(0.8), cancellation: Token));
        await Refusal(() => ledger.SetBudgetAsync("b", 0.2, cancellation: Token));
        Assert.Equal(1, FormatOne.VersionOf(db));
        db.Execute(FormatOne.InsertEstimate);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task TheFirstWriteMigratesFormatOneAndLocksOutTheVersionThatWroteIt(bool isRelease)
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        FormatOne.Make(db);
        await (
            isRelease
                ? ledger.ReleaseAsync("new", "b", Query(0.75), cancellation: Token)
                : (Task)ledger.SetBudgetWithAccountingAsync("c", BudgetAccounting.Zcdp, 1, null, Token)
        );

        Assert.Equal(3, FormatOne.VersionOf(db));
        await AssertKeepsTheOldReleaseAsync(ledger);
        Assert.Equal(isRelease ? 1 : 0.25, (await ledger.GetBudgetsAsync(Token))[0].EpsilonSpent);
        Assert.ThrowsAny<DbException>(() => db.Execute(FormatOne.InsertEstimate));
    }

    [Fact]
    public async Task AMigratedLedgerHasTheColumnsOfANewOne()
    {
        const string Columns = """
            SELECT CONCAT(TABLE_NAME, ' ', COLUMN_NAME, ' ', DATA_TYPE, ' ', IS_NULLABLE, ' ', COLUMN_DEFAULT)
            FROM INFORMATION_SCHEMA.COLUMNS ORDER BY TABLE_NAME, ORDINAL_POSITION
            """;
        using DbConnection db = Open();
        FormatOne.Make(db);
        await new PrivacyLedger(db).SetBudgetAsync("b", 1, cancellation: Token);
        string[] migrated = [.. db.Query<string>(Columns)];
        db.Execute("DROP TABLE dp_ledger_format; DROP TABLE dp_budgets");
        db.Execute("DROP TABLE dp_releases; DROP TABLE dp_release_estimates; DROP TABLE dp_release_sketches");
        await new PrivacyLedger(db).SetBudgetAsync("b", 1, cancellation: Token);
        Assert.Equal(db.Query<string>(Columns), migrated);
    }

    [Fact]
    public async Task ConcurrentFirstWritesMigrateOnceAndNeverOverspend()
    {
        using DbConnection db = Prepared();
        FormatOne.Make(db);
        QuantileResult result = await db.DpQuantilesAsync(Query(0.25), cancellation: Token);
        async Task<bool> ChargeAsync(int client)
        {
            using DbConnection own = Open();
            ReleaseRequest request = PrivacyLedger.RequestOf($"r{client}", "b", Query(0.25), []);
            Exception? error = await Record.ExceptionAsync(() =>
                new PrivacyLedger(own).ChargeAsync(request, result, Token)
            );
            Assert.True(error is null or LedgerException, $"{error}");
            return error is null;
        }

        bool[] charged = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(client => Task.Run(() => ChargeAsync(client)))
        );
        Assert.Equal(3, charged.Count(each => each));
        Assert.Equal(4, (await new PrivacyLedger(db).GetReleasesAsync(Token)).Count);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public async Task AnUnknownFormatIsLeftAloneEvenIfItCameWhileTheRowsWereRead(int format)
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 1, cancellation: Token);
        QuantileResult result = await db.DpQuantilesAsync(Query(1), cancellation: Token);
        db.Execute($"UPDATE dp_ledger_format SET version = {format}");
        Func<Task>[] calls =
        [
            () => ledger.SetBudgetAsync("b", 2, cancellation: Token),
            () => ledger.GetReleasesAsync(Token),
            () => ledger.ReleaseAsync("r", "b", Query(1), cancellation: Token),
            () => ledger.ChargeAsync(PrivacyLedger.RequestOf("r", "b", Query(1), []), result, Token),
        ];
        foreach (Func<Task> call in calls)
        {
            Assert.Contains($"has format {format}", await Refusal(call));
        }

        Assert.Equal(0, db.ExecuteScalar<int>("SELECT COUNT(*) FROM dp_releases"));
    }

    private static async Task AssertKeepsTheOldReleaseAsync(PrivacyLedger ledger)
    {
        PrivacyBudget budget = (await ledger.GetBudgetsAsync(Token))[0];
        Assert.Equal(("b", BudgetAccounting.Basic, 1), (budget.Name, budget.Accounting, budget.Epsilon));

        ReleaseEntry entry = (await ledger.GetReleasesAsync(Token))[0];
        Assert.Equal(("old", "b", 0.25, 1e-10), (entry.Name, entry.Budget, entry.Epsilon, entry.Delta));
        Assert.Equal(new DateTimeOffset(2020, 1, 2, 3, 4, 5, TimeSpan.Zero), entry.ReleasedAt);

        Release again = await ledger.ReleaseAsync("old", "b", FormatOne.Query, cancellation: Token);
        Assert.False(again.IsNew);
        Assert.Equal([42.5], Estimates(again.Result));
        QuantileResult? stored = await ledger.GetResultAsync("old", Token);
        Assert.Equal([42.5], Estimates(stored!));
    }
}
