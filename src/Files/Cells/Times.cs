using System.Globalization;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>Turns lengths of time and times of day into seconds. NaN stands for a cell that is neither.</summary>
internal static class Times
{
    /// <summary>
    /// A workbook's reader gives a cell that holds only a time as a moment on the day from which the workbook counts.
    /// Excel has two such days. Only the system of 1904 has negative times, which fall in 1903.
    /// </summary>
    private static readonly DateTime DayZeroOf1900 = new(1899, 12, 31);
    private static readonly DateTime DayZeroOf1904 = new(1904, 1, 1);

    private static readonly string[] TwelveHours = ["h:mm tt", "h:mm:ss.FFFFFFF tt", "h:mmtt", "h:mm:ss.FFFFFFFtt"];

    public static double Duration(string text, object? typed) =>
        typed switch
        {
            TimeSpan length => length.TotalSeconds,
            DateTime { Year: <= 1900 } time => (time - DayZeroOf1900).TotalSeconds,
            DateTime { Year: 1903 or 1904 } time => (time - DayZeroOf1904).TotalSeconds,
            _ => Durations.TryParse(text, out double seconds) ? seconds : double.NaN,
        };

    public static double TimeOfDay(string text, object? typed)
    {
        double seconds = typed is TimeSpan or DateTime ? Duration(text, typed) : Clock(text);
        return seconds is >= 0 and <= Durations.SecondsPerDay ? seconds : double.NaN;
    }

    private static double Clock(string text)
    {
        if (Durations.TryClock(text, out double seconds))
        {
            return seconds;
        }

        return TimeOnly.TryParseExact(text, TwelveHours, CultureInfo.InvariantCulture, default, out TimeOnly time)
            ? time.ToTimeSpan().TotalSeconds
            : double.NaN;
    }
}
