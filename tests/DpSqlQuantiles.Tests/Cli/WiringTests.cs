using System.Diagnostics;
using System.Text.Json;
using Dapper;
using DpSqlQuantiles.Files;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Cli;

/// <summary>What dpq's flags promise about privacy holds for a file.</summary>
public sealed class WiringTests : IDisposable
{
    private const string Warning = "every group that has a row is shown";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void EachGroupGetsItsShareOfEpsilon() => Wiring.EachGroupGetsItsShareOfEpsilon(OnAFile);

    [Fact]
    public void GroupsHaveTheirOwnNoise() => Wiring.GroupsHaveTheirOwnNoise(OnAFile);

    [Fact]
    public void ExactlyMaxRowsOfAPersonAreKept() => Wiring.ExactlyMaxRowsOfAPersonAreKept(OnAFile);

    [Fact]
    public void ExactlyMaxGroupsOfAPersonAreKept() => Wiring.ExactlyMaxGroupsOfAPersonAreKept(OnAFile);

    [Fact]
    public void ExactlyMaxRowsOfAPersonAreKeptInATable() => Wiring.ExactlyMaxRowsOfAPersonAreKeptInATable(OnAFile);

    [Fact]
    public void TheLimitsOnPeopleHoldInATableThatIsReadIntoMemory()
    {
        Wiring.ExactlyMaxRowsOfAPersonAreKept(InATable);
        Wiring.ExactlyMaxGroupsOfAPersonAreKept(InATable);
        Wiring.ExactlyMaxRowsOfAPersonAreKeptInATable(InATable);
    }

    [Fact]
    public void EveryPublicGroupWithNoRowsIsNoisy()
    {
        string path = scratch.Write("t.csv", "g,x\na,1\nb,\n");
        Wiring.EveryPublicGroupWithNoRowsIsNoisy(OnTheFile);
        Wiring.EveryPublicCellWithNoRowsIsNoisy(OnTheFile);

        QuantileResult OnTheFile(QuantileQuery query)
        {
            QuantileQuery ofTheFile = new(path, query.Column, query.Quantiles, query.Epsilon)
            {
                Options = query.Options,
                Where = query.Where,
                By = query.By,
                Groups = query.Groups,
                Other = query.Other,
                User = query.User,
                Bands = query.Bands,
                Sketches = query.Sketches,
                Totals = query.Totals,
                Weight = query.Weight,
            };
            return Task.Run(() => new FileSource().QuantilesAsync(ofTheFile)).GetAwaiter().GetResult();
        }
    }

    [Theory]
    [InlineData("quantiles")]
    [InlineData("release", "r", "--budget", "b", "--db", "missing.duckdb")]
    public void ShownKeysAreWarnedOfBeforeTheSourceOrTheLedgerIsOpened(params string[] command)
    {
        string[] args = [.. command, "missing.csv", "--column", "x", "--quantiles", "0.5", "--epsilon", "1"];
        Programs.Dpq([.. args, "--by", "g", "--options", "delta=0"]).Failed(1, Warning, "missing.");
        Assert.DoesNotContain(Warning, Programs.Dpq([.. args, "--by", "g"]).Error);
        Assert.DoesNotContain(Warning, Programs.Dpq([.. args, "--options", "delta=0"]).Error);
    }

    [Fact]
    public async Task TheLibraryWarnsOfShownKeysBeforeItReadsTheTable()
    {
        QuantileQuery query = new("missing", "x", "0.5", 1) { By = ["g"], Options = "delta=0" };
        Assert.Contains(Warning, Assert.Single(query.Warnings));

        using StringWriter trace = new();
        using TextWriterTraceListener listener = new(trace);
        using DuckDBConnection db = Duck.Open();
        Trace.Listeners.Add(listener);
        await Assert.ThrowsAsync<DuckDBException>(() =>
            db.DpQuantilesAsync(query, cancellation: TestContext.Current.CancellationToken)
        );
        Trace.Listeners.Remove(listener);
        Assert.Contains(Warning, trace.ToString());
    }

    private static double[][] InATable(IEnumerable<Visit> rows, QuantileQuery query)
    {
        using DuckDBConnection db = Duck.Open();
        db.Execute("CREATE TABLE visits (place INT, person INT, x DOUBLE)");
        using (DuckDBAppender appender = db.CreateAppender("visits"))
        {
            foreach (Visit row in rows)
            {
                appender.CreateRow().AppendValue(row.Place).AppendValue(row.Person).AppendValue(row.X).EndRow();
            }
        }

        QuantileResult result = Task.Run(() => db.DpQuantilesAsync(query)).GetAwaiter().GetResult();
        return [.. result.Groups.Select(group => group.Estimates.ToArray())];
    }

    private double[][] OnAFile(IEnumerable<Visit> rows, QuantileQuery query)
    {
        IEnumerable<string> lines = rows.Select(row =>
            FormattableString.Invariant($"{row.Place},{row.Person},{row.X}\n")
        );
        string path = scratch.Write("visits.csv", "place,person,x\n" + string.Concat(lines));
        string[] flags = FormattableString
            .Invariant($"--column x --by place --user person --epsilon {query.Epsilon} --max-groups {query.MaxGroups}")
            .Split(' ');
        return
        [
            .. Programs
                .Dpq([
                    "quantiles",
                    path,
                    .. flags,
                    .. query.Totals == Totals.None ? [] : (string[])["--totals", "rollup"],
                    "--quantiles",
                    query.Quantiles,
                    "--options",
                    query.Options,
                    "--format",
                    "json",
                ])
                .Rows.GroupBy(row => row.GetProperty("place").GetString())
                .Select(group => group.Select(EstimateOf).ToArray()),
        ];

        static double EstimateOf(JsonElement row) => row.GetProperty("estimate").Deserialize<double?>() ?? double.NaN;
    }
}
