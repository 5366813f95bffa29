using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq releases</c>. It reads the ledger alone, and writes nothing.</summary>
internal static class ReleasesCommand
{
    private const int NamesInAnError = 10;

    private static readonly (string Name, Func<ReleaseEntry, object?> Cell)[] Columns =
    [
        ("name", release => release.Name),
        ("budget", release => release.Budget),
        ("epsilon", release => release.Epsilon),
        ("delta", release => release.Delta),
        ("released_at", release => Time(release)),
        ("source", release => Listed(release, "source")),
        ("column", release => Listed(release, "column")),
        ("by", release => Listed(release, "by")),
        ("user", release => Listed(release, "user")),
    ];

    public static Command Create(Terminal terminal)
    {
        Argument<string?> name = new("NAME")
        {
            Description = "A release to print. The default is to list them all.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Option<OutputFormat> format = Flags.Format();
        Option<bool> details = Flags.Details();
        DatabaseFlags databases = new("The DuckDB file that holds the ledger.");
        Command command = new("releases", "List the stored releases, or print one. It costs nothing.")
        {
            name,
            format,
            details,
        };
        Array.ForEach(databases.All, command.Options.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                PrivacyLedger ledger = databases.Ledger(parsed, FileMode.Open, readOnly: true);
                ResultTable table = parsed.GetValue(name) is string wanted
                    ? await OneAsync(ledger, wanted, parsed.GetValue(details), terminal, cancellation)
                    : ResultTable.Of(await ledger.GetReleasesAsync(cancellation), Columns);
                table.Print(parsed.GetValue(format), terminal);
            }
        );
        return command;
    }

    private static async Task<ResultTable> OneAsync(
        PrivacyLedger ledger,
        string name,
        bool details,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        QuantileResult? result = await ledger.GetResultAsync(name, cancellation);
        IReadOnlyList<ReleaseEntry> releases = await ledger.GetReleasesAsync(cancellation);
        if (result is null)
        {
            string latest = Terminal.Quoted(releases.TakeLast(NamesInAnError).Select(each => each.Name));
            string others = releases.Count == 0 ? "The ledger has none." : $"The latest are {latest}.";
            throw new LedgerException($"there is no release '{name}'. {others}");
        }

        ReleaseEntry release = releases.Single(each => each.Name == name);
        terminal.Tell(
            "note",
            $"'{name}' was charged to '{release.Budget}' at {Time(release)}, for {release.Arguments}."
        );
        return EstimateTable.Of(result, details);
    }

    private static string Time(ReleaseEntry release) =>
        release.ReleasedAt.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture);

    private static string Listed(ReleaseEntry release, string name) =>
        JsonNode.Parse(release.Arguments)![name] switch
        {
            JsonArray several => string.Join(", ", several),
            JsonNode one => $"{one}",
            null => "",
        };
}
