using System.Data.Common;
using Dapper;
using DpAggregate;
using DpSqlQuantiles.Ledger;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>That nothing is shown for less than its price, and that no budget is overspent.</summary>
public abstract partial class LedgerBehaviour
{
    [Theory]
    [InlineData(1, "delta=2e-8", 2e-8)]
    [InlineData(4, "delta=2e-8", 2e-8)]
    [InlineData(4, "", 1e-10)]
    [InlineData(4, "delta=0", 0)]
    [InlineData(3, "max_rows=5, neighbors=substitute, delta=2e-8", 2e-8)]
    public async Task AReleaseCostsItsWholeEpsilonAndDeltaHoweverTheyAreShared(int groups, string options, double delta)
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 3, cancellation: Token);
        await ledger.ReleaseAsync("r", "b", PerPerson(2, groups, options), cancellation: Token);
        PrivacyBudget budget = (await ledger.GetBudgetsAsync(Token)).Single();
        Assert.Equal((2, delta, 1), (budget.EpsilonSpent, budget.DeltaSpent, budget.EpsilonRemaining));
    }

    [Theory]
    [InlineData(2, "delta=1e-8")]
    [InlineData(1, "delta=2e-8")]
    [InlineData(1.0000000000000002, "delta=1e-8")]
    [InlineData(1, "delta=1.0000000000000002e-8")]
    public async Task AReleaseIsRefusedIfEitherPriceIsTooHighThoughEachGroupsShareWouldFit(
        double epsilon,
        string options
    )
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 1, 1e-8, Token);
        await Refusal(() => ledger.ReleaseAsync("r", "b", PerPerson(epsilon, 4, options), cancellation: Token));
        Assert.True((await ledger.ReleaseAsync("r", "b", PerPerson(1, 4, "delta=1e-8"), cancellation: Token)).IsNew);
    }

    [Fact]
    public async Task EachBudgetPaysForItsOwnReleasesAndKeepsThemWhenItsTotalsChange()
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        Assert.Empty(await ledger.GetBudgetsAsync(Token));
        Assert.Equal(1e-7, (await ledger.SetBudgetAsync("a", 1, cancellation: Token)).Delta);
        await ledger.SetBudgetAsync("b", 9, 0.5, Token);
        await ledger.ReleaseAsync("1", "a", Query(0.25, "delta=1e-9"), cancellation: Token);
        await ledger.ReleaseAsync("2", "a", Query(0.5, "delta=2e-9"), cancellation: Token);
        await ledger.ReleaseAsync("3", "b", Query(2, "delta=0"), cancellation: Token);

        await Refusal(() => ledger.ReleaseAsync("4", "a", Query(0.5), cancellation: Token));
        await Refusal(() => ledger.SetBudgetAsync("a", 1, 2.9e-9, Token));
        await Refusal(() => ledger.SetBudgetAsync("a", 0.74, cancellation: Token));
        Assert.Equal(0, (await ledger.SetBudgetAsync("a", 0.75, 3e-9, Token)).DeltaRemaining);
        await ledger.SetBudgetAsync("a", 2, cancellation: Token);

        Assert.Equal(
            [("a", 2, 0.75, 3e-9, 3e-9, 2), ("b", 9, 2, 0.5, 0, 1)],
            (await ledger.GetBudgetsAsync(Token)).Select(each =>
                (each.Name, each.Epsilon, each.EpsilonSpent, each.Delta, each.DeltaSpent, each.Releases)
            )
        );
    }

    [Theory]
    [InlineData("b", 0, 0)]
    [InlineData("b", -1, 0)]
    [InlineData("b", double.NaN, 0)]
    [InlineData("b", double.PositiveInfinity, 0)]
    [InlineData("b", 1, 1)]
    [InlineData("b", 1, -1e-9)]
    [InlineData("b", 1, double.NaN)]
    [InlineData("", 1, 0)]
    [InlineData("b ", 1, 0)]
    [InlineData("a\tb", 1, 0)]
    public async Task ABadBudgetIsNotMade(string name, double epsilon, double delta)
    {
        using DbConnection db = Open();
        PrivacyLedger ledger = new(db);
        await Assert.ThrowsAsync<DpArgumentException>(() => ledger.SetBudgetAsync(name, epsilon, delta, Token));
        Assert.Empty(await ledger.GetBudgetsAsync(Token));
    }

    /// <summary>SQL Server would take each of these names for another, or cut it.</summary>
    [Fact]
    public async Task ANameThatCouldStandForAnotherAndANegativePriceAreRefused()
    {
        string longest = new('b', 128);
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync(longest, 1, cancellation: Token);
        (string Name, string Budget, QuantileQuery Query)[] orders =
        [
            ("r", longest + "b", Query(1)),
            ("r ", longest, Query(1)),
            ("r", longest, Query(-1)),
            ("r", longest, Query(1, "delta=-1e-9")),
        ];
        foreach ((string name, string budget, QuantileQuery query) in orders)
        {
            await Assert.ThrowsAsync<DpArgumentException>(() => ledger.ReleaseAsync(name, budget, query, null, Token));
        }

        Assert.Equal(0, (await ledger.GetBudgetsAsync(Token)).Single().Releases);
    }

    [Fact]
    public async Task EveryArgumentThatChangesAResultMakesItAnotherRelease()
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 9, cancellation: Token);
        await ledger.ReleaseAsync("r", "b", PerPerson(1, 1, ""), cancellation: Token);
        (string Argument, QuantileQuery Query)[] others =
        [
            ("source", new("u", "x", "0.5", 1) { By = ["g"], User = "x" }),
            ("column", new("t", "y", "0.5", 1) { By = ["g"], User = "x" }),
            ("quantiles", new("t", "x", "0.6", 1) { By = ["g"], User = "x" }),
            ("by", new("t", "x", "0.5", 1) { User = "x" }),
            ("user", new("t", "x", "0.5", 1) { By = ["g"] }),
            ("epsilon", PerPerson(2, 1, "")),
            ("max_groups", PerPerson(1, 2, "")),
            ("delta", PerPerson(1, 1, "delta=1e-9")),
            ("neighbors", PerPerson(1, 1, "neighbors=substitute")),
        ];
        foreach ((string argument, QuantileQuery query) in others)
        {
            string refusal = await Refusal(() => ledger.ReleaseAsync("r", "b", query, cancellation: Token));
            Assert.Contains($"other arguments: {argument}.", refusal);
        }
    }

    [Fact]
    public async Task AResultIsDroppedUnseenIfItsBudgetOrItsNameWasTakenWhileItsRowsWereRead()
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 1, cancellation: Token);
        ReleaseRequest sameName = PrivacyLedger.RequestOf("r", "b", Query(1), []);
        ReleaseRequest otherName = PrivacyLedger.RequestOf("s", "b", Query(1), []);
        Assert.Null(await ledger.FindOrApproveAsync(sameName, Token));
        Assert.Null(await ledger.FindOrApproveAsync(otherName, Token));
        QuantileResult unpaid = await db.DpQuantilesAsync(Query(1, "lower=1e6"), cancellation: Token);

        Release paid = await ledger.ReleaseAsync("r", "b", Query(1), cancellation: Token);
        Release late = await ledger.ChargeAsync(sameName, unpaid, Token);
        await Refusal(() => ledger.ChargeAsync(otherName, unpaid, Token));

        Assert.False(late.IsNew);
        Assert.Equal(Estimates(paid.Result), Estimates(late.Result));
        Assert.NotEqual(Estimates(unpaid), Estimates(late.Result));
        Assert.Equal(1, (await ledger.GetBudgetsAsync(Token)).Single().Releases);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task AChangeWaitsForAChargeThatIsNotYetCommittedAndThenCountsIt(bool isRelease)
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 1, cancellation: Token);
        ReleaseRequest request = PrivacyLedger.RequestOf("r", "b", Query(1), []);
        QuantileResult result = await db.DpQuantilesAsync(Query(1), cancellation: Token);
        Task Change() =>
            isRelease ? ledger.ChargeAsync(request, result, Token) : ledger.SetBudgetAsync("b", 0.5, null, Token);

        using DbConnection other = Open();
        using DbTransaction charge = other.BeginTransaction();
        other.Execute(
            """
            UPDATE dp_budgets SET changes = changes + 1;
            INSERT INTO dp_releases VALUES ('other', 'b', '1', '0', '{}', 'number', '2026-01-01T00:00:00Z', NULL)
            """,
            transaction: charge
        );

        // DuckDB answers at once, so the first attempt has been made by the time this returns.
        Task change = Change();
        charge.Commit();
        await Refusal(() => change);
        PrivacyBudget budget = (await ledger.GetBudgetsAsync(Token)).Single();
        Assert.Equal((1, 1), (budget.Epsilon, budget.EpsilonSpent));
    }

    private static QuantileQuery PerPerson(double epsilon, int groups, string options) =>
        new("t", "x", "0.5", epsilon)
        {
            By = ["g"],
            User = "x",
            MaxGroups = groups,
            Options = options,
        };

    private static double[] Estimates(QuantileResult result) => [.. result.Groups.SelectMany(each => each.Estimates)];
}
