using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace DpSqlQuantiles.Tests.Cli;

/// <summary>Runs the commands of docs/tutorial.md as they are printed, and holds the page to what they give.</summary>
public sealed partial class TutorialTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly DocumentedCommands commands;
    private readonly string page;

    public TutorialTests()
    {
        commands = new DocumentedCommands("docs/tutorial.md", scratch);
        page = commands.Text;
    }

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ItGoesFromARawPayrollToTablesAPlotAnAnswerAndCards()
    {
        Outcome[] outcomes = commands.RunAll();

        Assert.Contains(string.Join('\n', File.ReadLines(scratch.PathOf("payroll.csv")).Take(3)), page);
        string[][] published = TableIn("pay-2024.csv");
        string[] listed = [.. File.ReadLines(scratch.PathOf("examples/departments.csv")), "All others"];
        Assert.Equal(listed, published.Select(row => row[0]).Distinct());
        Assert.InRange(Number(published.Single(row => row is ["Police", "0.5", ..])[2]), 84_000, 92_000);
        Assert.Contains("95% intervals", XDocument.Load(scratch.PathOf("pay-2024.svg")).Root!.Value);
        Assert.Contains(outcomes, outcome => outcome.Error.Contains("--user left out", StringComparison.Ordinal));

        string[] cityWide = TableIn("service-2024.csv").Single(row => row is ["(all)", "(all)", ..]);
        Assert.InRange(Number(cityWide[3]), 79_000, 88_000);
        Assert.InRange(Number(cityWide[^1]), 4500, 5100);

        string[][] spread = TableIn("spread.csv");
        Assert.Equal(listed[..^1], spread.Select(row => row[0]).Distinct());
        Assert.InRange(Number(spread.Single(row => row is ["Police", "0.9", ..])[2]), 120_000, 150_000);

        string card = File.ReadAllText(scratch.PathOf("pay-2024.md"));
        Assert.Equal(2, CardLine().Count(page));
        Assert.All(CardLine().Matches(page), line => Assert.Contains(line.Value, card));
        Assert.Contains("\npayroll,3,2,1,", outcomes[^1].Output);
    }

    [Fact]
    public void ItsTableOfErrorsIsWhatThePlanSays()
    {
        string[] plan = commands.All.Single(words => words[0] == "plan");
        MatchCollection rows = ErrorRow().Matches(page);
        Assert.NotEmpty(rows);
        Assert.All(rows, row =>
        {
            plan[Array.IndexOf(plan, "--epsilon") + 1] = row.Groups["epsilon"].Value;
            double points = Number(Points().Match(Programs.Dpq(plan).Error).Value);
            Assert.InRange(points / Number(row.Groups["points"].Value), 0.75, 1.33);
        });
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^\| (?<epsilon>[\d.]+) \|.*\| (?<points>[\d.]+) \|$", RegexOptions.Multiline)]
    private static partial Regex ErrorRow();

    [GeneratedRegex(@"[\d.]+(?= percentile points)")]
    private static partial Regex Points();

    [GeneratedRegex(@"^- \*\*.*(?= …$)", RegexOptions.Multiline)]
    private static partial Regex CardLine();

    /// <summary>A table that a command wrote. The page must show its header.</summary>
    private string[][] TableIn(string file)
    {
        string[] lines = File.ReadAllLines(scratch.PathOf(file));
        Assert.Contains($"\n{lines[0]}\n", page);
        return Array.ConvertAll(lines, line => line.Split(','));
    }
}
