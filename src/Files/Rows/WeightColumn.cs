using DpSqlQuantiles.Files.Cells;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>The column of survey weights. It is read as numbers, whatever the values are.</summary>
internal sealed class WeightColumn
{
    private readonly bool skipsUnreadable;
    private readonly Findings findings;
    private readonly ValueParser parser;

    public WeightColumn(string name, ReadOptions reading, Findings findings)
    {
        Name = name;
        skipsUnreadable = reading.SkipUnreadable;
        this.findings = findings;
        ReadOptions asNumbers = new() { Decimal = reading.Decimal, Dash = DashMeaning.Zero };
        parser = new ValueParser(name, codes: [], asNumbers, findings);
    }

    public string Name { get; }

    public DecimalVote Vote { get; } = new();

    public CellValue Read(ReadOnlySpan<char> text, object? typed, Place place) => parser.Read(text, typed, place);

    /// <summary>Refuses a column that was mostly unreadable, and settles its decimal mark.</summary>
    public DecimalMark Finish()
    {
        if (!skipsUnreadable)
        {
            findings.CheckReadable(Name, parser.Readable, "Check --weight, --decimal and --delimiter.");
        }

        return Vote.Verdict(findings);
    }
}
