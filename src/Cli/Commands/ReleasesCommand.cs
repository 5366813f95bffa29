using System.CommandLine;
using DpSqlQuantiles.Cli.Advice;
using DpSqlQuantiles.Cli.Cards;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq releases</c>. It reads the ledger alone, and writes nothing to it.</summary>
internal sealed class ReleasesCommand(Terminal terminal)
{
    private const int NamesInAnError = 10;

    private static readonly (string Name, Func<StoredRelease, object?> Cell)[] Columns =
    [
        ("name", release => release.Entry.Name),
        ("budget", release => release.Entry.Budget),
        ("epsilon", release => release.Entry.Epsilon),
        ("delta", release => release.Entry.Delta),
        ("released_at", release => release.Time),
        ("source", release => string.Join(", ", release.List("source"))),
        ("column", release => string.Join(", ", release.List("column"))),
        ("by", release => string.Join(", ", release.List("by"))),
        ("user", release => string.Join(", ", release.List("user"))),
    ];

    private readonly Argument<string?> name = new("NAME")
    {
        Description = "A release to print, or to ask a new question. The default is to list them all.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<bool> card = new("--card")
    {
        Description = "Print a statement of the release's privacy to publish beside it, in Markdown or JSON.",
    };
    private readonly QuestionFlags questionFlags = new();
    private readonly DisplayFlags displayFlags = new();
    private readonly DatabaseFlags databases = new("The DuckDB file that holds the ledger, or a shared copy of it.");

    public static Command Create(Terminal terminal)
    {
        ReleasesCommand own = new(terminal);
        Command command = new("releases", "List the stored releases, print one, or ask it more. It costs nothing.")
        {
            own.name,
        };
        Array.ForEach(
            [.. own.questionFlags.All, own.card, .. own.displayFlags.All, .. own.databases.All],
            command.Options.Add
        );
        command.SetAction(own.RunAsync);
        return command;
    }

    private static LedgerException NoSuchRelease(string wanted, IReadOnlyList<ReleaseEntry> releases)
    {
        string latest = Terminal.Quoted(releases.TakeLast(NamesInAnError).Select(each => each.Name));
        string others = releases.Count == 0 ? "The ledger has none." : $"The latest are {latest}.";
        return new LedgerException($"there is no release '{wanted}'. {others}");
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        Display display = displayFlags.Read(parsed);
        CheckFlags(parsed, display);
        PrivacyLedger ledger = databases.Ledger(parsed, FileMode.Open, terminal);
        if (parsed.GetValue(name) is not string wanted)
        {
            IReadOnlyList<ReleaseEntry> all = await ledger.GetReleasesAsync(cancellation);
            ResultTable.Of(all.Select(entry => new StoredRelease(entry)), Columns).Print(display.Format, terminal);
            return;
        }

        QuantileResult? found = await ledger.GetResultAsync(wanted, cancellation);
        IReadOnlyList<ReleaseEntry> releases = await ledger.GetReleasesAsync(cancellation);
        QuantileResult stored = found ?? throw NoSuchRelease(wanted, releases);
        StoredRelease release = new(releases.Single(each => each.Name == wanted));
        if (parsed.GetValue(card))
        {
            PrivacyBudget budget = await ledger.GetBudgetAsync(release.Entry.Budget, cancellation);
            new Card(release, stored, budget).Print(display.Format, terminal.Output);
            return;
        }

        Show(release, stored, questionFlags.AreGiven(parsed) ? questionFlags.Read(parsed, stored) : null, display);
    }

    private void CheckFlags(ParseResult parsed, Display display)
    {
        bool asks = questionFlags.AreGiven(parsed) || display.Plot is not null;
        if (parsed.GetValue(name) is null && (asks || parsed.GetValue(card)))
        {
            throw new UsageException("name the release, as in `dpq releases pay-2024 --by sex`.");
        }

        if (parsed.GetValue(card) && (asks || display.Format == OutputFormat.Csv))
        {
            throw new UsageException(
                "--card describes the whole release, in Markdown or with --format json. It takes no question or plot."
            );
        }
    }

    private void Show(StoredRelease release, QuantileResult stored, TableQuestion? question, Display display)
    {
        QuantileResult result = question is null ? stored : stored.Ask(question);
        ReleaseEntry entry = release.Entry;
        terminal.Tell(
            "note",
            $"'{entry.Name}' was charged to '{entry.Budget}' at {release.Time}, for {entry.Arguments}."
        );
        display.Print(result, terminal);
        if (question is not null)
        {
            Advise(stored, question, result);
        }

        display.SavePlot(result, question?.Where);
    }

    private void Advise(QuantileResult stored, TableQuestion question, QuantileResult answer)
    {
        if (answer.Groups.Count == 0 && question.Where.Count > 0)
        {
            terminal.Tell("hint", "no cell of the release meets --where. Text must match exactly, in case too.");
        }

        terminal.TellAll("hint", SketchHints.For(answer, stored));
        terminal.TellAll("warning", BoundEstimates.Warnings(answer));
        if (SketchHints.OnPoolsLeftOut(stored, question) is string pooled)
        {
            terminal.Tell("hint", pooled);
        }
    }
}
