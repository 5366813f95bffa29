namespace DpSqlQuantiles.Tests.Support;

/// <summary>A row of the table visits.</summary>
internal readonly record struct Visit(int Place, int Person, double X);

/// <summary>Runs a query on these rows through a public entry point, and returns each group's estimates.</summary>
internal delegate double[][] EntryPoint(IEnumerable<Visit> rows, QuantileQuery query);

/// <summary>
/// Faults between a user's arguments and the mechanism, as they show in results alone. The noise is the system's, and
/// every margin is so wide that a sound build fails less than once in a million runs.
/// </summary>
internal static class Wiring
{
    private static readonly string[] OtherOptions = ["", "neighbors=substitute", "neighbors=substitute, delta=0"];

    /// <summary>Eight shares of ε = 4 must be as noisy as ε = 0.5.</summary>
    public static void EachGroupGetsItsShareOfEpsilon(EntryPoint run)
    {
        double shared = MeanError(epsilon: 4, maxGroups: 8);
        double alone = MeanError(epsilon: 0.5, maxGroups: 1);
        Assert.InRange(shared / alone, 0.4, 2.5);

        double MeanError(double epsilon, int maxGroups)
        {
            double[][] groups = run(
                EqualGroups(100, 400),
                Query("quartiles", epsilon, "lower=0, upper=400", maxGroups)
            );
            Assert.Equal(100, groups.Length);
            return groups.Average(own => Math.Abs(own[0] - 100) + Math.Abs(own[1] - 200) + Math.Abs(own[2] - 300));
        }
    }

    public static void GroupsHaveTheirOwnNoise(EntryPoint run)
    {
        double[][] groups = run(EqualGroups(30, 600), Query("quartiles", 0.5, "lower=0, upper=600"));
        Assert.InRange(groups.Select(own => string.Join(' ', own)).Distinct().Count(), 20, 30);
    }

    /// <summary>
    /// Half the people have max_rows zeros, and the others more ones. So half the kept rows are zeros, and with one
    /// row too many it would be at most three in seven. No other option may change the limit: with substitute the
    /// noise pays for twice max_rows because a person's rows are both removed and added, and not so that more are kept.
    /// </summary>
    public static void ExactlyMaxRowsOfAPersonAreKept(EntryPoint run)
    {
        foreach ((int maxRows, string other) in OtherOptions.SelectMany(other => new[] { (1, other), (3, other) }))
        {
            IEnumerable<Visit> rows = Enumerable
                .Range(0, 1000)
                .SelectMany(person =>
                    Enumerable.Repeat(new Visit(0, person, person % 2), person % 2 == 0 ? maxRows : 6)
                );
            Assert.Equal(
                [
                    [0, 1],
                ],
                run(rows, Query("0.48,0.52", 100, $"step=1, max_rows={maxRows}, {other}"))
            );
        }
    }

    /// <summary>
    /// Each of four places has 1,000 people of its own, with zeros. Another 2,000 have a one in every place, and count
    /// in two. So half of a place's kept rows are zeros, and with one group too many it would be 40%.
    /// </summary>
    public static void ExactlyMaxGroupsOfAPersonAreKept(EntryPoint run)
    {
        IEnumerable<Visit> rows =
            from place in Enumerable.Range(0, 4)
            from person in Enumerable.Range(0, 3000)
            select person < 2000 ? new Visit(place, person, 1) : new Visit(place, person + (1000 * place), 0);
        foreach (string other in OtherOptions)
        {
            double[][] groups = run(rows, Query("0.45,0.55", 100, $"step=1, {other}", maxGroups: 2));
            Assert.Equal(Enumerable.Repeat("0 1", 4), groups.Select(own => string.Join(' ', own)));
        }
    }

    /// <summary>
    /// With δ = 0 every public group is answered, and one with no rows must get a noisy count like any other. If it
    /// skipped the gate, its count would be missing or always 0, and one added row would show.
    /// </summary>
    /// <param name="run">Runs a query on t(g, x), whose rows are ('a', 1) and ('b', NULL).</param>
    public static void EveryPublicGroupWithNoRowsIsNoisy(Func<QuantileQuery, QuantileResult> run)
    {
        const string Pure = "delta=0, lower=0, upper=10";
        string[][] listed = [.. "a b absent".Split(' ').Select(key => new[] { key })];
        QuantileQuery[] queries =
        [
            new("t", "x", "0.5", 1) { Options = Pure, Where = ["x > 1"] },
            new("t", "x", "0.5", 1) { Options = Pure, By = ["g"] },
            new("t", "x", "0.5", 1)
            {
                Options = Pure,
                By = ["g"],
                Groups = listed,
                Other = "rest",
            },
            new("t", "x", "0.5", 1)
            {
                Options = Pure,
                By = ["g"],
                Groups = listed,
                Other = "rest",
                User = "x",
            },
        ];
        foreach ((QuantileQuery query, int groups) in queries.Zip([1, 2, 4, 4]))
        {
            GroupEstimates[] all = [.. Enumerable.Range(0, 30).SelectMany(_ => run(query).Groups)];
            Assert.Equal(30 * groups, all.Length);
            Assert.All(all, group => Assert.NotNull(group.NoisyCount));
            Assert.All(all.GroupBy(group => string.Concat(group.Keys)), runs =>
                Assert.Contains(runs, group => group.NoisyCount > 0)
            );
        }
    }

    /// <summary>
    /// The same for sketches. The grand total and the last pool must be there too, and so must every band.
    /// </summary>
    /// <param name="run">Runs a query on t(g, x), whose rows are ('a', 1) and ('b', NULL).</param>
    public static void EveryPublicCellWithNoRowsIsNoisy(Func<QuantileQuery, QuantileResult> run)
    {
        string[][] listed = [.. "a b absent".Split(' ').Select(key => new[] { key })];
        QuantileQuery[] queries =
        [
            new("t", "x", "0.5", 1)
            {
                Sketches = true,
                Options = "delta=0",
                Where = ["x > 1"],
            },
            new("t", "x", "0.5", 1)
            {
                Sketches = true,
                Options = "delta=0",
                By = ["g"],
                User = "x",
            },
            new("t", "x", "0.5", 1)
            {
                Sketches = true,
                By = ["x"],
                Bands = ["x: 5, 6"],
                Where = ["x > 1"],
            },
            new("t", "x", "0.5", 1)
            {
                Totals = Totals.Rollup,
                By = ["g"],
                Groups = listed,
                Other = "rest",
            },
            new("t", "x", "0.5", 1)
            {
                Weight = "x",
                By = ["g"],
                Groups = listed,
                Other = "rest",
                User = "x",
            },
        ];
        foreach ((QuantileQuery query, int groups) in queries.Zip([1, 2, 3, 5, 4]))
        {
            GroupEstimates[] all = [.. Enumerable.Range(0, 8).SelectMany(_ => run(query).Groups)];
            Assert.Equal(8 * groups, all.Length);
            Assert.All(all.GroupBy(group => string.Concat(group.Keys)), runs =>
                Assert.True(runs.DistinctBy(group => group.Count).Count() > 1)
            );
        }
    }

    /// <summary>
    /// In a sketched table, max_rows counts a person's rows in all places together. Half the people have max_rows
    /// zeros in one place, and the others a one in each of six. So half the kept rows are zeros.
    /// </summary>
    /// <param name="run">It returns the cells, and the grand total last.</param>
    public static void ExactlyMaxRowsOfAPersonAreKeptInATable(EntryPoint run)
    {
        foreach ((int maxRows, string other) in OtherOptions.SelectMany(other => new[] { (1, other), (3, other) }))
        {
            IEnumerable<Visit> rows =
                from person in Enumerable.Range(0, 1000)
                from place in person % 2 == 0 ? Enumerable.Repeat(0, maxRows) : Enumerable.Range(0, 6)
                select new Visit(place, person, person % 2);
            QuantileQuery query = new("visits", "x", "0.48,0.52", 300)
            {
                By = ["place"],
                User = "person",
                Totals = Totals.Rollup,
                Options = $"step=1, max_rows={maxRows}, {other}",
            };
            Assert.Equal([0, 1], run(rows, query)[^1]);
        }
    }

    private static IEnumerable<Visit> EqualGroups(int groups, int size) =>
        Enumerable.Range(0, groups * size).Select(row => new Visit(row / size, row, (row % size) + 0.5));

    private static QuantileQuery Query(string quantiles, double epsilon, string options, int maxGroups = 1) =>
        new("visits", "x", quantiles, epsilon)
        {
            By = ["place"],
            User = "person",
            MaxGroups = maxGroups,
            Options = options,
        };
}
