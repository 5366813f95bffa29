namespace DpSqlQuantiles.Files;

/// <summary>Where a row is, for a message.</summary>
internal readonly record struct Place(string File, string Unit, long Number)
{
    public override string ToString() => $"{Unit} {Number} of '{File}'";
}

/// <summary>Something that can happen to a row.</summary>
/// <param name="Text">Such as "skipped for having no value".</param>
/// <param name="IsUnreadable">Whether many such rows are an error.</param>
/// <param name="Advice">The flag that would read them otherwise.</param>
/// <param name="Column">The one column of values that loses the row, unless all do.</param>
internal sealed record RowOutcome(string Text, bool IsUnreadable = false, string? Advice = null, string? Column = null);

/// <summary>
/// What the data's owner should know about how a file was read. It names rows and values, so it never goes into a
/// result.
/// </summary>
internal sealed class Findings
{
    /// <summary>More unreadable rows than both of these look like a wrong setting, and not like typing slips.</summary>
    private const int FewRows = 5;
    private const double SmallShare = 0.05;

    private const int LongestExample = 40;

    private readonly List<string> notes = [];
    private readonly Dictionary<RowOutcome, Tally> tallies = [];

    public IEnumerable<string> Messages =>
        notes.Distinct().Concat(tallies.Select(pair => Describe(pair.Key, pair.Value)));

    public string? FirstUnreadable =>
        tallies.Keys.FirstOrDefault(outcome => outcome.IsUnreadable) is RowOutcome first ? WouldBe(first) : null;

    public void Note(string? message)
    {
        if (message is not null)
        {
            notes.Add(message);
        }
    }

    public void Count(RowOutcome outcome, Place place, ReadOnlySpan<char> example = default)
    {
        if (!tallies.TryGetValue(outcome, out Tally? tally))
        {
            tallies[outcome] = tally = new Tally(place, example.ToString());
        }

        tally.Rows++;
    }

    public void CheckReadable(string column, long readable, string advice)
    {
        RowOutcome[] unreadable =
        [
            .. tallies.Keys.Where(outcome => outcome.IsUnreadable && (outcome.Column ?? column) == column),
        ];
        long rows = unreadable.Sum(outcome => tallies[outcome].Rows);
        bool areFew = readable > 0 && rows <= FewRows;
        if (areFew || rows <= SmallShare * (rows + readable))
        {
            return;
        }

        IEnumerable<string> causes = unreadable.Select(WouldBe);
        string general = unreadable.Any(outcome => outcome.Advice is null) ? $"{advice} " : "";
        throw new InvalidDataException(
            $"too many rows cannot be read. {string.Join(' ', causes)} {general}"
                + "To go on without them, add --skip-unreadable."
        );
    }

    private static string Describe(RowOutcome outcome, Tally tally)
    {
        string lead = tally.Rows == 1 ? $"1 row {outcome.Text}:" : $"{tally.Rows:N0} rows {outcome.Text}. The first is";
        string example = tally.Example.Length switch
        {
            0 => "",
            > LongestExample => $", '{tally.Example[..LongestExample]}…'",
            _ => $", '{tally.Example}'",
        };
        return $"{lead} {tally.First}{example}. {outcome.Advice}".TrimEnd();
    }

    private string WouldBe(RowOutcome outcome) =>
        Describe(outcome with { Text = $"would be {outcome.Text}" }, tallies[outcome]);

    private sealed record Tally(Place First, string Example)
    {
        public long Rows { get; set; }
    }
}
