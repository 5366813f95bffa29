using System.CommandLine;
using System.Data.Common;
using DpSqlQuantiles.Ledger;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq release</c>.</summary>
internal static class ReleaseCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> name = new("NAME") { Description = "The release's name. Running it again shows the stored result, and costs nothing." };
        Option<string> budget = new("--budget") { Description = "The budget to charge.", Required = true };
        DatabaseFlags databases = new("The DuckDB file that holds the ledger, and the table unless --engine is given.");
        JobFlags flags = new(databases);
        Command command = new("release", "Estimate quantiles once, charge them to a budget, and store them.") { name, budget };
        flags.AddTo(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            QuantileJob job = flags.Read(parsed);
            Order order = PrivacyLedger.OrderOf(parsed.GetRequiredValue(name), parsed.GetRequiredValue(budget), job.Query, job.Reading.Given);
            Release release = await terminal.WithProgressAsync("Opening the ledger", async step =>
            {
                await using DbConnection ledger = await databases.OpenLedgerAsync(parsed, FileMode.Open, readOnly: false, step, cancellation);
                return await new PrivacyLedger(ledger).ReleaseAsync(order, ComputeAsync, cancellation);

                async Task<QuantileResult> ComputeAsync()
                {
                    await using DbConnection? elsewhere = !job.ReadsFiles && databases.HasServer(parsed) ? await databases.OpenTablesAsync(parsed, step, cancellation) : null;
                    return await job.ComputeAsync(elsewhere ?? ledger, step, cancellation);
                }
            });
            terminal.Tell("done", release.IsNew ? $"'{order.Name}' is stored, and charged to the budget '{order.Budget}'." : $"'{order.Name}' was released earlier. This is its stored result, and it cost nothing.");
            job.Show(release.Result, terminal);
        });
        return command;
    }
}
