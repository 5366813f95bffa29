using System.Data.Common;
using DpSqlQuantiles.Cli.Output;
using DpSqlQuantiles.Cli.Plots;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Files;
using DpSqlQuantiles.Remote;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>How a result is shown. None of it costs any ε.</summary>
internal sealed record Display(OutputFormat Format, bool Details, string? Plot);

/// <summary>
/// What <c>dpq quantiles</c> and <c>dpq release</c> were asked to compute and show, with all arguments checked.
/// </summary>
internal sealed record QuantileJob(
    QuantileQuery Query,
    ReadOptions Reading,
    bool ReadsFiles,
    Display Display,
    Findings Findings
)
{
    private readonly OwnerNotes notes = new(Query, tellsOfMissingIds: !ReadsFiles);

    /// <summary>Tells what the arguments leave unprotected. It comes before any data is read or ε is charged.</summary>
    public void Warn(Terminal terminal)
    {
        foreach (string warning in Query.Warnings)
        {
            terminal.Tell("warning", warning);
        }
    }

    /// <param name="openTables">Opens the database of the source, unless that is files.</param>
    /// <param name="step">Shows progress.</param>
    /// <param name="cancellation">Stops the work.</param>
    public async Task<QuantileResult> ComputeAsync(
        Func<Task<DbConnection>> openTables,
        Action<string> step,
        CancellationToken cancellation
    )
    {
        ScanHooks hooks = notes.Hooks with { BeforeScan = _ => step("Counting rows") };
        if (ReadsFiles)
        {
            using FileSource files = new(Query, Reading, Findings, hooks, cancellation);
            return await files.RunAsync(step);
        }

        await using DbConnection tables = await openTables();
        step("Reading the table");
        return await RemoteQuantiles.RunAsync(new Session(tables, Dialect.For(tables), cancellation), Query, hooks);
    }

    public void Show(QuantileResult result, Terminal terminal)
    {
        foreach (string message in Findings.Messages.Concat(notes.Messages))
        {
            terminal.Tell("warning", message);
        }

        EstimateTable.Of(result, Display.Details).Print(Display.Format, terminal);
        Advise(result, terminal);
        if (Display.Plot is string path)
        {
            Chart.Draw(result, Query).Save(path);
        }
    }

    private void Advise(QuantileResult result, Terminal terminal)
    {
        string[] withheld = [.. result.Columns.Except(result.Groups.Select(group => group.Column))];
        if (withheld.Length > 0)
        {
            string whose = result.Groups.Count == 0 ? "" : $" of {Names.List(withheld)}";
            terminal.Tell("hint", Hints.Withheld($"nothing{whose} could be released"));
        }

        if (Hints.OnEmptyEstimates(result, isPure: Query.Check() == 0) is string empty)
        {
            terminal.Tell("hint", empty);
        }

        if (Hints.OnOpenIntervals(result) is string open)
        {
            terminal.Tell("hint", open);
        }

        foreach (string warning in BoundEstimates.Warnings(result, Query))
        {
            terminal.Tell("warning", warning);
        }

        foreach (string warning in ThinTails.Warnings(result, Query))
        {
            terminal.Tell("warning", warning);
        }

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
