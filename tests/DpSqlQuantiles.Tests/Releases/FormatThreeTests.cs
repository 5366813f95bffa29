namespace DpSqlQuantiles.Tests.Releases;

/// <summary>A stored ledger that uses all that format 3 added. Every later version must open it whole.</summary>
public sealed class FormatThreeTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly string ledger;

    public FormatThreeTests() =>
        ledger = scratch.Write(
            "ledger.duckdb",
            File.ReadAllBytes(Repository.PathOf("tests/fixtures/ledger-format-3.duckdb"))
        );

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ItsTableKeepsItsPoolAndTotalsAndAnswersToItsArguments()
    {
        const string Table = """
            region,age,quantile,estimate,low,high,count
            north,under 45,0.5,46500,42500,51000,338
            north,45 or more,0.5,47800,42500,51000,323
            south,under 45,0.5,30600,28600,34000,338
            south,45 or more,0.5,30700,28600,34000,338
            west,under 45,0.5,34100,28600,42500,358
            west,45 or more,0.5,34800,28600,42500,326
            (other),(other),0.5,,,,-2
            north,(all),0.5,47200,42500,51000,661
            south,(all),0.5,30700,28600,34000,676
            west,(all),0.5,34500,28600,42500,684
            (other),(all),0.5,,,,-2
            (all),(all),0.5,36600,34000,42500,2019
            """;
        const string Again =
            "release table people.csv --budget survey --column income --quantiles 0.5 --epsilon 1 --user person "
            + "--by region,age --bands age:45 --totals rollup --options lower=0,step=100,confidence=0.9";
        Assert.Equal(Table, Csv("releases table"));
        Assert.Equal(Table, Csv(Again));
        Assert.EndsWith("\nsurvey,5,3,2,1E-07,2E-10,9.98E-08,3", Csv("budget show"));
    }

    /// <summary>A later version may read a sketch more cleverly, so a new estimate need only be near.</summary>
    [Fact]
    public void ItsSketchesAnswerNewQuestions()
    {
        Assert.Matches(@"\n0.5,3[67]\d00,\d+,\d+,987$", Csv("releases table --where age>=45"));
        Assert.Matches(@"\n0.5,2019-0[6-9]-\d\d,[\d-]+,[\d-]+,89360$", Csv("releases weighted --quantiles 0.5"));
    }

    [Fact]
    public void ItsWeightsEmptyTailsAndVersionAreKept()
    {
        Assert.EndsWith(
            "islands,0.5,,,,763.8\nrest,0.5,2019-07-13,2019-01-05,2020-05-18,28169",
            Csv("releases weighted")
        );
        Assert.Equal("quantile,estimate,low,high\n0.999,,116000,\n0.5,36400,35700,36800", Csv("releases tails"));
        Assert.Contains("DpSqlQuantiles 0.2.0", Programs.Dpq("releases", "tails", "--card", "--db", ledger).Output);
    }

    private string Csv(string words) =>
        Programs.Dpq([.. words.Split(' '), "--db", ledger, "--format", "csv"]).Succeeded().Output.TrimEnd();
}
