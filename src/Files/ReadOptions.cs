using System.Diagnostics.CodeAnalysis;
using DpAggregate;
using DpAggregate.Requests;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Formats.Delimited;

namespace DpSqlQuantiles.Files;

/// <summary>What separates a number's whole part from its decimals.</summary>
public enum DecimalMark
{
    /// <summary>As in 1,234.5.</summary>
    Point,

    /// <summary>As in 1.234,5.</summary>
    Comma,
}

/// <summary>What a cell of one dash stands for.</summary>
public enum DashMeaning
{
    /// <summary>No value.</summary>
    Missing,

    /// <summary>Zero, as in accounts.</summary>
    Zero,
}

/// <summary>How a percentage is read.</summary>
public enum PercentMeaning
{
    /// <summary>12% is 12.</summary>
    Number,

    /// <summary>12% is 0.12.</summary>
    Fraction,
}

/// <summary>How to read files. Each is the <c>dpq</c> flag of the same name. Null leaves it to the file.</summary>
public sealed class ReadOptions
{
    /// <summary>What the estimated columns hold. The default is numbers.</summary>
    public EstimateType Type { get; init; }

    /// <summary>The decimal mark. Give it in a pipeline, so that no run stops for doubt about it.</summary>
    [SuppressMessage("Naming", "CA1720", Justification = "It has the name of the flag.")]
    public DecimalMark? Decimal { get; init; }

    /// <summary>A text file's encoding, such as <c>windows-1250</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary>A text file's delimiter: one character, <c>tab</c>, or <c>spaces</c> for aligned columns.</summary>
    public string? Delimiter
    {
        get;
        init => field = value is "tab" or @"\t" ? "\t" : value;
    }

    /// <summary>The name of a workbook's sheet.</summary>
    public string? Sheet { get; init; }

    /// <summary>The lines to pass over before looking for the header.</summary>
    public int? Skip { get; init; }

    /// <summary>The form of dates, such as <c>dd/MM/yyyy</c>, or <c>excel</c> for serial days.</summary>
    public string? DateFormat { get; init; }

    /// <summary>Whether to go on however many rows cannot be read.</summary>
    public bool SkipUnreadable { get; init; }

    /// <summary>Whether to trust a quoted cell of several lines, even if those lines look like rows.</summary>
    public bool Multiline { get; init; }

    /// <summary>Whether the file has no header row. Columns then go by number, from 1.</summary>
    public bool NoHeader { get; init; }

    /// <summary>What a cell of one dash means.</summary>
    public DashMeaning? Dash { get; init; }

    /// <summary>Whether 12% is 12 or 0.12.</summary>
    public PercentMeaning? Percent { get; init; }

    internal ValueKind Kind => QuantileResult.KindOf(Type);

    internal bool IsDated => Type is EstimateType.Date or EstimateType.Timestamp;

    /// <summary>Those that are given, by the names under which a release stores them.</summary>
    internal IEnumerable<KeyValuePair<string, string>> Given =>
        new Dictionary<string, string?>
        {
            ["type"] = Type == EstimateType.Number ? null : NameOf(Type),
            ["decimal"] = NameOf(Decimal),
            ["encoding"] = Encoding?.ToLowerInvariant(),
            ["delimiter"] = Delimiter,
            ["sheet"] = Sheet,
            ["skip"] = Skip is int lines ? $"{lines}" : null,
            ["date_format"] = DateFormat,
            ["skip_unreadable"] = SkipUnreadable ? "true" : null,
            ["multiline"] = Multiline ? "true" : null,
            ["no_header"] = NoHeader ? "true" : null,
            ["dash"] = NameOf(Dash),
            ["percent"] = NameOf(Percent),
        }.Where(setting => setting.Value is not null)!;

    internal static string? NameOf(Enum? choice) => choice?.ToString().ToLowerInvariant();

    /// <summary>Throws if a setting is wrong.</summary>
    /// <param name="testsDates">Whether a condition reads dates.</param>
    internal ReadOptions Checked(bool testsDates = false)
    {
        if (Encoding is not null)
        {
            TextFile.Named(Encoding);
        }

        return Mistake(testsDates) is string mistake ? throw new DpArgumentException(mistake) : this;
    }

    private string? Mistake(bool testsDates) =>
        this switch
        {
            { Skip: < 0 } => "--skip must be 0 or more.",
            { Delimiter: not (null or AlignedRecords.Delimiter or [not ('"' or '\r' or '\n')]) } =>
                "--delimiter must be one character that is not a quote, the word tab, or the word spaces.",
            { DateFormat: not null, IsDated: false } when !testsDates =>
                "--date-format needs --type date or --type timestamp.",
            { DateFormat: string format } when !Dates.IsFormat(format) =>
                "--date-format needs yyyy, MM and dd, as in dd/MM/yyyy, or the word excel. Minutes are mm. "
                    + "A year of two digits leaves its century in doubt, so save the file with four.",
            { Dash: DashMeaning.Zero, Type: not (EstimateType.Number or EstimateType.Duration) } =>
                "--dash zero is for numbers and durations.",
            { Percent: not null, Type: not EstimateType.Number } => "--percent is for numbers.",
            _ => null,
        };
}
