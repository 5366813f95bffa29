namespace DpSqlQuantiles.Tests.Cli;

public sealed class DocumentedCommandTests
{
    [Theory]
    [InlineData("docs/command-line.md")]
    [InlineData("docs/releases.md")]
    [InlineData("docs/tables.md")]
    public void EveryCommandOfAPageRuns(string page)
    {
        using Scratch scratch = new();
        Outcome[] outcomes = new DocumentedCommands(page, scratch).RunAll();
        Assert.NotEmpty(outcomes);
        Assert.All(outcomes, outcome => Assert.DoesNotContain("nothing could be released", outcome.Error));
    }
}
