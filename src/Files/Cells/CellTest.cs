using DpAggregate.Requests;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>
/// Tests the cells of a file against a condition. A file declares no types, so each value of the condition says how a
/// cell is read: as a number, a date, a duration or text. The verdict depends on that cell alone, and is never an
/// error.
/// </summary>
internal sealed class CellTest
{
    private readonly Condition condition;
    private readonly ReadOptions reading;
    private readonly Findings findings;
    private readonly Target[] targets;
    private readonly RowOutcome unreadable;
    private readonly RowOutcome doubtful;

    public CellTest(Condition condition, ReadOptions reading, Findings findings)
    {
        this.condition = condition;
        this.reading = reading;
        this.findings = findings;
        targets = Array.ConvertAll(condition.Values, TargetOf);
        if (condition.IsOrdering && targets[0].Kind is null && !condition.Values[0].IsQuoted)
        {
            throw condition.Bad("that is no number, date or duration. To compare text, put it in quotes");
        }

        string lead = $"skipped since '{condition.Column}' cannot be compared in {condition}";
        unreadable = new RowOutcome(
            lead,
            Advice: ComparesDates(condition) ? "Give its form with --date-format." : null
        );
        doubtful = new RowOutcome(lead, Advice: "Add --decimal point or --decimal comma.");
    }

    /// <summary>Whether the format of the present file settles what 1,234 means.</summary>
    public bool PointIsUsual { get; set; }

    public static bool ComparesOnlyText(Condition condition) =>
        condition.Values.All(value => TargetOf(value).Kind is null);

    public static bool ComparesDates(Condition condition) =>
        condition.Values.Any(value => TargetOf(value).Kind == ValueKind.Timestamp);

    public bool IsMetBy(ReadOnlySpan<char> cell, object? typed, Place place)
    {
        if (cell.IsEmpty)
        {
            return false;
        }

        foreach (Target target in targets)
        {
            bool isMet = target.Kind is ValueKind kind
                ? IsMetByValue(cell, typed, kind, target.Value, place)
                : condition.Accepts(CompareText(cell, target.Text));
            if (isMet)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>SQL has dates in quotes, so quotes do not make a date text.</summary>
    private static Target TargetOf(Literal literal)
    {
        string text = Labels.Normalized(literal.Text);
        if (literal.Number is double number && !literal.IsLongId)
        {
            return new Target(text, ValueKind.Real, number);
        }

        if (Literal.ValueOf(text, ValueKind.Timestamp) is double moment)
        {
            return new Target(text, ValueKind.Timestamp, moment);
        }

        return !literal.IsQuoted && text.Contains(':') && Literal.ValueOf(text, ValueKind.Duration) is double seconds
            ? new Target(text, ValueKind.Duration, seconds)
            : new Target(text, Kind: null, double.NaN);
    }

    private static int CompareText(ReadOnlySpan<char> cell, string text) =>
        (System.Text.Ascii.IsValid(cell) ? cell : Labels.Normalized(cell)).SequenceCompareTo(text);

    private bool IsMetByValue(ReadOnlySpan<char> cell, object? typed, ValueKind kind, double target, Place place)
    {
        if (ValueParser.IsMissing(cell))
        {
            return false;
        }

        CensoredValue? censored = condition.IsOrdering && typed is null ? CensoredValue.In(cell) : null;
        CellValue value = censored is null
            ? Read(cell, typed, kind)
            : censored.Beyond(Read(censored.Limit, null, kind));
        if (value.IsNone)
        {
            return IsMetByOtherText(cell, kind, place);
        }

        bool isMet = condition.Accepts(value.Either.CompareTo(target));
        if (value.IsDoubtful && !PointIsUsual && isMet != condition.Accepts(value.Comma.CompareTo(target)))
        {
            findings.Count(doubtful, place, cell);
            return false;
        }

        return isMet;
    }

    /// <summary>A code such as 7B differs from 7, but is neither above nor below it.</summary>
    private bool IsMetByOtherText(ReadOnlySpan<char> cell, ValueKind kind, Place place)
    {
        if (condition.IsOrdering || kind != ValueKind.Real)
        {
            findings.Count(unreadable, place, cell);
            return false;
        }

        return condition.Accepts(order: 1);
    }

    public CellValue Read(ReadOnlySpan<char> cell, object? typed, ValueKind kind) =>
        (kind, typed) switch
        {
            (ValueKind.Timestamp, _) => CellValue.Both(Moment(cell.ToString())),
            (ValueKind.Duration, _) => CellValue.Both(Times.Duration(cell.ToString(), typed)),
            (_, double number) => CellValue.Both(number),
            _ when PlainNumbers.TryRead(cell, out CellValue plain) => plain.With(reading.Decimal),
            _ => Numbers.Read(cell.ToString()).With(reading.Decimal),
        };

    private double Moment(string cell)
    {
        DateTimeOffset? time = Dates.Read(cell, reading.DateFormat) ?? Dates.Read(cell, format: null);
        return time is null ? double.NaN : Dates.ToNumber(time.Value, EstimateType.Timestamp);
    }

    /// <summary>A value of the condition. Its kind is null if it is text.</summary>
    private sealed record Target(string Text, ValueKind? Kind, double Value);
}
