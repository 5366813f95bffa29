using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Data.Common;
using DpAggregate;
using DpSqlQuantiles.Cli.Advice;
using DpSqlQuantiles.Cli.Commands;
using DpSqlQuantiles.Cli.Databases;
using DpSqlQuantiles.Files.Sql;

namespace DpSqlQuantiles.Cli;

/// <summary>Parses the command line, runs a command, and turns failures into messages and exit codes.</summary>
internal static class App
{
    private const int Failure = 1;
    private const int WrongUsage = 2;

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation = default)
    {
        ReadFunction.Serve(warning => terminal.Tell("warning", warning), cancellation);
        RootCommand root = new("Differentially private quantiles.")
        {
            QueryCommand.Create(terminal),
            QuantilesCommand.Create(terminal),
            PlanCommand.Create(terminal),
            BudgetCommand.Create(terminal),
            ReleaseCommand.Create(terminal),
            ReleasesCommand.Create(terminal),
            SqlServerCommand.Create(terminal),
        };

        // An argument that starts with @ is a name, not a file of more arguments.
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
        {
            foreach (ParseError error in parsed.Errors)
            {
                terminal.Tell("error", error.Message);
            }

            if (Hints.OnOptionsAsFlags(parsed.UnmatchedTokens) is string options)
            {
                terminal.Tell("hint", options);
            }

            terminal.Tell("hint", "add --help to see the usage.");
            return WrongUsage;
        }

        try
        {
            InvocationConfiguration configuration = new()
            {
                Output = terminal.Output,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
            };
            int code = await parsed.InvokeAsync(configuration, cancellation);
            await terminal.Output.FlushAsync(CancellationToken.None);
            return code;
        }
        catch (Exception error)
        {
            terminal.Tell(
                "error",
                error switch
                {
                    OperationCanceledException => "cancelled.",
                    _ when LostConnection.Describe(error) is string lost => lost,
                    UsageException
                    or ArgumentException
                    or DbException
                    or IOException
                    or InvalidDataException
                    or UnauthorizedAccessException
                    or InvalidOperationException => error.Message,
                    _ => $"{error.Message} ({error.GetType().Name})",
                }
            );
            return error is UsageException or DpArgumentException ? WrongUsage : Failure;
        }
    }
}
