namespace DpSqlQuantiles.Files.Cells;

/// <summary>
/// Decides whether 1,234 is about one or about a thousand, from the cells that can be read in only one way. Between the
/// two verdicts lies a margin in which the run stops with an error, and one person's vote cannot cross it. Each file
/// must reach its verdict from its own cells. So a person or a file can stop a run, but never change how the others'
/// cells are read.
/// </summary>
internal sealed class DecimalVote
{
    private const int EnoughVoters = 1000;

    /// <summary>The head start of the point in a format that usually has points. It outweighs one odd cell.</summary>
    private const int HeadStart = 5;

    private readonly Ballot allFiles = new();

    /// <summary>The first doubtful cell of each finished file that has one, and what that file's cells say.</summary>
    private readonly List<(DoubtfulCell Cell, DecimalMark? Mark)> verdicts = [];

    private Ballot thisFile = new();
    private DoubtfulCell? doubtful;

    /// <param name="pointIsUsual">False if decimal commas are as usual in the file's format as points.</param>
    public void AddFile(bool pointIsUsual)
    {
        FinishFile();
        thisFile.AddFormat(pointIsUsual);
        allFiles.AddFormat(pointIsUsual);
    }

    /// <summary>Where <paramref name="person"/> is empty, each row has a vote.</summary>
    public void Add(ReadOnlySpan<char> text, CellValue value, Place place, ReadOnlySpan<char> person)
    {
        if (value.IsDoubtful)
        {
            doubtful ??= new DoubtfulCell(place, text.ToString(), value);
        }
        else if (value.Point != value.Comma)
        {
            bool isForComma = double.IsNaN(value.Point);
            if (thisFile.Voters(isForComma).Count < EnoughVoters)
            {
                AddVoter(isForComma, person.IsEmpty ? place : Labels.Normalized(person));
            }
        }
    }

    /// <summary>The mark on which each file with doubtful cells, and all files together, agree.</summary>
    public DecimalMark Verdict(Findings findings)
    {
        FinishFile();
        DecimalMark? joint = allFiles.Verdict();
        foreach ((DoubtfulCell cell, DecimalMark? mark) in verdicts)
        {
            if (mark is null || mark != joint)
            {
                string cause = mark is null ? "the other rows of that file do not say which" : "the files disagree";
                throw new InvalidDataException(
                    $"'{cell.Text}' at {cell.Place} can be {cell.Value.Point} or {cell.Value.Comma}, and {cause}. "
                        + "Add --decimal point or --decimal comma."
                );
            }
        }

        if (verdicts is [(DoubtfulCell first, DecimalMark.Point), ..] && allFiles.Voters(forComma: false).Count < 2)
        {
            findings.Note(
                $"'{first.Text}' at {first.Place} was read as {first.Value.Point}. "
                    + "If the decimal mark is a comma, add --decimal comma."
            );
        }

        return verdicts.Count > 0 ? joint!.Value : DecimalMark.Point;
    }

    private void AddVoter(bool forComma, object voter)
    {
        thisFile.Voters(forComma).Add(voter);
        if (allFiles.Voters(forComma).Count < EnoughVoters)
        {
            allFiles.Voters(forComma).Add(voter);
        }
    }

    private void FinishFile()
    {
        if (doubtful is not null)
        {
            verdicts.Add((doubtful, thisFile.Verdict()));
        }

        (thisFile, doubtful) = (new Ballot(), null);
    }

    private sealed record DoubtfulCell(Place Place, string Text, CellValue Value);

    private sealed class Ballot
    {
        private readonly HashSet<object> forPoint = [];
        private readonly HashSet<object> forComma = [];
        private bool pointIsUsualInAll = true;
        private bool pointIsUsualInAny;

        public HashSet<object> Voters(bool forComma) => forComma ? this.forComma : forPoint;

        public void AddFormat(bool pointIsUsual)
        {
            pointIsUsualInAll &= pointIsUsual;
            pointIsUsualInAny |= pointIsUsual;
        }

        /// <summary>A mark needs two votes, and three more for each vote against it.</summary>
        public DecimalMark? Verdict()
        {
            if (forPoint.Count + (pointIsUsualInAll ? HeadStart : 0) >= Needed(against: forComma))
            {
                return DecimalMark.Point;
            }

            int margin = pointIsUsualInAny ? HeadStart : 0;
            return forComma.Count >= Needed(against: forPoint) + margin ? DecimalMark.Comma : null;
        }

        private static int Needed(HashSet<object> against) => 2 + (3 * against.Count);
    }
}
