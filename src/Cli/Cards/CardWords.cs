using DpAggregate.Requests;
using DpSqlQuantiles.Cli.Plots;

namespace DpSqlQuantiles.Cli.Cards;

/// <summary>The sentences of a <see cref="Card"/>, for a reader who has only the published table.</summary>
internal sealed class CardWords(StoredRelease release, QuantileResult result, PrivacyBudget budget)
{
    public const string Tool = "DpSqlQuantiles";

    private readonly ResultColumn[] columns = [.. ResultColumn.AllOf(result)];

    private string? User => release.List("user").FirstOrDefault();

    private string Unit => User is null ? "row" : "person";

    private bool HidesKeys => result.By.Count > 0 && !result.HasListedGroups && result.Delta > 0;

    public string Published()
    {
        string quantiles = result.Quantiles.Count switch
        {
            1 => $"the {Panel.Percent(result.Quantiles[0])} quantile",
            > 9 => $"{result.Quantiles.Count:N0} quantiles",
            _ => $"the quantiles {string.Join(", ", result.Quantiles.Select(Panel.Percent))}",
        };
        string by = result.By.Count > 0 ? $", by {Terminal.Quoted(result.By)}" : "";
        return Sentences(
            $"Estimates of {quantiles} of {Terminal.Quoted(result.Columns)}{by}, released on {release.Time[..10]}.",
            result.HasSketches ? "Each group also has a noisy count." : null,
            release.List("totals").Length > 0 ? "A key that reads (all) marks a total." : null,
            result.Weight is null ? null : $"Estimates and counts are weighted by '{result.Weight}'."
        );
    }

    public string Protected()
    {
        string change = columns[0].Options.Substitute ? "added, removed or replaced by another" : "added or removed";
        string promise = $"The table would look much the same if any one {Unit} were {change}.";
        if (User is null)
        {
            return $"Each row. {promise} A person with several rows is protected less.";
        }

        string rows = Each(column => Several(column.Options.MaxRows ?? 1, "row"));
        string groups = release.List("max_groups") is [string most] ? $"each of at most {most} groups" : "one group";
        string where = result.HasSketches || result.By.Count == 0 ? "the whole table" : groups;
        return $"Each person, as identified by '{User}', with all their rows. {promise} "
            + $"A person counts with at most {rows} in {where}, chosen at random.";
    }

    public string Guarantee()
    {
        string factor = Text.Of(Math.Ceiling(Math.Exp(Math.Min(result.Epsilon, 20)) * 100) / 100);
        string meaning = $"Any result is at most {factor} times as likely with one {Unit}'s data as without it";
        return Sentences(
            $"Differential privacy with ε = {Text.Of(result.Epsilon)} and δ = {Text.Of(result.Delta)}, for all of it.",
            result.Epsilon > 20 ? "An ε this large promises next to nothing." : null,
            result.Epsilon > 20 ? null : meaning + (result.Delta > 0 ? ", apart from a probability of δ." : "."),
            "The data's holder sees the raw rows, and adds the noise."
        );
    }

    public string Budget()
    {
        string accounting =
            budget.Accounting == BudgetAccounting.Zcdp
                ? "Its releases are added up by zero-concentrated differential privacy"
                : "The ε and δ of its releases are summed";
        return $"It was charged to the budget '{budget.Name}', whose totals are now ε = {Text.Of(budget.Epsilon)} and "
            + $"δ = {Text.Of(budget.Delta)}. {accounting}. So far ε = {Text.Of(budget.EpsilonSpent)} is spent, on "
            + $"{Several(budget.Releases, "release")}. Other uses of the same data are not counted.";
    }

    public string TakenAsPublic()
    {
        bool showsKeys = result.By.Count > 0 && !result.HasListedGroups && result.Delta == 0;
        string?[] items =
        [
            "the names and types of the columns",
            .. release.List("where").Select(condition => $"the condition {condition}"),
            .. release.List("bands").Select(bands => $"the bands {bands}"),
            result.HasListedGroups ? "the list of groups" : null,
            showsKeys ? "which groups have any row, which is therefore not protected" : null,
            .. columns.Select(SettingsOf),
        ];
        return $"These settings get no protection: {string.Join("; ", items.OfType<string>())}.";
    }

    public string Mechanism()
    {
        string version = release.Entry.ToolVersion is string known ? $"{Tool} {known}" : $"{Tool} 0.1.0";
        string made = result.HasSketches
            ? "Sketches: each cell's rows are counted between a few edges, with discrete Laplace noise. The edges are "
                + "learnt privately. Every estimate, count and total is read from those counts."
            : $"A noisy count of each group, and then a private draw of its quantiles ({Each(NameOfMechanism)}).";
        string? cap = result.Weight is null
            ? null
            : "Large weights are capped, at max_weight or else at a privately chosen value, which lowers the counts.";
        return Sentences(made, cap, $"Made with {version}.");
    }

    public string SmallGroups()
    {
        string unlisted = release.List("other") is [string label] ? $"are pooled as '{label}'" : "are left out";
        bool totalsLackOthers = result.HasSketches && result.By.Count > 1 && release.List("other").Length > 0;
        string? groups = this switch
        {
            _ when result.HasListedGroups => $"Every listed group is shown, even with no rows. Other rows {unlisted}.",
            { HidesKeys: true } when result.HasSketches =>
                "A cell whose noisy count is too low is not shown, and its rows are pooled as the others. The grand "
                    + "total has all rows, but a total for one key can lack some that were pooled.",
            _ when result.Delta > 0 =>
                "A group whose noisy count is too low is not shown. It looks like one with no rows.",
            _ => "No group that has a row is left out.",
        };
        string? empty =
            result.HasSketches ? "If a count cannot be told from zero the estimate is empty. Counts can be negative."
            : result.HasListedGroups ? "Where a noisy count is too low the estimate is empty."
            : null;
        string? totals = totalsLackOthers ? "Pooled rows count in the grand total, and in no total for one key." : null;
        return Sentences(groups, totals, empty, Tails());
    }

    public string Intervals()
    {
        if (!result.HasIntervals)
        {
            return "The release has none. Every estimate is noisy, and more so in a small group.";
        }

        string confidence = Each(column => Panel.Percent(column.Options.Confidence ?? Options.DefaultConfidence));
        string covers = columns.All(column => column.Options.Population is true)
            ? "They allow for the noise, and for sampling if the rows are an independent sample."
            : "They allow for the noise, and not for sampling error.";
        string rows = result.Weight is null ? "the rows that were counted" : "the rows, under their capped weights";
        return $"Each range from low to high holds the true quantile of {rows}, with a probability of at least "
            + $"{confidence}. {covers} An empty end means that the quantile may lie any distance that way.";
    }

    /// <summary>Sketches move no quantile, so they need no such sentence.</summary>
    private string? Tails()
    {
        string Rule(ResultColumn column) =>
            column.Options.NullTails ? "is empty" : "may be that of a quantile nearer the middle, or lie near a bound";
        return result.HasSketches ? null : $"Where few rows lie beyond a quantile, its estimate {Each(Rule)}.";
    }

    private static string Sentences(params string?[] sentences) => string.Join(' ', sentences.OfType<string>());

    private static string Several(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    private static string NameOfMechanism(ResultColumn column) =>
        column.Options.Mechanism == MechanismNames.Auto
            ? "the mechanism is chosen from that count"
            : $"by the mechanism {column.Options.Mechanism}";

    /// <summary>One text if the columns agree, and otherwise each with its column's name.</summary>
    private string Each(Func<ResultColumn, string> text) =>
        columns.Select(text).Distinct().ToArray() is [string agreed]
            ? agreed
            : string.Join(" and ", columns.Select(column => $"{text(column)} for '{column.Name}'"));

    private string? SettingsOf(ResultColumn column, int index)
    {
        string[] codes = release.MissingIn(index);
        string[] settings =
        [
            .. from pair in Options.Pairs(column.OptionsText)
            where pair.Key is "lower" or "upper" or "step" or "bins" or "max_rows" or "max_weight"
            select $"{pair.Key}={pair.Value}",
            .. codes.Length == 0 ? [] : (string[])[$"{string.Join(" and ", codes)} for no value"],
        ];
        return settings.Length == 0 ? null : $"for '{column.Name}', {string.Join(", ", settings)}";
    }
}
