using System.Globalization;

namespace DpSqlQuantiles.Cli.Output;

/// <summary>Turns the days and seconds of the mechanism back into what people write.</summary>
internal static class EstimateCells
{
    /// <summary>An estimate as a cell of a result.</summary>
    public static object Show(double estimate, EstimateType type) =>
        type switch
        {
            EstimateType.Number => estimate,
            EstimateType.Date => Spell(DateTime.UnixEpoch.AddDays(estimate), "yyyy-MM-dd"),
            EstimateType.Timestamp => Spell(Moment(estimate), "yyyy-MM-dd HH:mm:ss.FFFFFF"),
            EstimateType.Time => Clock(estimate, hourDigits: "00"),
            _ => Clock(estimate, hourDigits: "0"),
        };

    /// <summary>
    /// A group's key as it is shown. In a table with sketches, a real key that reads like the label of a total or of a
    /// pool gets a backslash before it.
    /// </summary>
    public static string? Key(GroupEstimates group, int column, QuantileResult result)
    {
        string? key = group.Keys[column];
        bool looksLikeALabel = result.HasSketches && key?.TrimStart('\\') is "(all)" or "(other)";
        return looksLikeALabel && group.KeyKinds[column] == KeyKind.Value ? $"\\{key}" : key;
    }

    private static string Spell(DateTime time, string format) => time.ToString(format, CultureInfo.InvariantCulture);

    private static DateTime Moment(double seconds)
    {
        long ticks = (long)((decimal)seconds * TimeSpan.TicksPerSecond);
        return DateTime.UnixEpoch.AddTicks(Math.Min(ticks, (DateTime.MaxValue - DateTime.UnixEpoch).Ticks));
    }

    /// <summary>Such as 1:23:45.5. The hours may pass 24.</summary>
    private static string Clock(double seconds, string hourDigits)
    {
        decimal length = Math.Round(Math.Abs((decimal)seconds), 6);
        string sign = seconds < 0 && length > 0 ? "-" : "";
        string hours = Math.Floor(length / 3600).ToString(hourDigits, CultureInfo.InvariantCulture);
        decimal minutes = Math.Floor(length % 3600 / 60);
        return string.Create(CultureInfo.InvariantCulture, $"{sign}{hours}:{minutes:00}:{length % 60:00.######}");
    }
}
