using System.Runtime.CompilerServices;
using DpAggregate.Requests;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>Reads the cells of the value's column. What becomes of a cell depends on that cell alone.</summary>
internal sealed class ValueParser(string column, string[] codes, ReadOptions reading, Findings findings)
{
    private const int LongestMissing = 4;

    /// <summary>A longer cell is unreadable, without a try. Parsing it could take very long.</summary>
    private const int LongestValue = 1000;

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Missing = new HashSet<string>(
        ["", "NULL", "NA", "N/A", "#N/A", "NaN", "None", "nil", "?", "-", "–", "—", ".", @"\N"],
        StringComparer.OrdinalIgnoreCase
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly RowOutcome noValue = new($"skipped for having no value in '{column}'");
    private readonly RowOutcome dash = new(
        $"skipped for having no value in '{column}' but a dash",
        Advice: "If a dash means zero, as it does in accounts, add --dash zero; if not, --dash missing."
    );
    private readonly RowOutcome badValue = new(
        $"skipped since '{column}' is not a {ReadOptions.NameOf(reading.Type)}",
        IsUnreadable: true,
        Column: column
    );
    private readonly RowOutcome percentage = new(
        $"skipped since '{column}' is a percentage",
        IsUnreadable: true,
        "Add --percent number to read 12% as 12, or --percent fraction to read it as 0.12.",
        column
    );
    private readonly RowOutcome serial = new(
        $"skipped since '{column}' is a number and not a {ReadOptions.NameOf(reading.Type)}",
        IsUnreadable: true,
        "If it counts days as Excel does, add --date-format excel.",
        column
    );
    private readonly RowOutcome hoursAndMinutes = new(
        "read as hours and minutes",
        Advice: "If they are minutes and seconds, write them as 0:12:34."
    );
    private readonly RowOutcome bareSeconds = new(
        $"read as seconds, since '{column}' has no unit there",
        Advice: "If the unit is another, leave out --type duration to get plain numbers, or write it, as in 300 ms."
    );
    private readonly RowOutcome censored = new(
        $"counted at the limit that '{column}' gives in place of a value",
        Advice: "An estimate at or beyond such a limit shows only that the quantile is at least that far out."
    );

    /// <summary>The codes for no value as a 32-bit column stores them.</summary>
    private readonly float[] singleCodes =
    [
        .. codes.Select(code => (float)(Literal.ValueOf(code, ValueKind.Real) ?? double.NaN)).Where(float.IsFinite),
    ];

    /// <summary>How many cells have had a value.</summary>
    public long Readable { get; private set; }

    /// <summary>What to try if too many cells are unreadable.</summary>
    public string Advice =>
        reading.Type switch
        {
            EstimateType.Number => "Check --column, --decimal and --delimiter; for dates add --type date, "
                + "and for 1:23:45 --type duration. JSON needs an object for each row.",
            EstimateType.Duration => "Write a duration as 1:23:45, as 5 minutes, or in seconds.",
            EstimateType.Time => "Write a time as 13:05, 13:05:30 or 1:05 PM.",
            _ => "--date-format must match the whole cell, as in dd/MM/yyyy or 'M/d/yyyy H:mm'.",
        };

    private bool HasZero => reading.Type is EstimateType.Number or EstimateType.Duration;

    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text.Length <= LongestMissing && text is not [>= '0' and <= '9', ..] && Missing.Contains(text);

    /// <param name="text">The cell.</param>
    /// <param name="typed">Its <see cref="Record.Typed"/> value.</param>
    /// <param name="place">Where it is.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CellValue Read(ReadOnlySpan<char> text, object? typed, Place place)
    {
        if (typed is null && reading.Type == EstimateType.Number && PlainNumbers.TryRead(text, out CellValue plain))
        {
            return Counted(plain.With(reading.Decimal), text, place);
        }

        if (typed is TableValue declared)
        {
            return FromTable(declared, place);
        }

        if (IsCode(text))
        {
            return CellValue.None;
        }

        if (!IsMissing(text))
        {
            CellValue value = text.Length > LongestValue ? CellValue.None : ValueOrLimit(text.ToString(), typed, place);
            return Counted(value, text, place);
        }

        bool isDash = text is "-" or "–" or "—";
        if (isDash && reading.Dash == DashMeaning.Zero)
        {
            return Counted(CellValue.Both(0), text, place);
        }

        findings.Count(isDash && HasZero && reading.Dash is null ? dash : noValue, place);
        return CellValue.None;
    }

    /// <summary>Null if the text has no percent sign at either end.</summary>
    private static string? WithoutPercentSign(string text) =>
        text switch
        {
            [.. string number, '%'] => number.TrimEnd(),
            ['%', .. string number] => number.TrimStart(),
            ['(', .. string number, '%', ')'] => $"({number.TrimEnd()})",
            _ => null,
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private CellValue Counted(CellValue value, ReadOnlySpan<char> text, Place place)
    {
        if (value.IsNone)
        {
            findings.Count(text.Length > LongestValue ? badValue : WhyUnreadable(text.ToString()), place, text);
        }
        else
        {
            Readable++;
        }

        return value;
    }

    private CellValue FromTable(TableValue value, Place place)
    {
        if (double.IsNaN(value.Number))
        {
            findings.Count(noValue, place);
            return CellValue.None;
        }

        Readable++;
        bool isCode = value.IsSinglePrecision && singleCodes.Contains((float)value.Number);
        return isCode ? CellValue.None : CellValue.Both(value.Number);
    }

    /// <summary>Whether it is spelt as one of the codes for no value, which may be words.</summary>
    private bool IsCode(ReadOnlySpan<char> text)
    {
        foreach (string code in codes)
        {
            if (text.Equals(code, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private RowOutcome WhyUnreadable(string text)
    {
        if (reading.IsDated)
        {
            return reading.DateFormat is null && Dates.SerialIn(text) is not null ? serial : badValue;
        }

        bool isPercentage = WithoutPercentSign(text) is string number && !Numbers.Read(number).IsNone;
        return isPercentage && reading is { Type: EstimateType.Number, Percent: null } ? percentage : badValue;
    }

    /// <summary>A censored value such as &gt;960 counts as 960, which keeps the ranks of all values below it.</summary>
    private CellValue ValueOrLimit(string text, object? typed, Place place)
    {
        if (typed is not null || CensoredValue.In(text) is not CensoredValue bound)
        {
            return Value(text, typed, place);
        }

        CellValue limit = Value(bound.Limit, typed, place);
        if (!limit.IsNone)
        {
            findings.Count(censored, place, text);
        }

        return limit;
    }

    private CellValue Value(string text, object? typed, Place place) =>
        (reading.Type, typed) switch
        {
            (EstimateType.Number, null) => Number(text).With(reading.Decimal),
            (EstimateType.Number, double number) => CellValue.Both(number),
            (EstimateType.Number, _) => CellValue.None,
            (EstimateType.Duration, _) => CellValue.Both(Duration(text, typed, place)),
            (EstimateType.Time, _) => CellValue.Both(Times.TimeOfDay(text, typed)),
            _ => CellValue.Both(Date(text, typed)),
        };

    private CellValue Number(string text)
    {
        if (reading.Percent is null || WithoutPercentSign(text) is not string number)
        {
            return Numbers.Read(text);
        }

        CellValue points = Numbers.Read(number);
        return reading.Percent == PercentMeaning.Number
            ? points
            : new CellValue(points.Point / 100, points.Comma / 100);
    }

    private double Duration(string text, object? typed, Place place)
    {
        string pointed = reading.Decimal == DecimalMark.Comma ? text.Replace(',', '.') : text;
        double seconds = Times.Duration(pointed, typed);
        if (double.IsNaN(seconds) || typed is TimeSpan or DateTime)
        {
            return seconds;
        }

        if (Text.TryNumber(pointed, out _))
        {
            findings.Count(bareSeconds, place, text);
        }
        else if (text.AsSpan().Count(':') == 1)
        {
            findings.Count(hoursAndMinutes, place, text);
        }

        return seconds;
    }

    private double Date(string text, object? typed)
    {
        DateTimeOffset? time = typed switch
        {
            DateTime => Dates.Read(text, format: null),
            null => Dates.Read(text, reading.DateFormat),
            double when reading.DateFormat is not null => Dates.Read(text, reading.DateFormat),
            _ => null,
        };
        return time is null ? double.NaN : Dates.ToNumber(time.Value, reading.Type);
    }
}
