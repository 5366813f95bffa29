using DpAggregate;
using DpAggregate.Requests;
using DpSqlQuantiles.Files.Cells;

namespace DpSqlQuantiles.Files;

internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>What a cell of one dash stands for.</summary>
internal enum DashMeaning
{
    Missing,
    Zero,
}

/// <summary>Whether 12% is 12 or 0.12.</summary>
internal enum PercentMeaning
{
    Number,
    Fraction,
}

/// <summary>The flags that say how to read a file. Null leaves it to the file.</summary>
internal sealed record ReadOptions
{
    public EstimateType Type { get; init; }

    public DecimalMark? Decimal { get; init; }

    public string? Encoding { get; init; }

    public string? Delimiter { get; init; }

    public string? Sheet { get; init; }

    public int? Skip { get; init; }

    public string? DateFormat { get; init; }

    public bool SkipUnreadable { get; init; }

    public bool Multiline { get; init; }

    public bool NoHeader { get; init; }

    public DashMeaning? Dash { get; init; }

    public PercentMeaning? Percent { get; init; }

    public ValueKind Kind => QuantileResult.KindOf(Type);

    public bool IsDated => Type is EstimateType.Date or EstimateType.Timestamp;

    /// <summary>Those that are given, by the names under which a release stores them.</summary>
    public IEnumerable<KeyValuePair<string, string>> Given =>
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

    public static string? NameOf(Enum? choice) => choice?.ToString().ToLowerInvariant();

    /// <summary>The same with the word for a tab replaced, or an error if a flag is wrong.</summary>
    /// <param name="testsDates">Whether a condition reads dates.</param>
    public ReadOptions Checked(bool testsDates = false)
    {
        ReadOptions reading = Delimiter is "tab" or @"\t" ? this with { Delimiter = "\t" } : this;
        if (Encoding is not null)
        {
            TextFile.Named(Encoding);
        }

        return reading.Mistake(testsDates) is string mistake ? throw new DpArgumentException(mistake) : reading;
    }

    private string? Mistake(bool testsDates) =>
        this switch
        {
            { Skip: < 0 } => "--skip must be 0 or more.",
            { Delimiter: not (null or [not ('"' or '\r' or '\n')]) } =>
                "--delimiter must be one character that is not a quote, or the word tab.",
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
