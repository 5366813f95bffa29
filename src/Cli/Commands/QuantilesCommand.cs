using System.CommandLine;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq quantiles</c>.</summary>
internal static class QuantilesCommand
{
    public static Command Create(Terminal terminal)
    {
        DatabaseFlags databases = new("A DuckDB file that holds the table.");
        JobFlags flags = new(databases);
        Command command = new(
            "quantiles",
            "Estimate quantiles of a file or a table. Each run spends its epsilon anew."
        );
        flags.AddTo(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                QuantileJob job = flags.Read(parsed);
                job.Warn(terminal);
                QuantileResult result = await terminal.WithProgressAsync("Opening the source", step =>
                    job.NewSource(step).QuantilesAsync(job.Query, cancellation)
                );
                job.Show(result, terminal);
            }
        );
        return command;
    }
}
