namespace DpSqlQuantiles.Tests.Support;

/// <summary>Runs a query on the rows of <see cref="Choices.Staff"/>. It gets the query for a table's name.</summary>
internal delegate QuantileResult OnStaff(Func<string, QuantileQuery> queryFor);

/// <summary>
/// What totals, bands and weights do, whatever holds the rows. ε is so large that counts are exact and medians nearly.
/// </summary>
internal static class SketchedTables
{
    private const double Epsilon = 2000;
    private const string Exact = "lower=0, upper=100, step=1";

    public static void AllHold(OnStaff run)
    {
        TotalsFollowTheirCells(run);
        BandsAreInTheirOrder(run);
        ListedCellsAndTheOthersAreAllThere(run);
        WeightsAreCappedAndSummed(run);
        APersonsRowsAreLimitedInTheWholeTable(run);
        ColumnsShareTheBudget(run);
        NoiseGrowsWithTheRowsOfAPerson(run);
        TheLastPoolIsThereWithNoRows(run);
    }

    private static void TotalsFollowTheirCells(OnStaff run)
    {
        string[] cells = ["f/2023: 100", "f/2024: 100", "f/NULL: 100", "m/2024: 100", "m/2025: 100"];
        string[] bySex = ["f/(all): 300", "m/(all): 200"];
        string[] byYear = ["(all)/2023: 100", "(all)/2024: 200", "(all)/2025: 100", "(all)/NULL: 100"];
        QuantileResult cube = Table(Totals.Cube);
        Assert.Equal([.. cells, .. bySex, .. byYear, "(all)/(all): 500"], Counts(cube));
        Assert.Equal([.. cells, .. bySex, "(all)/(all): 500"], Counts(Table(Totals.Rollup)));
        Assert.Equal([10, 30, 50, 20, 40, 30], cube.Groups.Take(6).Select(group => group.Estimates[0]), Near);

        QuantileResult Table(Totals totals) =>
            run(table =>
                new(table, "pay", "0.5", Epsilon)
                {
                    By = ["sex,year"],
                    Totals = totals,
                    Options = $"{Exact}, delta=0",
                }
            );
    }

    private static void BandsAreInTheirOrder(OnStaff run)
    {
        // With bands alone, the groups are public, so the empty band is there too.
        Assert.Equal(
            ["under 9: 0", "9 to under 20: 100", "20 to under 100: 400", "100 or more: 0"],
            Counts(
                run(table =>
                    new(table, "pay", "0.5", Epsilon)
                    {
                        By = ["pay"],
                        Bands = ["PAY: 9, 20, 100"],
                        Sketches = true,
                    }
                )
            )
        );

        QuantileResult plain = run(table =>
            new(table, "pay", "0.5", Epsilon)
            {
                By = ["sex", "hired", "year"],
                Bands = ["hired: 2010-02-01, 2020-12-25", "year: 2024"],
                Options = Exact,
            }
        );
        Assert.Equal(
            [
                "f/before 2010-02-01/under 2024: 10",
                "f/2010-02-01 to before 2020-12-25/2024 or more: 30",
                "f/2020-12-25 or later/NULL: 50",
                "m/before 2010-02-01/2024 or more: 20",
                "m/2010-02-01 to before 2020-12-25/2024 or more: 40",
            ],
            plain.Groups.Select(group => $"{Keys(group)}: {group.Estimates[0]}")
        );
    }

    private static void ListedCellsAndTheOthersAreAllThere(OnStaff run)
    {
        QuantileResult result = run(table =>
            new(table, "hours", "0.5", Epsilon)
            {
                By = ["dept"],
                Groups = [.. "parks fire".Split(' ').Select(key => new[] { key })],
                Other = "rest",
                Where = ["pay < 50"],
                Missing = ["99"],
                Totals = Totals.Rollup,
            }
        );
        Assert.Equal(["parks: 0", "fire: 80", "rest: 80", "(all): 160"], Counts(result));
        Assert.Equal([true, false, false, false], result.Groups.Select(group => group.IsEmpty));
        Assert.Equal(
            [KeyKind.Value, KeyKind.Value, KeyKind.Others, KeyKind.All],
            result.Groups.Select(group => group.KeyKinds[0])
        );
    }

    /// <summary>The weights are the pays, 10 to 50. With a cap of 40 the women weigh 1,000, 3,000 and 4,000.</summary>
    private static void WeightsAreCappedAndSummed(OnStaff run)
    {
        foreach ((string? user, string limit) in new[] { (null, ""), ("id", "max_rows=5") })
        {
            QuantileResult result = run(table =>
                new(table, "pay", "0.3,0.6", Epsilon)
                {
                    By = ["sex"],
                    Weight = "pay",
                    User = user,
                    Where = ["hours > 0"],
                    Options = $"{Exact}, delta=0, max_weight=40, {limit}",
                }
            );
            Assert.Equal([8000, 6000], result.Groups.Select(group => group.Count!.Value), (a, b) =>
                Math.Abs(a - b) < 30
            );
            Assert.Equal([30, 50], result.Groups[0].Estimates, Near);
        }
    }

    /// <summary>Sixty people have five rows each, in different cells, and 200 have one.</summary>
    private static void APersonsRowsAreLimitedInTheWholeTable(OnStaff run)
    {
        foreach ((string options, int rows) in new[] { ("", 260), ("max_rows=2, neighbors=substitute", 320) })
        {
            QuantileResult result = run(table =>
                new(table, "pay", "0.5", Epsilon)
                {
                    By = ["pay"],
                    User = "id",
                    Totals = Totals.Rollup,
                    Options = $"delta=0, {options}",
                }
            );
            Assert.Equal(rows, result.Groups[^1].Count);
            Assert.All(result.Groups.SkipLast(1), cell => Assert.InRange(cell.Count!.Value, 41, 99));
        }
    }

    /// <summary>A sketch states the scale of its noise, which must be as large as that of a share of ε alone.</summary>
    private static void ColumnsShareTheBudget(OnStaff run)
    {
        QuantileColumn[] columns = [new("pay"), new("hours"), new("year"), new("id")];
        QuantileResult result = run(table => new(table, "0.5", 4, columns) { Sketches = true, Options = "delta=0" });
        Assert.Equal(["pay", "hours", "year", "id"], result.Groups.Select(group => group.Column));
        Assert.All(result.Groups, group => Assert.InRange(group.Sketch!.Noise, 1, 20));
    }

    /// <summary>Replacing a person removes four rows and adds four, so a row has an eighth of ε at the most.</summary>
    private static void NoiseGrowsWithTheRowsOfAPerson(OnStaff run)
    {
        QuantileResult result = run(table =>
            new(table, "pay", "0.5", 1)
            {
                User = "id",
                Sketches = true,
                Options = "delta=0, max_rows=4, neighbors=substitute",
            }
        );
        Assert.InRange(result.Groups.Single().Sketch!.Noise, 8, 100);
    }

    /// <summary>With private keys, a pool that came only with a withheld row would show that row.</summary>
    private static void TheLastPoolIsThereWithNoRows(OnStaff run) =>
        Assert.Equal(
            ["f: 300", "m: 200", "(other): 0"],
            Counts(run(table => new(table, "pay", "0.5", Epsilon) { By = ["sex"], Sketches = true }))
        );

    private static bool Near(double a, double b) => Math.Abs(a - b) <= 1;

    private static string Keys(GroupEstimates group) => string.Join('/', group.Keys.Select(key => key ?? "NULL"));

    private static IEnumerable<string> Counts(QuantileResult result) =>
        result.Groups.Select(group => $"{Keys(group)}: {group.Count}");
}
