using System.CommandLine;
using DpSqlQuantiles.Cli.Checks;
using DpSqlQuantiles.Cli.Databases;
using DpSqlQuantiles.Cli.Output;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq sqlserver install|check|uninstall|script</c>.</summary>
internal sealed class SqlServerCommand(Terminal terminal)
{
    private readonly Option<string> connection = Connections.Flag();
    private readonly Option<string> schema = new("--schema")
    {
        Description = "The schema for the functions.",
        DefaultValueFactory = _ => "dbo",
    };
    private readonly Option<bool> enableClr = new("--enable-clr")
    {
        Description = "Switch the server's 'clr enabled' on if it is off.",
    };
    private readonly Option<string> role = new("--grant-to")
    {
        Description = "A database role that may call the functions.",
        HelpName = "role",
    };

    public static Command Create(Terminal terminal)
    {
        SqlServerCommand commands = new(terminal);
        return new Command("sqlserver", "Manage the CLR aggregates in SQL Server.")
        {
            commands.Install(),
            commands.Check(),
            commands.Uninstall(),
            commands.Script(),
        };
    }

    private Command Install()
    {
        Command command = new("install", "Install or upgrade the functions in the connection's database.")
        {
            connection,
            schema,
            enableClr,
            role,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                // A bad name is refused before anything is changed.
                _ = InstallScript(parsed);
                await using SqlConnection server = await OpenAsync(parsed, cancellation);
                server.InfoMessage += TellNotes;
                string inSchema = parsed.GetRequiredValue(schema);
                await server.InstallDpQuantilesAsync(inSchema, parsed.GetValue(enableClr), cancellation);
                if (parsed.GetValue(role) is string grantee)
                {
                    await server.GrantDpQuantilesAsync(grantee, cancellation);
                }

                terminal.Tell("done", $"the dp_ functions are installed in the schema '{inSchema}'.");
            }
        );
        return command;
    }

    private Command Check()
    {
        Option<bool> skipFunctions = new("--skip-functions")
        {
            Description = "Check only what needs no install: the remote path and the ledger.",
        };
        Option<OutputFormat> format = Flags.Format();
        Command command = new("check", "Try everything on made-up rows in temporary tables, and print what passed.")
        {
            connection,
            schema,
            skipFunctions,
            format,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                await using SqlConnection server = await OpenAsync(parsed, cancellation);
                SqlServerCheck check = new(server, parsed.GetRequiredValue(schema), cancellation)
                {
                    SkipsFunctions = parsed.GetValue(skipFunctions),
                };
                CheckReport report = await terminal.WithProgressAsync("Checking", check.RunAsync);
                return report.Print(parsed.GetValue(format), terminal);
            }
        );
        return command;
    }

    private Command Uninstall()
    {
        Command command = new("uninstall", "Remove the functions from the connection's database.") { connection };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                await using SqlConnection server = await OpenAsync(parsed, cancellation);
                server.InfoMessage += TellNotes;
                await server.UninstallDpQuantilesAsync(cancellation);
                terminal.Tell("done", "the dp_ functions are removed.");
            }
        );
        return command;
    }

    private Command Script()
    {
        Option<bool> trustOnly = new("--trust-only")
        {
            Description = "Print a script that only trusts the assembly, for the replicas of an availability group.",
        };
        Command command = new("script", "Print the whole install script. It needs no server.")
        {
            schema,
            enableClr,
            role,
            trustOnly,
        };
        command.SetAction(parsed =>
        {
            bool onlyTrusts = parsed.GetValue(trustOnly);
            Option[] installFlags = [schema, enableClr, role];
            if (onlyTrusts && installFlags.Any(flag => parsed.GetResult(flag) is { Implicit: false }))
            {
                throw new UsageException("--trust-only changes nothing else, so it takes no other flag.");
            }

            terminal.Output.Write(onlyTrusts ? SqlServerInstaller.TrustScript() : InstallScript(parsed));
        });
        return command;
    }

    private string InstallScript(ParseResult parsed)
    {
        string install = SqlServerInstaller.InstallScript(parsed.GetRequiredValue(schema), parsed.GetValue(enableClr));
        return parsed.GetValue(role) is string name ? $"{install}\n{SqlServerInstaller.GrantScript(name)}" : install;
    }

    private void TellNotes(object sender, SqlInfoMessageEventArgs messages)
    {
        foreach (SqlError message in messages.Errors)
        {
            terminal.Tell("note", message.Message);
        }
    }

    private async Task<SqlConnection> OpenAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string? flag = parsed.GetValue(connection);
        return (SqlConnection)await Connections.OpenAsync(SqlEngine.SqlServer, flag, _ => { }, cancellation);
    }
}
