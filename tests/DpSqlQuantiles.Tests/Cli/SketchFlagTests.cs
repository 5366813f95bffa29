using System.Text.Json;
using System.Xml.Linq;
using Dapper;
using DpSqlQuantiles.Files;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Cli;

/// <summary>--sketches, --totals, --weight, --bands and repeated --groups, on files.</summary>
public sealed class SketchFlagTests : IDisposable
{
    private const string Exactly = "--column x --quantiles 0.5 --epsilon 1000";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("csv", "*")]
    [InlineData("json", "*")]
    [InlineData("parquet", "* REPLACE (CAST(Hired AS date) AS Hired)")]
    public void TablesHaveTheirTotalsBandsAndWeights(string format, string columns)
    {
        string json = scratch.Write("all.json", JsonSerializer.Serialize(Choices.Staff()));
        string path = scratch.PathOf($"staff.{format}");
        using DuckDBConnection db = Duck.Open();
        db.Execute($"COPY (SELECT {columns} FROM '{json}') TO '{path}'");
        SketchedTables.AllHold(build =>
            Task.Run(() => new FileSource().QuantilesAsync(build(path))).GetAwaiter().GetResult()
        );
    }

    /// <summary>A file of other types changes how all are read, but must change no other file's rows.</summary>
    [Theory]
    [InlineData("--column x")]
    [InlineData("--column day --type date")]
    public void AParquetFileKeepsItsBandsAndWeightsBesideOneOfOtherTypes(string column)
    {
        using DuckDBConnection db = Duck.Open();
        db.Execute(
            $"""
            CREATE TABLE t AS
            SELECT 1 AS x, DATE '2020-01-01' AS day, 'NA' AS id, ['0.1', 'inf', 'nan'][1 + i % 3]::FLOAT AS age,
                ['1.125', 'inf'][1 + i % 2]::DOUBLE AS w
            FROM range(600) AS r(i);
            COPY t TO '{scratch.PathOf("a.parquet")}';
            COPY (SELECT * REPLACE ('1' AS age, '1' AS w) FROM t LIMIT 0) TO '{scratch.PathOf("b.parquet")}'
            """
        );
        string flags =
            $"{column} --quantiles 0.5 --epsilon 9000 --by age --bands age:0.100000001,5 --other none --weight w "
            + "--user id --options max_weight=2,max_rows=600,delta=0 --format json";
        Assert.All((string[])["a.parquet", "*.parquet"], files =>
            Assert.Equal(
                [0, 312.5, 312.5, 312.5],
                Programs
                    .Dpq(["quantiles", scratch.PathOf(files), .. flags.Split(' ')])
                    .Rows.Select(row => row.GetProperty("count").GetDouble()),
                (a, b) => Math.Abs(a - b) < 10
            )
        );
    }

    [Theory]
    [InlineData("1GB")]
    [InlineData("1KB")]
    public void WeightsHaveTheirOwnDecimalMarkInMemoryAndBeyond(string limit)
    {
        string path = Rows("x;w;id", 300, "1.5;1,250;ID", "2.5;0,5;ID", "3.5;NA;ID", "4.5;-3;ID");
        string[] args = Args(path, "--weight w --user id --options max_weight=1,max_rows=4,delta=0 --format json");
        Outcome outcome = Programs
            .Start("dotnet", [Programs.DpqAssembly, .. args], ("DP_QUANTILES_BUFFER_LIMIT", limit))
            .Finish();
        Assert.InRange(outcome.Rows.Single().GetProperty("count").GetDouble(), 449, 451);
        Assert.Contains("capped at 1, which cut off 14.3% of the weight", outcome.Error);
    }

    [Fact]
    public void TheOwnerIsToldWhenCellsAreTooSmallForWeights()
    {
        string path = Rows("x,g,w", 3000, "1,ID,2");
        const string Flags = "--column x --quantiles 0.5 --epsilon 1 --weight w";
        Assert.Contains("more noise than", Programs.Dpq(["quantiles", path, .. $"{Flags} --by g".Split(' ')]).Error);
        Assert.DoesNotContain("more noise than", Programs.Dpq(["quantiles", path, .. Flags.Split(' ')]).Error);
    }

    [Theory]
    [InlineData(1, "cut off 50% of the weight for 'x'. Counts are that much too low")]
    [InlineData(4, "cut off under 0.1% of the weight for 'x'.\n")]
    [InlineData(1e6, "500,000 times their mean")]
    public void TheOwnerIsToldWhichWayTheCapIsOff(double cap, string told) =>
        Assert.Contains(
            told,
            Run(Rows("x,w", 100, "1,2"), $"--weight w --options max_weight={cap}").Error.ReplaceLineEndings("\n")
        );

    [Fact]
    public void CellsWithNoRowsAllButNeverGetAnEstimateWhateverTheConfidence()
    {
        string list = scratch.Write("g.csv", $"g\n{string.Join('\n', Enumerable.Range(0, 2000))}");
        string flags = $"--column x --quantiles 0.5 --epsilon 1 --by g --groups {list} --sketches --format csv";
        Outcome outcome = Programs.Dpq([
            "quantiles",
            Rows("x,g", 3000, "ID,0"),
            .. flags.Split(' '),
            "--options",
            "confidence=0.5",
        ]);
        Assert.NotEmpty(Lines(outcome)[1][2]);
        Assert.InRange(Lines(outcome).Skip(2).Count(cells => cells[2] != ""), 0, 6);
    }

    [Fact]
    public void TheOwnerIsToldHowMuchIsPooledWhereTotalsLackIt()
    {
        string path = Rows("x,g,h", 100, "1,a,p", "1,a,p", "1,a,p", "2,a,rare ID");
        string listed = $"--by g,h --groups {scratch.Write("cells.csv", "g,h\na,p\n")} --other rest --sketches";
        Assert.Contains("about 25% of the rows are in no listed cell", Run(path, $"{listed} --totals cube").Error);
        Assert.DoesNotContain("no listed cell", Run(path, listed).Error);
        Assert.Contains("about 25% of the rows are in cells too small", Run(path, "--by g,h --sketches").Error);
    }

    [Fact]
    public void ThePlanKnowsThatWeightsAddNoise()
    {
        string[] plan = "plan --rows 100 --quantiles quartiles --epsilon 1 --sketches --format json".Split(' ');
        Outcome weighted = Programs.Dpq([.. plan, "--weighted"]);
        Assert.True(ErrorOf(weighted) > ErrorOf(Programs.Dpq(plan)));
        Assert.Contains("more noise than", weighted.Error);

        static double ErrorOf(Outcome outcome) => outcome.Rows.Single().GetProperty("typical_rank_error").GetDouble();
    }

    [Fact]
    public void ARealKeyIsNeverTakenForATotalOrAPool()
    {
        string path = Rows("x,g", 100, "1,(all)", "2,(other)", "3,", "4,rare ID");
        Outcome outcome = Run(path, "--by g --totals rollup --options lower=0,upper=9,step=1 --format csv");
        Assert.Equal(
            ["g:count", @"\(all):100", @"\(other):100", ":100", "(other):100", "(all):400"],
            Lines(outcome).Select(cells => $"{cells[0]}:{cells[^1]}")
        );
        Assert.Equal(["g", "quantile", "estimate", "low", "high", "count"], Lines(outcome)[0]);
        Assert.DoesNotContain("rare", outcome.Output + outcome.Error);
    }

    [Fact]
    public void ListsAndBandsAreCombined()
    {
        string path = Rows("x,g,h,age", 100, "1,a,p,5", "2,b,q,50", "3,c,q,50", "4,a,p,young");
        (string h, string g) = (scratch.Write("h.csv", "h\nq\np\n"), scratch.Write("g.csv", "g\nb\na\n"));
        string lists = $"--groups {h} --groups {g}";
        Outcome outcome = Run(path, $"--by g,age,h {lists} --bands age:18 --other rest --sketches --format csv");
        Assert.Equal(
            [
                .. (string[])["b/under 18/q:0", "b/under 18/p:0", "b/18 or more/q:100", "b/18 or more/p:0"],
                .. (string[])["a/under 18/q:0", "a/under 18/p:100", "a/18 or more/q:0", "a/18 or more/p:0"],
                "rest/rest/rest:200",
            ],
            Lines(outcome).Skip(1).Select(cells => $"{string.Join('/', cells[..3])}:{cells[^1]}")
        );
        Assert.Contains("100 rows left in no band", outcome.Error);
        Run(path, $"--by g,h,age {lists}").Failed(2, "no file has the column 'age'");
        Run(path, $"--by g {lists}").Failed(2, "h.csv' must have exactly one of the columns 'g'");
    }

    [Theory]
    [InlineData("--totals cube", "need groups")]
    [InlineData("--by g --bands g", "not a column and its edges")]
    [InlineData("--by g --bands g:30,18", "above the one before")]
    [InlineData("--by g --bands g:1,2020-01-01", "not a column and its edges")]
    [InlineData("--by g --bands x:1", "for a column to group by")]
    [InlineData("--by g --bands g:1 --bands g:2", "once each")]
    [InlineData("--by g --user x --max-groups 2 --sketches", "max_rows=2")]
    [InlineData("--options max_weight=5 --sketches", "--weight")]
    [InlineData("--options population=true --sketches", "does not apply")]
    [InlineData("--options tails=null --sketches", "tails does not apply")]
    [InlineData("--by x,g --user G", "each group would be one person")]
    [InlineData("--weight nowhere", "no column 'nowhere'")]
    public void BadFlagsAreRefused(string flags, string cause) => Run(Rows("x,g", 1, "1,2"), flags).Failed(2, cause);

    [Fact]
    public void APlotSetsTheTotalsApart()
    {
        string plot = scratch.PathOf("plot.svg");
        Run(Rows("x,g", 100, "1,a", "2,b"), $"--by g --totals rollup --options delta=0 --plot {plot}").Succeeded();
        IEnumerable<XElement> texts = XDocument.Load(plot).Descendants().Where(each => each.Name.LocalName == "text");
        Assert.EndsWith("a b Totals (all)", string.Join(' ', texts.Select(text => text.Value)));
    }

    /// <summary>Forty equal cells of evenly spread values, so that their mean error is steady.</summary>
    [Fact]
    public void ThePlanForecastsTheErrorOfACell()
    {
        const int Rows = 300;
        IEnumerable<string> lines = Enumerable.Range(0, 40 * Rows).Select(row => $"{row / 40},{row % 40}\n");
        string path = scratch.Write("even.csv", $"x,g\n{string.Concat(lines)}");
        const string Flags = "--quantiles quartiles --epsilon 1 --sketches --options delta=0 --format json";
        double found = Programs
            .Dpq(["quantiles", path, .. $"--column x --by g {Flags}".Split(' ')])
            .Rows.Select(row => Math.Abs(Number(row, "estimate") - (Rows * Number(row, "quantile"))))
            .Chunk(3)
            .Average(errors => errors.Max());
        Outcome plan = Programs.Dpq($"plan --rows {Rows} --table-rows {40 * Rows} {Flags}".Split(' '));
        Assert.InRange(found / Number(plan.Rows.Single(), "typical_rank_error"), 0.33, 3);

        static double Number(JsonElement row, string name) => row.GetProperty(name).GetDouble();
    }

    private static string[] Args(string path, string flags) => ["quantiles", path, .. $"{Exactly} {flags}".Split(' ')];

    private static Outcome Run(string path, string flags) => Programs.Dpq(Args(path, flags));

    private static string[][] Lines(Outcome csv) =>
        [.. csv.Succeeded().Output.TrimEnd().Split('\n').Select(line => line.Split(','))];

    /// <summary>A file with each row so many times, and a number in the place of each ID.</summary>
    private string Rows(string header, int times, params string[] rows)
    {
        IEnumerable<string> lines = Enumerable
            .Range(0, times)
            .SelectMany(_ => rows, (id, row) => row.Replace("ID", $"{id}", StringComparison.Ordinal));
        return scratch.Write("rows.csv", string.Join('\n', lines.Prepend(header)));
    }
}
