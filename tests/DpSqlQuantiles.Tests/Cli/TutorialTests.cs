using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace DpSqlQuantiles.Tests.Cli;

/// <summary>Runs the commands of docs/tutorial.md as they are printed, and holds the page to what they give.</summary>
public sealed partial class TutorialTests : IDisposable
{
    private static readonly string[] Inputs =
    [
        "examples/make-payroll.sql",
        "examples/departments.csv",
        "sql/duckdb/share-releases.sql",
    ];

    private readonly Scratch scratch = new();
    private readonly string page = File.ReadAllText(Repository.PathOf("docs/tutorial.md"));

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ItGoesFromARawPayrollToTablesAPlotAnAnswerAndCards()
    {
        foreach (string name in Inputs)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(scratch.PathOf(name))!);
            File.Copy(Repository.PathOf(name), scratch.PathOf(name));
        }

        Outcome[] outcomes = [.. Commands().Select(Run)];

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
        string[] plan = Commands().Single(words => words[0] == "plan");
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

    [GeneratedRegex(@"^dpq ((?:.*\\\n)*.*)", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex(@"'(?<word>[^']*)'|(?<word>[^\s'\\]+)")]
    private static partial Regex Word();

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

    private IEnumerable<string[]> Commands() =>
        from command in Command().Matches(page)
        select Word().Matches(command.Groups[1].Value).Select(word => word.Groups["word"].Value).ToArray();

    private Outcome Run(string[] words)
    {
        string? target = words is [.., ">", string name] ? name : null;
        ProcessStartInfo start = new("dotnet", [Programs.DpqAssembly, .. target is null ? words : words[..^2]])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = scratch.Folder,
        };
        Outcome outcome = Process.Start(start)!.Finish().Succeeded();
        if (target is not null)
        {
            scratch.Write(target, outcome.Output);
        }

        return outcome;
    }
}
