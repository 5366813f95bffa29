using System.Text.Json;
using System.Text.RegularExpressions;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>Asking a stored release, sharing it, and its card. ε is so large that counts are exact.</summary>
public sealed class StoredSketchTests : IDisposable
{
    private const string Make =
        "release r --budget b --column pay --column age --quantiles 0.5 --epsilon 2000 --by region,sex,age "
        + "--bands age:30,100 --totals rollup --options lower=0,step=1,confidence=0.9 --format csv";

    private readonly Scratch scratch = new();
    private readonly string made;
    private string ledger;

    /// <summary>2,400 rows: 300 of each region, sex and age. Pay is 0 to 2,399. The source is then deleted.</summary>
    public StoredSketchTests()
    {
        ledger = scratch.PathOf("ledger.duckdb");
        IEnumerable<string> rows = Enumerable
            .Range(0, 2400)
            .Select(row => $"{row},{(row < 1200 ? "9" : "10")},{"fm"[row % 2]},{20 + (row / 2 % 2 * 20)}\n");
        string data = scratch.Write("secret-path.csv", $"pay,region,sex,age\n{string.Concat(rows)}");
        Dpq("budget set b --epsilon 2000").Succeeded();
        made = Dpq(Make, data).Succeeded().Output;
        File.Delete(data);
    }

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ItComesBackWholeAndItsOwnQuestionGivesItsOwnTable()
    {
        byte[] before = File.ReadAllBytes(ledger);
        Assert.Equal(made, Dpq("releases r --format csv").Succeeded().Output);
        Assert.Equal(made, Dpq("releases r --totals rollup --format csv").Succeeded().Output);
        Assert.Equal(before, File.ReadAllBytes(ledger));

        string source = scratch.PathOf("secret-path.csv");
        Assert.Equal(made, Dpq(Make, source).Succeeded().Output);
        Dpq(Make.Replace("30,100", "31,100", StringComparison.Ordinal), source).Failed(1, "other arguments: bands");
        Dpq(Make.Replace("rollup", "cube", StringComparison.Ordinal), source).Failed(1, "other arguments: totals");
    }

    [Theory]
    [InlineData("--quantiles 0.5", "2400")]
    [InlineData("--by sex --where region=10", "f 600, m 600")]
    [InlineData("--by region --where region>9.5 --totals cube", "10 1200, (all) 1200")]
    [InlineData("--by age --where sex!=f", "under 30 600, 30 to under 100 600")]
    [InlineData("--by region --where age>=30", "9 600, 10 600")]
    [InlineData("--by SEX --where age<30 --where region=9", "f 300, m 300")]
    [InlineData("--by sex --where sex=F", "")]
    public void AQuestionAddsUpTheRightCells(string question, string counts)
    {
        IEnumerable<string> found =
            from row in Dpq($"releases r {question} --format json").Rows
            let cells = row.EnumerateObject().Select(cell => $"{cell.Value}").ToArray()
            where cells[0] == "pay" && !cells.Contains("(other)")
            select string.Join(' ', [.. cells[1..^5], cells[^1]]);
        Assert.Equal(counts, string.Join(", ", found));
    }

    [Theory]
    [InlineData("r --by pay", "'pay' is not one. They are 'region', 'sex', 'age'")]
    [InlineData("r --by sex --by SEX", "once")]
    [InlineData("r --where age>30", "one of the edges 30, 100")]
    [InlineData("r --where age>=31", "one of the edges")]
    [InlineData("r --options lower=1", "confidence")]
    [InlineData("r --card --by sex", "whole release")]
    [InlineData("--by sex", "name the release")]
    public void ABadQuestionIsRefused(string question, string cause) => Dpq($"releases {question}").Failed(2, cause);

    [Fact]
    public void APlotOfAPartOfTheReleaseSaysWhichPart()
    {
        string plot = scratch.PathOf("part.svg");
        Dpq("releases r --by sex --where region=10 --plot", plot).Succeeded();
        Assert.Contains("pay by sex, where region=10", File.ReadAllText(plot));
    }

    [Fact]
    public async Task TheToolTheLibraryAndPlainSqlGiveTheSameDeciles()
    {
        const string Sql = """
            SELECT unnest(sketch_quantiles(sketch, 'deciles', 'confidence=0.9')).estimate
            FROM dp_release_sketches
            WHERE release_name = 'r' AND column_name = 'pay' AND (group_keys->>1) = 'f'
            """;
        double[] tool =
        [
            .. Dpq("releases r --where sex=f --quantiles deciles --format json")
                .Rows.Take(9)
                .Select(row => row.GetProperty("estimate").GetDouble()),
        ];
        Assert.Equal(Enumerable.Range(1, 9).Select(tenth => tenth * 240.0), tool, (a, b) => Math.Abs(a - b) < 25);

        using DuckDBConnection db = Duck.Open(ledger);
        QuantileResult stored = (
            await new PrivacyLedger(db).GetResultAsync("r", TestContext.Current.CancellationToken)
        )!;
        TableQuestion question = new() { Where = ["sex = f"], Quantiles = "deciles" };
        Assert.Equal(tool, stored.Ask(question).Groups[0].Estimates);
        Assert.Equal(tool, db.Query<double>(Sql));
    }

    [Fact]
    public void TheSharedFileAnswersAsTheLedgerDoesAndCannotBeCharged()
    {
        string[] commands = ["releases", "releases r", "releases r --by sex --quantiles deciles", "releases r --card"];
        string[] answers = Array.ConvertAll(commands, command => Dpq(command).Succeeded().Output);
        Dpq("query", "CREATE TABLE raw_rows AS SELECT 1").Succeeded();
        Share();
        Dpq("budget set b --epsilon 9000").Failed(1);

        File.SetAttributes(ledger, FileAttributes.ReadOnly);
        Assert.Equal(answers, commands.Select(command => Dpq(command).Succeeded().Output));
        Assert.DoesNotContain("raw_rows", Dpq("query --read-only", "SHOW TABLES").Succeeded().Output);
        const string GrandTotals = """
            SELECT column_name, key_columns[2] AS second, estimated_count, low <= high AS has_interval
            FROM releases WHERE key_kinds[1] = 'all'
            """;
        Assert.Equal(
            "column_name,second,estimated_count,has_interval\npay,sex,2400,true\nage,sex,2400,true\n",
            Dpq("query --read-only --format csv", GrandTotals).Succeeded().Output
        );
        File.SetAttributes(ledger, FileAttributes.Normal);
    }

    [Theory]
    [InlineData(1, "income")]
    [InlineData(2, "table")]
    public void AnOlderLedgerIsSharedWholeAndHasCardsButAnswersNoNewQuestion(int format, string name)
    {
        File.Copy(Repository.PathOf($"tests/fixtures/ledger-format-{format}.duckdb"), ledger, overwrite: true);
        string table = Dpq($"releases {name} --details").Succeeded().Output;
        Share();
        Assert.Equal(table, Dpq($"releases {name} --details").Succeeded().Output);
        Assert.Contains("Each person, as identified by 'person'", Dpq($"releases {name} --card").Succeeded().Output);
        Assert.Contains("income", Dpq("query", "SELECT DISTINCT column_name FROM releases").Succeeded().Output);
        Dpq($"releases {name} --by region").Failed(2, "without sketches");
        Dpq($"releases {name} --plot", scratch.PathOf("stored.svg")).Succeeded();
        Assert.Contains("income by region", File.ReadAllText(scratch.PathOf("stored.svg")));
    }

    [Fact]
    public void TheCardStatesTheTermsAndDoesNotDependOnTheRows()
    {
        JsonElement card = JsonDocument.Parse(Dpq("releases r --card --format json").Succeeded().Output).RootElement;
        Assert.Equal(
            ["row", "2000", "1E-10", "basic"],
            "privacy_unit epsilon delta"
                .Split(' ')
                .Select(card.GetProperty)
                .Append(card.GetProperty("budget").GetProperty("accounting"))
                .Select(field => $"{field}")
        );
        Assert.Matches(@"^\d+\.\d+\.\d+$", card.GetProperty("tool_version").GetString());
        string markdown = Dpq("releases r --card").Succeeded().Output;
        Assert.All(["the bands age: 30, 100", "lower=0", "at least 90%", "pooled"], part =>
            Assert.Contains(part, markdown)
        );
        Assert.DoesNotContain("secret-path", markdown + card);

        ledger = scratch.PathOf("another.duckdb");
        Dpq("budget set b --epsilon 2000").Succeeded();
        Dpq(Make, scratch.Write("one-row.csv", "pay,region,sex,age\n1,x,y,2\n")).Succeeded();
        Assert.Equal(WithoutDates(markdown), WithoutDates(Dpq("releases r --card").Succeeded().Output));

        static string WithoutDates(string text) => Regex.Replace(text, @"\d{4}-\d\d-\d\d", "");
    }

    [Fact]
    public void ACardKeepsTheUsersTextAsText()
    {
        const string Name = "<b>*x*[a](b)";
        Dpq("budget set c --epsilon 1").Succeeded();
        string data = scratch.Write("odd.csv", $"{Name}\n1\n");
        Dpq($"release s --budget c --column {Name} --quantiles 0.5 --epsilon 1", data).Succeeded();
        Assert.Contains(@"'\<b>\*x\*\[a\](b)'", Dpq("releases s --card").Succeeded().Output);
    }

    /// <summary>Runs the script twice, and goes on with the analysts' file.</summary>
    private void Share()
    {
        string shared = scratch.PathOf("releases.duckdb");
        string script = File.ReadAllText(Repository.PathOf("sql/duckdb/share-releases.sql"))
            .Replace("'releases.duckdb'", $"'{shared}'", StringComparison.Ordinal);
        Dpq("query --read-only", script).Succeeded();
        Dpq("query", script).Succeeded();
        ledger = shared;
    }

    private Outcome Dpq(string words, params string[] more) =>
        Programs.Dpq([.. words.Split(' '), .. more, "--db", ledger]);
}
