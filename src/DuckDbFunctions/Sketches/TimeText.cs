using DuckDbFunctions.Native;
using static System.FormattableString;

namespace DuckDbFunctions.Sketches;

/// <summary>Writes dates and times as DuckDB does, over their whole range, which is wider than .NET's.</summary>
internal static class TimeText
{
    /// <summary>The Gregorian calendar repeats after 400 years.</summary>
    private const int DaysIn400Years = 146_097;
    private const long SecondsPerDay = 86_400;

    /// <param name="days">Days since 1970.</param>
    public static string Date(long days)
    {
        if (days is int.MaxValue or -int.MaxValue)
        {
            return days > 0 ? "infinity" : "-infinity";
        }

        (long cycles, long rest) = Math.DivRem(days, DaysIn400Years);
        DateTime date = DateTime.UnixEpoch.AddDays(rest);
        long year = date.Year + (400 * cycles);
        return year > 0
            ? Invariant($"{year:0000}-{date.Month:00}-{date.Day:00}")
            : Invariant($"{1 - year:0000}-{date.Month:00}-{date.Day:00} (BC)");
    }

    /// <param name="ticks">The time since 1970.</param>
    /// <param name="decimals">A tick is this decimal place of a second.</param>
    /// <param name="zone">What follows the time.</param>
    public static string Timestamp(long ticks, int decimals, string zone = "")
    {
        if (ticks is long.MaxValue or -long.MaxValue)
        {
            return ticks > 0 ? "infinity" : "-infinity";
        }

        long ticksPerDay = SecondsPerDay * TicksPerSecond(decimals);
        (long days, long rest) = Math.DivRem(ticks, ticksPerDay);
        (days, rest) = rest < 0 ? (days - 1, rest + ticksPerDay) : (days, rest);
        return $"{Date(days)} {Clock(rest, decimals)}{zone}";
    }

    /// <summary>Hours, minutes and seconds, with as many decimals as are not zero.</summary>
    public static string Clock(long ticks, int decimals)
    {
        (long seconds, long fraction) = Math.DivRem(ticks, TicksPerSecond(decimals));
        (seconds, fraction) = (Math.Abs(seconds), Math.Abs(fraction));
        string clock = Invariant(
            $"{(ticks < 0 ? "-" : "")}{seconds / 3600:00}:{seconds / 60 % 60:00}:{seconds % 60:00}"
        );
        return fraction == 0 ? clock : $"{clock}.{Invariant($"{fraction}").PadLeft(decimals, '0').TrimEnd('0')}";
    }

    public static string Of(NativeInterval interval)
    {
        (int Count, string Unit)[] units =
        [
            (interval.Months / 12, "year"),
            (interval.Months % 12, "month"),
            (interval.Days, "day"),
        ];
        List<string> parts =
        [
            .. units
                .Where(part => part.Count != 0)
                .Select(part => Invariant($"{part.Count} {part.Unit}{(part.Count is 1 or -1 ? "" : "s")}")),
        ];
        if (interval.Microseconds != 0 || parts.Count == 0)
        {
            parts.Add(Clock(interval.Microseconds, decimals: 6));
        }

        return string.Join(' ', parts);
    }

    private static long TicksPerSecond(int decimals) => (long)Math.Pow(10, decimals);
}
