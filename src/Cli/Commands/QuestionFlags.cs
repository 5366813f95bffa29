using System.CommandLine;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>The flags that ask a stored release a new question.</summary>
internal sealed class QuestionFlags
{
    private readonly Option<string[]> by = new("--by")
    {
        Description = "Add up a release's sketches by some of its key columns. Repeat it or write a,b.",
    };
    private readonly Option<string> quantiles = new("--quantiles")
    {
        Description = "Read these quantiles from its sketches. With no --by, they are those of the whole table.",
    };
    private readonly Option<string[]> where = new("--where")
    {
        Description = "A condition on one of its key columns, such as 'region in (north, west)'. Repeat it for more.",
    };
    private readonly Option<Totals> totals = Flags.Totals();
    private readonly Option<string> options = new("--options") { Description = "Such as 'confidence=0.9'." };

    public Option[] All => [by, quantiles, where, totals, options];

    public bool AreGiven(ParseResult parsed) => All.Any(flag => parsed.GetResult(flag) is { Implicit: false });

    /// <summary>Totals with no --by are those of all the release's key columns.</summary>
    public TableQuestion Read(ParseResult parsed, QuantileResult stored)
    {
        string[] keys = parsed.GetValue(by) ?? [];
        return new TableQuestion
        {
            By = keys.Length == 0 && parsed.GetValue(totals) != Totals.None ? stored.By : keys,
            Quantiles = parsed.GetValue(quantiles),
            Where = parsed.GetValue(where) ?? [],
            Totals = parsed.GetValue(totals),
            Options = parsed.GetValue(options) ?? "",
        };
    }
}
