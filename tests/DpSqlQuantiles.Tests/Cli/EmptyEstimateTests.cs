using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;

namespace DpSqlQuantiles.Tests.Cli;

/// <summary>In a thin tail or a tiny listed group, an estimate that would mislead is empty.</summary>
public sealed class EmptyEstimateTests : IDisposable
{
    private const string Tails = "--column x --quantiles 0.999,0.5,0.001 --epsilon 1";

    private readonly Scratch scratch = new();
    private readonly string rows;

    /// <summary>Two groups of 400 rows each, with the values 0 to 399.</summary>
    public EmptyEstimateTests() =>
        rows = scratch.Write(
            "rows.csv",
            string.Join('\n', Enumerable.Range(0, 800).Select(row => $"{row / 2},{"ab"[row % 2]}").Prepend("x,g"))
        );

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("--options tails=null")]
    [InlineData("--options tails=null,lower=0,upper=1e6 --by g --intervals")]
    [InlineData("--options tails=null --by g --type duration")]
    public void AThinTailIsEmptyInEveryOutputAndInTheLedger(string flags)
    {
        string ledger = $"--db {scratch.PathOf("ledger.duckdb")}";
        string plot = scratch.PathOf("plot.svg");
        Dpq($"budget set b --epsilon 1 {ledger}").Succeeded();
        Outcome made = Dpq($"release r {rows} --budget b {Tails} {flags} {ledger} --details --format json");
        bool[] isEmpty = [.. made.Rows.Select(row => row.GetProperty("estimate").ValueKind == JsonValueKind.Null)];
        Assert.All(isEmpty.Chunk(3), group => Assert.Equal([true, false, true], group));
        Assert.Contains($"tails=null left {isEmpty.Count(empty => empty)} of", made.Error);
        Assert.All(["aims at", "so few rows", "share an estimate"], told => Assert.DoesNotContain(told, made.Error));

        Assert.Equal(made.Output, Dpq($"releases r {ledger} --details --format json --plot {plot}").Output);
        Assert.Matches(@"0\.999,(,|\n)", Dpq($"releases r {ledger} --format csv").Output);
        Assert.Matches(@"0\.999\W+NULL", Dpq($"releases r {ledger}").Output);
        Assert.Contains("its estimate is empty", Dpq($"releases r {ledger} --card").Output);
        Assert.DoesNotContain("NaN", File.ReadAllText(plot));
        int dots = XDocument.Load(plot).Descendants().Count(shape => shape.Name.LocalName == "circle");
        Assert.Equal(isEmpty.Count(empty => !empty), dots);
    }

    [Theory]
    [InlineData("lower=-1e6,upper=1e6", "so few rows lie")]
    [InlineData("step=1", "aims at")]
    public void WithoutTheOptionTheWarningNamesIt(string options, string warning)
    {
        string told = Dpq($"quantiles {rows} {Tails} --options {options}").Succeeded().Error;
        Assert.Matches($"{warning}.*tails=null", told);
    }

    [Fact]
    public void AGroupWithNoEstimateLeftIsEmptyAsAWhole()
    {
        Outcome outcome = Dpq($"quantiles {rows} --column x --quantiles 0.999 --epsilon 1 --options tails=null");
        Assert.Contains("too few rows for an estimate", outcome.Succeeded().Error);
        Assert.DoesNotContain("delta=0", outcome.Error);
    }

    [Fact]
    public void TinyListedGroupsShowNoNonsense()
    {
        int[] sizes = [.. Enumerable.Range(0, 5600).Select(group => 1 + (group % 28))];
        double?[] medians = MediansOfAPayroll(sizes, "median");
        Assert.InRange(medians.Count(median => median is < 41_000 or > 164_000), 0, sizes.Length / 1000);
    }

    /// <summary>The limit is three standard errors below nine in ten.</summary>
    [Theory]
    [InlineData("median")]
    [InlineData("quartiles")]
    public void ListedGroupsOfFortyRowsAreAnswered(string quantiles)
    {
        double?[] medians = MediansOfAPayroll([.. Enumerable.Repeat(40, 1000)], quantiles);
        Assert.InRange(medians.Count(median => median is not null), 871, 1000);
    }

    private static Outcome Dpq(string words) => Programs.Dpq(words.Split(' '));

    /// <summary>Each group's pay lies evenly around 82,000.</summary>
    private double?[] MediansOfAPayroll(int[] sizes, string quantiles)
    {
        IEnumerable<string> lines =
            from department in Enumerable.Range(0, sizes.Length)
            from person in Enumerable.Range(0, sizes[department])
            let pay = 62_000 + (40_000 * (person + 0.5) / sizes[department])
            select string.Create(CultureInfo.InvariantCulture, $"{department},{pay:0.00}");
        string payroll = scratch.Write("payroll.csv", string.Join('\n', lines.Prepend("g,pay")));
        string list = scratch.Write("g.csv", $"g\n{string.Join('\n', Enumerable.Range(0, sizes.Length))}");
        Outcome outcome = Dpq(
            $"quantiles {payroll} --column pay --quantiles {quantiles} --epsilon 1 --by g --groups {list} "
                + "--options delta=0,lower=0,upper=300000 --format json"
        );
        IEnumerable<JsonElement> medians = outcome.Rows.Where(row => row.GetProperty("quantile").GetDouble() == 0.5);
        return [.. medians.Select(row => row.GetProperty("estimate").Deserialize<double?>())];
    }
}
