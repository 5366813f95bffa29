using System.CommandLine;
using DpSqlQuantiles.Files;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>The flags that settle what a file leaves open.</summary>
internal sealed class ReadingFlags
{
    private readonly Option<EstimateType> type = Flags.Choice<EstimateType>(
        "--type",
        "What a file's column holds. The default is numbers."
    );
    private readonly Option<DecimalMark> mark = Flags.Choice<DecimalMark>("--decimal", "A file's decimal mark.");
    private readonly Option<string> encoding = new("--encoding")
    {
        Description = "A text file's encoding, such as windows-1250.",
    };
    private readonly Option<string> delimiter = new("--delimiter")
    {
        Description = "A text file's delimiter, such as ';' or tab, or spaces for aligned columns.",
    };
    private readonly Option<string> sheet = new("--sheet") { Description = "A workbook's sheet." };
    private readonly Option<int> skip = new("--skip")
    {
        Description = "Lines to pass over before looking for the header.",
    };
    private readonly Option<string> dateFormat = new("--date-format")
    {
        Description = "The form of a file's dates, such as dd/MM/yyyy or 'M/d/yyyy H:mm', or excel for serial days.",
    };
    private readonly Option<bool> skipUnreadable = new("--skip-unreadable")
    {
        Description = "Go on however many rows cannot be read.",
    };
    private readonly Option<bool> multiline = new("--multiline")
    {
        Description = "Trust quoted cells of several lines, even if those lines look like rows.",
    };
    private readonly Option<bool> noHeader = new("--no-header")
    {
        Description = "The file has no header row. Columns go by number, from 1.",
    };
    private readonly Option<DashMeaning> dash = Flags.Choice<DashMeaning>("--dash", "What a cell of one dash means.");
    private readonly Option<PercentMeaning> percent = Flags.Choice<PercentMeaning>(
        "--percent",
        "Read 12% as the number 12, or as the fraction 0.12."
    );

    public Option[] All =>
        [type, mark, encoding, delimiter, sheet, skip, noHeader, dateFormat, dash, percent, skipUnreadable, multiline];

    public ReadOptions Read(ParseResult parsed) =>
        new()
        {
            Type = parsed.GetValue(type),
            Decimal = parsed.Given(mark),
            Encoding = parsed.GetValue(encoding),
            Delimiter = parsed.GetValue(delimiter),
            Sheet = parsed.GetValue(sheet),
            Skip = parsed.Given(skip),
            DateFormat = parsed.GetValue(dateFormat),
            SkipUnreadable = parsed.GetValue(skipUnreadable),
            Multiline = parsed.GetValue(multiline),
            NoHeader = parsed.GetValue(noHeader),
            Dash = parsed.Given(dash),
            Percent = parsed.Given(percent),
        };
}
