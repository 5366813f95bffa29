using System.Globalization;

namespace DpAggregate.Requests;

/// <summary>The checked contents of an options string.</summary>
internal sealed class Options
{
    public const double DefaultDelta = 1e-10;
    public const double DefaultConfidence = 0.95;

    public static readonly string[] Names =
    [
        "lower",
        "upper",
        "step",
        "delta",
        "neighbors",
        "mechanism",
        "max_rows",
        "bins",
        "confidence",
        "population",
        "other",
        "max_weight",
        "tails",
    ];

    private static readonly string[] DateFormats =
    [
        "yyyy-MM-dd",
        "yyyy-MM-dd HH:mmK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFzz",
        "yyyy-MM-ddTHH:mmK",
        "yyyy-MM-ddTHH:mm:ss.FFFFFFFK",
        "yyyy-MM-ddTHH:mm:ss.FFFFFFFzz",
    ];

    private Options() { }

    public double? Lower { get; private set; }

    public double? Upper { get; private set; }

    public double? Step { get; private set; }

    public double Delta { get; private set; } = DefaultDelta;

    public bool Substitute { get; private set; }

    public string Mechanism { get; private set; } = MechanismNames.Auto;

    public int? MaxRows { get; private set; }

    public int? Bins { get; private set; }

    public double? Confidence { get; private set; }

    public bool? Population { get; private set; }

    public string? Other { get; private set; }

    public double? MaxWeight { get; private set; }

    /// <summary>Whether an estimate that may be far from its quantile is left out.</summary>
    public bool NullTails { get; private set; }

    public static Options Parse(string? text, ValueKind kind)
    {
        Options options = new();
        foreach (KeyValuePair<string, string> pair in Pairs(text))
        {
            options.Set(pair.Key, pair.Value, kind);
        }

        options.CheckTogether(kind);
        return options;
    }

    /// <summary>The options as known, lower-case names with their unchecked values, sorted by name.</summary>
    public static SortedList<string, string> Pairs(string? text)
    {
        if (text is null || text.Length > Limits.OptionsLength)
        {
            throw Bad(
                "must be text of at most 1,000 characters, and not NULL. "
                    + "Write them like 'lower=0, upper=1e6', or '' for none"
            );
        }

        SortedList<string, string> pairs = new(StringComparer.Ordinal);
        string[] entries = text.Split(',');
        for (int i = 0; i < entries.Length; i++)
        {
            string[] sides = entries[i].Split('=');
            string name = sides[0].Trim().ToLowerInvariant();
            if (sides.Length == 1 && name.Length == 0)
            {
                continue;
            }

            if (sides.Length != 2)
            {
                throw Bad(
                    $"entry {i + 1} is not name=value. "
                        + "Write them like 'lower=0.5, upper=1e6', with no comma inside a number"
                );
            }

            if (Array.IndexOf(Names, name) < 0)
            {
                string nearest = name switch
                {
                    "min" or "minimum" => "lower",
                    "max" or "maximum" => "upper",
                    _ => Text.Nearest(name, Names),
                };
                throw Bad(
                    $"entry {i + 1} is an unknown option. Did you mean '{nearest}'? "
                        + $"The options are {string.Join(", ", Names)}, as in 'lower=0, upper=1e6'"
                );
            }

            if (pairs.ContainsKey(name))
            {
                throw Bad($"{name} is given twice. Give each once, as in 'lower=0, upper=1e6'");
            }

            pairs.Add(name, Unquoted(sides[1].Trim()));
        }

        return pairs;
    }

    public Options WithDelta(double delta)
    {
        Options other = (Options)MemberwiseClone();
        other.Delta = delta;
        return other;
    }

    public static DpArgumentException Bad(string cause) => new($"options: {cause}.");

    /// <summary>In SQL a date or a length of time is quoted, so people quote it here too.</summary>
    private static string Unquoted(string value)
    {
        bool quoted = value.Length >= 2 && value[0] is '\'' or '"' && value[value.Length - 1] == value[0];
        return quoted ? value.Substring(1, value.Length - 2) : value;
    }

    public static double Bound(string name, string value, ValueKind kind) =>
        kind switch
        {
            ValueKind.Date or ValueKind.Timestamp => DateBound(name, value, kind),
            ValueKind.Duration => DurationBound(name, value),
            ValueKind.Time => TimeBound(name, value),
            _ => NumberBound(name, value),
        };

    private static double NumberBound(string name, string value) =>
        Text.TryNumber(value, out double number)
            ? number
            : throw Bad($"{name} must be a finite number, as in '{name}=100'");

    private static double DurationBound(string name, string value) =>
        Durations.TryParse(value, out double seconds) && Math.Abs(seconds) <= Limits.LongestDuration
            ? seconds
            : throw Bad(
                $"{name} must be a length of time of at most 10,000 years for this column, "
                    + $"as in '{name}=5 minutes' or '{name}=1:30:00'"
            );

    private static double TimeBound(string name, string value) =>
        Durations.TryParse(value, out double seconds) && seconds is >= 0 and <= Durations.SecondsPerDay
            ? Math.Min(seconds, Limits.LastTimeOfDay)
            : throw Bad($"{name} must be a time from 00:00 to 24:00 for this column, as in '{name}=08:30'");

    private static double DateBound(string name, string value, ValueKind kind)
    {
        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        if (!DateTime.TryParseExact(value, DateFormats, CultureInfo.InvariantCulture, Utc, out DateTime time))
        {
            throw Bad(
                $"{name} must be an ISO date or time for this column, "
                    + $"as in '{name}=2020-01-31' or '{name}=2020-01-31 08:30:00'"
            );
        }

        long ticks = time.Ticks - new DateTime(1970, 1, 1).Ticks;
        return (double)ticks / (kind == ValueKind.Date ? TimeSpan.TicksPerDay : TimeSpan.TicksPerSecond);
    }

    /// <summary>In the column's own unit, which is days for dates and seconds for every other kind of time.</summary>
    private static double StepSize(string value, ValueKind kind)
    {
        if (Text.TryNumber(value, out double number) && number > 0)
        {
            return number;
        }

        if (kind is ValueKind.Real or ValueKind.Whole)
        {
            throw Bad("step must be a positive number, as in 'step=100'");
        }

        if (!Durations.TryParse(value, out double seconds) || seconds <= 0)
        {
            string example = kind == ValueKind.Date ? "1 week" : "5 minutes";
            throw Bad($"step must be a positive number or length of time, as in 'step={example}'");
        }

        return kind == ValueKind.Date ? seconds / Durations.SecondsPerDay : seconds;
    }

    private static int Count(string name, string value, int largest) =>
        Text.TryNumber(value, out double number) && number >= 1 && number <= largest && number == Math.Floor(number)
            ? (int)number
            : throw Bad(
                $"{name} must be a whole number from 1 to {largest.ToString("N0", CultureInfo.InvariantCulture)}, "
                    + $"as in '{name}=10'"
            );

    private static string Choice(string name, string value, string[] choices)
    {
        string choice = value.ToLowerInvariant();
        return Array.IndexOf(choices, choice) >= 0
            ? choice
            : throw Bad(
                $"{name} must be one of {string.Join(", ", choices)}, as in '{name}={Text.Nearest(choice, choices)}'"
            );
    }

    private void Set(string name, string value, ValueKind kind)
    {
        switch (name)
        {
            case "lower":
                Lower = Bound(name, value, kind);
                break;
            case "upper":
                Upper = Bound(name, value, kind);
                break;
            case "step":
                Step = StepSize(value, kind);
                break;
            case "delta":
                Delta =
                    Text.TryNumber(value, out double delta) && delta is >= 0 and < 1
                        ? delta
                        : throw Bad("delta must be at least 0 and below 1, as in 'delta=1e-10'");
                break;
            case "neighbors":
                Substitute = Choice(name, value, ["add_remove", "substitute"]) == "substitute";
                break;
            case "mechanism":
                Mechanism = Choice(name, value, MechanismNames.All);
                break;
            case "max_rows":
                MaxRows = Count(name, value, Limits.RowsPerUser);
                break;
            case "confidence":
                Confidence =
                    Text.TryNumber(value, out double confidence) && confidence is >= 0.5 and <= 0.9999
                        ? confidence
                        : throw Bad("confidence must be a number from 0.5 to 0.9999, as in 'confidence=0.95'");
                break;
            case "tails":
                NullTails = Choice(name, value, ["estimate", "null"]) == "null";
                break;
            case "population":
                Population = Choice(name, value, ["true", "false"]) == "true";
                break;
            case "other":
                Other = value;
                break;
            case "max_weight":
                MaxWeight =
                    Text.TryNumber(value, out double weight) && weight is >= 1e-30 and <= 1e30
                        ? weight
                        : throw Bad("max_weight must be a number from 1e-30 to 1e30, as in 'max_weight=500'");
                break;
            default:
                Bins = Count(name, value, Limits.Bins);
                break;
        }
    }

    private void CheckTogether(ValueKind kind)
    {
        if (Lower > Upper)
        {
            throw Bad("lower is above upper. Write them like 'lower=0, upper=100'");
        }

        bool histogram = Mechanism == MechanismNames.Histogram;
        bool bounded = kind == ValueKind.Time || (Lower is not null && Upper is not null);
        if (histogram != Bins.HasValue || (histogram && !bounded))
        {
            throw Bad(
                "mechanism=histogram, bins and both bounds go together, "
                    + "as in 'mechanism=histogram, lower=0, upper=100, bins=200'"
            );
        }

        if (Mechanism == MechanismNames.RecursiveZcdp && Delta == 0)
        {
            throw Bad(
                "mechanism=recursive_zcdp needs a delta above 0, as in 'delta=1e-10'. "
                    + "For delta=0 use mechanism=recursive"
            );
        }
    }
}
