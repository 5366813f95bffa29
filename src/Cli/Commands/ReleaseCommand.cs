using System.CommandLine;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq release</c>.</summary>
internal static class ReleaseCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> name = new("NAME")
        {
            Description = "The release's name. Running it again shows the stored result, and costs nothing.",
        };
        Option<string> budget = new("--budget") { Description = "The budget to charge.", Required = true };
        DatabaseFlags databases = new("The DuckDB file that holds the ledger, and the table unless --engine is given.");
        JobFlags flags = new(databases);
        Command command = new("release", "Estimate quantiles once, charge them to a budget, and store them.")
        {
            name,
            budget,
        };
        flags.AddTo(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                QuantileJob job = flags.Read(parsed);
                string releaseName = parsed.GetRequiredValue(name);
                string budgetName = parsed.GetRequiredValue(budget);
                job.Warn(terminal);
                Release release = await terminal.WithProgressAsync("Opening the ledger", step =>
                    databases
                        .Ledger(parsed, FileMode.Open, terminal, step)
                        .ReleaseFromAsync(releaseName, budgetName, job.Query, job.NewSource(step), cancellation)
                );
                terminal.Tell(
                    "done",
                    release.IsNew
                        ? $"'{releaseName}' is stored, and charged to the budget '{budgetName}'."
                        : $"'{releaseName}' was released earlier. This is its stored result, and it cost nothing."
                );
                job.Show(release.Result, terminal);
            }
        );
        return command;
    }
}
