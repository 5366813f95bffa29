using DpSqlQuantiles.Cli;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Tests.Cli;

public sealed class TableOutputTests
{
    [Fact]
    public void CellsLineUpWhateverTheyHold() =>
        Assert.Equal(
            """
            ╭───────┬──────╮
            │ name  │    n │
            ├───────┼──────┤
            │ 東京  │  1.5 │
            │ two   │ NULL │
            │ lines │      │
            │ \x1b  │   10 │
            ╰───────┴──────╯

            """,
            Printed(screen: null, ["東京", 1.5], ["two\nlines", null], ["\u001b", 10])
        );

    [Fact]
    public void TheWidestColumnWrapsToFitTheScreen() =>
        Assert.Equal(
            """
            ╭───────────────────────────┬───╮
            │ name                      │ n │
            ├───────────────────────────┼───┤
            │ a text that is longer     │ 1 │
            │ than the screen           │   │
            │ abcdefghijklmnopqrstuvwxy │ 2 │
            │ z                         │   │
            ╰───────────────────────────┴───╯

            """,
            Printed(screen: 33, ["a text that is longer than the screen", 1], ["abcdefghijklmnopqrstuvwxyz", 2])
        );

    private static string Printed(int? screen, params object?[][] rows)
    {
        using StringWriter output = new() { NewLine = "\n" };
        Terminal terminal = new(TextReader.Null, output, TextWriter.Null) { Width = screen };
        new ResultTable(["name", "n"], rows).Print(OutputFormat.Table, terminal);
        return output.ToString();
    }
}
