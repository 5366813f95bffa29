using System.CommandLine;
using System.Data.Common;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq quantiles</c>.</summary>
internal static class QuantilesCommand
{
    public static Command Create(Terminal terminal)
    {
        DatabaseFlags databases = new("A DuckDB file that holds the table.");
        JobFlags flags = new(databases);
        Command command = new("quantiles", "Estimate quantiles of a file or a table. Each run spends its epsilon anew.");
        flags.AddTo(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            QuantileJob job = flags.Read(parsed);
            QuantileResult result = await terminal.WithProgressAsync("Opening the source", async step =>
            {
                await using DbConnection? tables = job.ReadsFiles ? null : await databases.OpenTablesAsync(parsed, step, cancellation);
                return await job.ComputeAsync(tables, step, cancellation);
            });
            job.Show(result, terminal);
        });
        return command;
    }
}
