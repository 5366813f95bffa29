using System.CommandLine;
using System.Data.Common;
using System.Text.RegularExpressions;
using DpSqlQuantiles.Cli.Databases;
using DpSqlQuantiles.Cli.Output;
using DpSqlQuantiles.Cli.Statements;
using DpSqlQuantiles.Files;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq query</c>.</summary>
internal static partial class QueryCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string?> sql = new("SQL")
        {
            Description = "One or more statements, or - to read them from standard input.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Option<string> file = new("--file") { Description = "Read the statements from this file." };
        Option<string> database = new("--db")
        {
            Description = "A DuckDB file, made if it is missing. The default is a database in memory.",
        };
        Option<bool> readOnly = new("--read-only")
        {
            Description = "Open --db without the right to change it, so that others can read it too.",
        };
        Option<OutputFormat> format = Flags.Format();
        Command command = new("query", "Run SQL on embedded DuckDB with the dp_ functions, and print the last result.")
        {
            sql,
            file,
            database,
            readOnly,
            format,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                string statements = await StatementsAsync(
                    parsed.GetValue(sql),
                    parsed.GetValue(file),
                    terminal,
                    cancellation
                );
                ParsedCall[] calls = [];
                ResultTable? result = await terminal.WithProgressAsync("Running the query", async step =>
                {
                    await using DuckDBConnection connection = await DuckDbFile.OpenAsync(
                        parsed.GetValue(database),
                        parsed.GetValue(readOnly),
                        step,
                        cancellation
                    );
                    connection.RegisterDpQuantiles();
                    calls = new CallFinder(statements, connection).Calls();
                    terminal.TellAll("warning", CallWarnings.For(calls));
                    return await LastResultAsync(connection, statements, cancellation);
                });
                (result ?? new ResultTable([], [])).Print(parsed.GetValue(format), terminal);
                if (result is not null && WithheldHint.For(result, calls) is string hint)
                {
                    terminal.Tell("hint", hint);
                }
            }
        );
        return command;
    }

    private static async Task<string> StatementsAsync(
        string? sql,
        string? file,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        if ((sql is null) == (file is null) || (sql is not null && UnknownFlag().IsMatch(sql)))
        {
            throw new UsageException(
                "give the SQL once: as an argument, with --file FILE, or as - for standard input. "
                    + "Add --help to see the flags."
            );
        }

        string statements =
            sql == "-" ? await terminal.Input.ReadToEndAsync(cancellation) : sql ?? Read(file!, terminal);
        return NoStatement().IsMatch(statements) ? throw new UsageException("the SQL is empty.")
            : statements.Contains('\0')
                ? throw new InvalidDataException("the SQL holds NUL characters, so it is not text.")
            : statements;
    }

    private static string Read(string path, Terminal terminal)
    {
        TextFile file = new(path, encodingName: null, takesFlag: false);
        string statements = file.Read(reader => reader.ReadToEnd());
        if (file.Warning is string warning)
        {
            terminal.Tell("warning", warning);
        }

        return statements;
    }

    private static async Task<ResultTable?> LastResultAsync(
        DuckDBConnection connection,
        string statements,
        CancellationToken cancellation
    )
    {
        await using DbCommand command = connection.CreateCommand();
        command.CommandText = statements;
        await using CancellationTokenRegistration interrupt = cancellation.Register(command.Cancel);
        await using DbDataReader reader = await command.ExecuteReaderAsync(cancellation);
        ResultTable? last = null;
        do
        {
            last = reader.FieldCount > 0 ? DuckDbValues.ReadAll(reader) : last;
        } while (await reader.NextResultAsync(cancellation));
        return last;
    }

    [GeneratedRegex(@"\A(?>[\s;]|--[^\r\n]*|/\*(?s:.*?)\*/)*\z")]
    private static partial Regex NoStatement();

    /// <summary>SQL would take a mistyped flag for a comment.</summary>
    [GeneratedRegex(@"\A--?[a-z][\w=-]*\z")]
    private static partial Regex UnknownFlag();
}
