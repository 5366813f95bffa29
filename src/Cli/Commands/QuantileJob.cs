using DpSqlQuantiles.Cli.Advice;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>What <c>dpq quantiles</c> and <c>dpq release</c> were asked to compute and show.</summary>
/// <param name="Query">What to compute.</param>
/// <param name="NewSource">Makes the source, given what shows its progress. It opens nothing yet.</param>
/// <param name="Display">How to show the result.</param>
/// <param name="PrivateWarnings">Collects the source's warnings for the data's owner.</param>
internal sealed record QuantileJob(
    QuantileQuery Query,
    Func<Action<string>, RowSource> NewSource,
    Display Display,
    List<string> PrivateWarnings
)
{
    /// <summary>Tells what the arguments leave unprotected. It comes before any data is read or ε is charged.</summary>
    public void Warn(Terminal terminal)
    {
        terminal.TellAll("warning", Query.Warnings);
    }

    public void Show(QuantileResult result, Terminal terminal)
    {
        terminal.TellAll("warning", PrivateWarnings.Distinct());
        Display.Print(result, terminal);
        Advise(result, terminal);
        Display.SavePlot(result);
    }

    private void Advise(QuantileResult result, Terminal terminal)
    {
        string[] withheld = [.. result.Columns.Except(result.Groups.Select(group => group.Column))];
        if (withheld.Length > 0)
        {
            string whose = result.Groups.Count == 0 ? "" : $" of {Terminal.Quoted(withheld)}";
            terminal.Tell("hint", Hints.Withheld($"nothing{whose} could be released", isPure: result.Delta == 0));
        }

        if (result.HasSketches)
        {
            terminal.TellAll("hint", SketchHints.For(result, released: result));
            terminal.TellAll("warning", BoundEstimates.Warnings(result));
            return;
        }

        string?[] hints = [Hints.OnEmptyGroups(result), Hints.OnEmptyTails(result), Hints.OnOpenIntervals(result)];
        terminal.TellAll("hint", hints.OfType<string>());
        terminal.TellAll("warning", BoundEstimates.Warnings(result));
        terminal.TellAll("warning", ThinTails.Warnings(result, Query));
        if (MovedQuantiles.Warning(result) is string moved)
        {
            terminal.Tell("warning", moved);
        }

        if (result.SharesEstimates())
        {
            terminal.Tell("hint", Hints.SharedEstimates);
        }
    }
}
