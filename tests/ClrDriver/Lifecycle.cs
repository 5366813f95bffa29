using System.Data.SqlTypes;
using System.Globalization;
using System.Text.RegularExpressions;
using DpAggregate;
using DpAggregate.SqlClr;
using static ClrDriver.Expectations;

namespace ClrDriver;

/// <summary>Takes an aggregate through everything that SQL Server does to one.</summary>
internal static class Lifecycle
{
    public static void Check(Type type)
    {
        if (type.Name.StartsWith("Sketch", StringComparison.Ordinal))
        {
            ReaderLifecycle.Check(type);
            return;
        }

        Instance whole = Instance.Of(type, Enumerable.Range(0, 20_000));
        string expected = whole.Seeded();
        Expect(
            expected != Instance.Of(type, Enumerable.Range(1, 19_999)).Seeded(),
            "one row changes the seeded report"
        );
        Expect(whole.Copy().Seeded() == expected, "Write and Read keep the rows");
        Expect(Math.Abs(EstimateIn(whole.Copy().Terminate()) - 10_000) < 300, "Terminate gives the median");

        int[][] parts =
        [
            [],
            [.. Enumerable.Range(0, 1)],
            [.. Enumerable.Range(1, 9000)],
            [.. Enumerable.Range(9001, 10_999)],
        ];
        byte[][] written = Array.ConvertAll(parts, part => Instance.Of(type, part).Write());
        foreach (int[] order in Orders([0, 1, 2, 3]))
        {
            Instance[] states = Array.ConvertAll(order, part => new Instance(type).Read(written[part]));
            Expect(
                states[0].Merge(states[1]).Copy().Merge(states[2].Merge(states[3])).Copy().Seeded() == expected,
                "merges give the same rows in every order"
            );
        }

        whole.Add(SqlDouble.Null, "someone");
        Expect(whole.Seeded() == expected, "a NULL value is skipped");
        Expect(
            Fails(() => whole.Add(1, "someone", epsilon: 2), "epsilon must be a constant"),
            "rows that disagree are refused"
        );
        Expect(Fails(() => new Instance(type).Read([200]), "another version"), "an unknown version is refused");

        whole.Restart([]);
        Expect(
            whole.Terminate().IsNull && whole.Copy().Terminate().IsNull,
            "Init forgets the rows, and no rows give NULL"
        );
        Expect(
            Fails(() => whole.Add(1, "someone", epsilon: -1), "epsilon must be a number"),
            "a bad argument is refused"
        );
        whole.Add(SqlDouble.Null, "someone", epsilon: 2);
        Expect(whole.Copy().Terminate().IsNull, "Init forgets the arguments, and only NULLs give NULL");
        Expect(
            Fails(() => whole.Merge(Instance.Of(type, [1])), "epsilon must be a constant"),
            "states that disagree are refused"
        );
    }

    /// <summary>Merged states share their blocks, so doubling reaches 2 GB of rows in little memory.</summary>
    public static void CheckLarge()
    {
        Instance state = Instance.Of(typeof(DpMedian), Enumerable.Range(0, 20_000));
        Instance part = state.Copy();
        for (int i = 1; i < 1000; i++)
        {
            state.Merge(part);
        }

        state = state.Copy();
        Expect(
            Math.Abs(((SqlDouble)state.Terminate()).Value - 10_000) < 2,
            "20 million rows are written, read and answered"
        );
        Expect(
            Fails(
                () =>
                    Enumerable
                        .Range(0, 14)
                        .Aggregate(Instance.Of(typeof(DpMedian), []), (sum, _) => sum.Merge(state))
                        .Terminate(),
                "--engine sqlserver"
            ),
            "past 2 GB the error says what to do"
        );
    }

    /// <summary>The only estimate in a number, an array, a report or intervals, or the median of some cells.</summary>
    private static double EstimateIn(INullable result)
    {
        if (result.ToString().StartsWith("[{\"keys\"", StringComparison.Ordinal))
        {
            IEnumerable<string> sketches = SketchedTables.SketchesIn(result.ToString());
            return Sketch.Merge(sketches.Select(Sketch.Parse)).Quantiles("0.5")[0].Estimate;
        }

        Match found = Regex.Match(result.ToString(), @"(?:^|""estimates?"":)\[?([\d.]+)");
        return double.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture);
    }

    public static IEnumerable<int[]> Orders(int[] items) =>
        items.Length == 1
            ? [items]
            : items.SelectMany(first => Orders([.. items.Except([first])]).Select(rest => (int[])[first, .. rest]));
}
