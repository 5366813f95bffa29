using System.Globalization;
using System.Text.RegularExpressions;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>Turns dates and times into the days and seconds that the mechanism takes.</summary>
internal static partial class Dates
{
    private const string Serial = "excel";
    private const string Serial1904 = "excel1904";

    /// <summary>9999-12-31 as Excel counts days.</summary>
    private const double LastSerial = 2_958_465;

    /// <summary>Excel counts a 29 February 1900, which never was.</summary>
    private const double FalseLeapDay = 60;

    /// <summary>None has day and month in doubt, as 01/02/2024 has.</summary>
    private static readonly string[] Days =
    [
        "yyyy-M-d",
        "yyyy/M/d",
        "yyyy.M.d",
        "yyyyMMdd",
        "d.M.yyyy",
        "d MMM yyyy",
        "d-MMM-yyyy",
        "d MMMM yyyy",
        "MMM d, yyyy",
        "MMMM d, yyyy",
    ];

    private static readonly string[] TimesOfDay =
    [
        "",
        " H:mm:ss.FFFFFFFK",
        "TH:mm:ss.FFFFFFFK",
        " H:mmK",
        "TH:mmK",
        " H:mm:ss.FFFFFFFzz",
    ];

    private static readonly string[] Formats = [.. Days.SelectMany(_ => TimesOfDay, (day, time) => day + time)];

    public static bool IsFormat(string format) =>
        IsSerial(format)
        || (format.Contains("yyyy", StringComparison.Ordinal) && format.Contains('M') && format.Contains('d'));

    /// <summary>A time with no zone counts as UTC.</summary>
    public static DateTimeOffset? Read(string text, string? format)
    {
        if (IsSerial(format))
        {
            return SerialIn(text) is double days ? FromSerial(days, format == Serial1904) : Read(text, format: null);
        }

        bool read = DateTimeOffset.TryParseExact(
            Needless().Replace(text, ""),
            format is null ? Formats : [format, Padded().Replace(format, "$1")],
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces,
            out DateTimeOffset time
        );
        return read ? time : null;
    }

    /// <summary>The number that a cell holds, if Excel could mean a day by it.</summary>
    public static double? SerialIn(string text)
    {
        const NumberStyles Unsigned = NumberStyles.AllowDecimalPoint;
        bool read = double.TryParse(text.Replace(',', '.'), Unsigned, CultureInfo.InvariantCulture, out double days);
        return read && days is >= 1 and < LastSerial + 1 ? days : null;
    }

    public static double ToNumber(DateTimeOffset time, EstimateType type) =>
        type == EstimateType.Date
            ? (time.Date - DateTime.UnixEpoch).Days
            : (time.UtcDateTime - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond / 1e6;

    private static bool IsSerial(string? format) => format is Serial or Serial1904;

    private static DateTimeOffset? FromSerial(double days, bool from1904)
    {
        DateTimeOffset dayZero = new(1899, 12, days < FalseLeapDay ? 31 : 30, 0, 0, 0, TimeSpan.Zero);
        if (from1904)
        {
            dayZero = new DateTimeOffset(1904, 1, 1, 0, 0, 0, TimeSpan.Zero);
        }
        else if (Math.Floor(days) == FalseLeapDay)
        {
            return null;
        }

        // Excel keeps times to the millisecond.
        TimeSpan since = TimeSpan.FromMilliseconds((long)Math.Round(days * TimeSpan.MillisecondsPerDay));
        return since <= DateTimeOffset.MaxValue - dayZero ? dayZero + since : null;
    }

    /// <summary>Digits finer than .NET reads, and a zone that is assumed anyway.</summary>
    [GeneratedRegex(@"(?<=:[0-9]{2}\.[0-9]{7})[0-9]+| UTC\z")]
    private static partial Regex Needless();

    /// <summary>People write MM/dd for dates that have no leading zeros too.</summary>
    [GeneratedRegex(@"\b([MdHh])\1\b")]
    private static partial Regex Padded();
}
