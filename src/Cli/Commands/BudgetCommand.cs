using System.CommandLine;
using DpAggregate.Requests;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq budget set|show</c>.</summary>
internal sealed class BudgetCommand(Terminal terminal)
{
    private static readonly (string Name, Func<PrivacyBudget, object?> Cell)[] Columns =
    [
        ("name", budget => budget.Name),
        ("epsilon", budget => budget.Epsilon),
        ("epsilon_spent", budget => budget.EpsilonSpent),
        ("epsilon_remaining", budget => budget.EpsilonRemaining),
        ("delta", budget => budget.Delta),
        ("delta_spent", budget => budget.DeltaSpent),
        ("delta_remaining", budget => budget.DeltaRemaining),
        ("releases", budget => budget.Releases),
        ("accounting", budget => budget.Accounting.ToString().ToLowerInvariant()),
    ];

    private readonly DatabaseFlags databases = new("The DuckDB file that holds the ledger.");
    private readonly Option<OutputFormat> format = Flags.Format();

    public static Command Create(Terminal terminal)
    {
        BudgetCommand commands = new(terminal);
        return new Command("budget", "Manage the budgets that releases are charged to.")
        {
            commands.Set(),
            commands.Show(),
        };
    }

    private Command Set()
    {
        Argument<string> name = new("NAME") { Description = "The budget's name." };
        Option<double> epsilon = Flags.Epsilon("The total that all its releases may spend.");
        Option<double> delta = new("--delta")
        {
            Description = "The total delta. A new budget gets 1e-7, which covers 1,000 default releases (zcdp: 500).",
            CustomParser = Flags.Number,
        };
        Option<BudgetAccounting> accounting = Flags.Choice<BudgetAccounting>(
            "--accounting",
            "How releases add up. A new budget gets basic, a plain sum. zcdp affords more releases if each is small."
        );
        Command command = new("set", "Make a budget, or change its totals.")
        {
            name,
            epsilon,
            delta,
            accounting,
            format,
        };
        Array.ForEach(databases.All, command.Options.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                PrivacyLedger ledger = databases.Ledger(parsed, FileMode.OpenOrCreate, terminal);
                string called = parsed.GetRequiredValue(name);
                (double total, double? totalDelta) = (parsed.GetValue(epsilon), parsed.Given(delta));
                PrivacyBudget budget = parsed.Given(accounting) is BudgetAccounting chosen
                    ? await ledger.SetBudgetWithAccountingAsync(called, chosen, total, totalDelta, cancellation)
                    : await ledger.SetBudgetAsync(called, total, totalDelta, cancellation);
                Print([budget], parsed);
                if (budget.Accounting == BudgetAccounting.Zcdp)
                {
                    terminal.Tell(
                        "hint",
                        $"under zcdp, what remains pays for one release of epsilon {Text.Of(budget.EpsilonRemaining)}, "
                            + "or for 100 of a tenth of that."
                    );
                }
            }
        );
        return command;
    }

    private Command Show()
    {
        Argument<string?> only = new("NAME")
        {
            Description = "One budget to show. The default is all.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Command command = new("show", "Show what budgets have spent, and what remains.") { only, format };
        Array.ForEach(databases.All, command.Options.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                PrivacyLedger ledger = databases.Ledger(parsed, FileMode.Open, terminal);
                IReadOnlyList<PrivacyBudget> budgets = parsed.GetValue(only) is string wanted
                    ? [await ledger.GetBudgetAsync(wanted, cancellation)]
                    : await ledger.GetBudgetsAsync(cancellation);
                Print(budgets, parsed);
            }
        );
        return command;
    }

    /// <summary>Scripts read these columns, so the accounting is added only where a budget is not basic.</summary>
    private void Print(IReadOnlyList<PrivacyBudget> budgets, ParseResult parsed)
    {
        bool allBasic = budgets.All(budget => budget.Accounting == BudgetAccounting.Basic);
        ResultTable.Of(budgets, allBasic ? Columns[..^1] : Columns).Print(parsed.GetValue(format), terminal);
    }
}
