namespace DpSqlQuantiles.Files.Cells;

/// <summary>
/// Settles whether 1,234 is about one or about a thousand, from the cells that have only one reading. Each person has
/// one vote, and between the two verdicts lies an error. So one person can stop a run, but never change how others'
/// cells are read, even by adding a file of another format to a pattern.
/// </summary>
internal sealed class DecimalVote
{
    private const int EnoughVoters = 1000;

    /// <summary>The votes that a format's habit of using points is worth: enough to outlast one odd cell.</summary>
    private const int Habit = 5;

    private readonly HashSet<object> forPoint = [];
    private readonly HashSet<object> forComma = [];
    private (Place Place, string Text, CellValue CellValue)? doubtful;
    private bool pointIsUsualInAll = true;
    private bool pointIsUsualInAny;

    /// <param name="pointIsUsual">False if the file's format is as much at home with decimal commas.</param>
    public void AddFile(bool pointIsUsual)
    {
        pointIsUsualInAll &= pointIsUsual;
        pointIsUsualInAny |= pointIsUsual;
    }

    /// <summary>Where <paramref name="person"/> is empty, each row has a vote.</summary>
    public void Add(ReadOnlySpan<char> text, CellValue readings, Place place, ReadOnlySpan<char> person)
    {
        if (readings.IsDoubtful)
        {
            doubtful ??= (place, text.ToString(), readings);
        }
        else if (readings.Point != readings.Comma)
        {
            HashSet<object> voters = double.IsNaN(readings.Point) ? forComma : forPoint;
            if (voters.Count < EnoughVoters)
            {
                voters.Add(person.IsEmpty ? place : Labels.Normalized(person));
            }
        }
    }

    /// <summary>
    /// The habit helps the point only if every file has it, and hinders the comma if any has. So a further file can
    /// take a verdict away, and never brings the opposite one nearer.
    /// </summary>
    public DecimalMark Verdict(Findings findings)
    {
        if (doubtful is not (Place place, string text, CellValue readings))
        {
            return DecimalMark.Point;
        }

        if (forPoint.Count + (pointIsUsualInAll ? Habit : 0) >= Needed(against: forComma))
        {
            if (forPoint.Count < 2)
            {
                findings.Note(
                    $"'{text}' at {place} was read as {readings.Point}. "
                        + "If the decimal mark is a comma, add --decimal comma."
                );
            }

            return DecimalMark.Point;
        }

        if (forComma.Count >= Needed(against: forPoint) + (pointIsUsualInAny ? Habit : 0))
        {
            return DecimalMark.Comma;
        }

        throw new InvalidDataException(
            $"'{text}' at {place} can be {readings.Point} or {readings.Comma}, and the other rows do not say which. "
                + "Add --decimal point or --decimal comma."
        );
    }

    private static int Needed(HashSet<object> against) => 2 + (3 * against.Count);
}
