using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>
/// Finds a cell's band. The cell is read as a condition reads it, so its band depends on that cell alone and is never
/// an error. A cell that has no band gets the key NULL.
/// </summary>
internal sealed class BandFinder(BandedColumn bands, ReadOptions reading, Findings findings)
{
    private readonly CellTest reader = new(new Condition(bands.Column, "=", []), reading, findings);
    private readonly RowOutcome noValue = new($"left in no band for having no value in '{bands.Column}'");
    private readonly RowOutcome unreadable = new(
        $"left in no band since '{bands.Column}' cannot be compared with {bands.Edges[0]}",
        Advice: bands.HoldsDates ? "Give its form with --date-format." : null
    );
    private readonly RowOutcome doubtful = new(
        $"left in no band since '{bands.Column}' can be read in two ways",
        Advice: "Add --decimal point or --decimal comma."
    );

    /// <summary>Whether the format of the present file settles what 1,234 means.</summary>
    public bool PointIsUsual { get; set; }

    public void Write(ReadOnlySpan<char> cell, object? typed, Place place, KeyWriter keys) =>
        Labels.Write(LabelOf(cell, typed, place), keys);

    private string? LabelOf(ReadOnlySpan<char> cell, object? typed, Place place)
    {
        if (ValueParser.IsMissing(cell))
        {
            findings.Count(noValue, place);
            return null;
        }

        CellValue value = reader.Read(cell, typed, bands.Kind);
        if (value.IsNone)
        {
            findings.Count(unreadable, place, cell);
            return null;
        }

        int band = bands.BandOf(value.Either);
        if (value.IsDoubtful && !PointIsUsual && band != bands.BandOf(value.Comma))
        {
            findings.Count(doubtful, place, cell);
            return null;
        }

        return bands.Labels[band];
    }
}
