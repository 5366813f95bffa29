using System.Data.Common;
using Dapper;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>Releases of several columns, with filters and listed groups.</summary>
public abstract partial class LedgerBehaviour
{
    [Fact]
    public async Task SketchesAreStoredWithTheChargeAndComeBackWhole()
    {
        using DbConnection db = Prepared();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 1, cancellation: Token);
        QuantileQuery query = new("t", "x", "quartiles", 1) { By = ["g"], Totals = Totals.Rollup };
        QuantileResult made = (await ledger.ReleaseAsync("r", "b", query, cancellation: Token)).Result;
        QuantileResult stored = (await ledger.GetResultAsync("r", Token))!;
        Assert.Equal(made.Groups.Select(Spell), stored.Groups.Select(Spell));

        TableQuestion deciles = new() { Quantiles = "deciles" };
        Assert.Equal(Spell(made.Ask(deciles).Groups.Single()), Spell(stored.Ask(deciles).Groups.Single()));
        Assert.Equal(1, (await ledger.GetBudgetAsync("b", Token)).EpsilonSpent);

        static string Spell(GroupEstimates group) =>
            string.Join(
                ' ',
                [.. group.Keys, .. group.KeyKinds, .. group.Estimates, group.Count, group.Sketch?.ToJson()]
            );
    }

    [Fact]
    public async Task AWholeTableIsOneChargeOfItsTotalAndIsStoredWhole()
    {
        using DbConnection db = WithTwoColumns();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 9, cancellation: Token);
        Release first = await ledger.ReleaseAsync("r", "b", Table(), cancellation: Token);
        Release again = await ledger.ReleaseAsync("r", "b", Table(where: ["y < 1e9", "x > -1e9"]), null, Token);

        PrivacyBudget budget = (await ledger.GetBudgetsAsync(Token)).Single();
        Assert.Equal((1, 4, 2e-8), (budget.Releases, budget.EpsilonSpent, budget.DeltaSpent));
        Assert.Equal([false, true, false, true], first.Result.Groups.Select(group => group.IsEmpty));
        Assert.Equal(["g", "h"], first.Result.By);
        Assert.False(again.IsNew);
        Assert.Equivalent(first.Result, again.Result, strict: true);
    }

    [Fact]
    public async Task EveryChoiceOfRowsGroupsOrColumnsMakesAnotherRelease()
    {
        using DbConnection db = WithTwoColumns();
        PrivacyLedger ledger = new(db);
        await ledger.SetBudgetAsync("b", 9, cancellation: Token);
        await ledger.ReleaseAsync("r", "b", Table(), cancellation: Token);
        (string Argument, QuantileQuery Query)[] others =
        [
            ("where", Table(where: ["x > -1e9"])),
            ("groups", Table(absent: "someone")),
            ("other", Table(other: "rest")),
            ("column", Table(second: new("h"))),
            ("options", Table(second: new("y") { Options = "lower=0" })),
            ("options", Table(second: new("y") { Missing = ["99"] })),
        ];
        foreach ((string argument, QuantileQuery query) in others)
        {
            string refusal = await Refusal(() => ledger.ReleaseAsync("r", "b", query, cancellation: Token));
            Assert.Contains($"other arguments: {argument}.", refusal);
        }
    }

    private static QuantileQuery Table(
        string[]? where = null,
        string absent = "nobody",
        string? other = null,
        QuantileColumn? second = null
    )
    {
        string[] present = ["é\"'", "1"];
        string[] missing = [absent, "1"];
        return new("wide", "0.9,0.5", 4, [new("x"), second ?? new("y")])
        {
            Where = where ?? ["x > -1e9", "y < 1e9"],
            By = ["g,h"],
            Groups = [present, missing],
            Other = other,
            Options = "delta=2e-8",
        };
    }

    private DbConnection WithTwoColumns()
    {
        DbConnection db = Prepared();
        db.Execute("CREATE VIEW wide AS SELECT g, 1 AS h, x, -x AS y FROM t");
        return db;
    }
}
