using DpAggregate.Lines;

namespace DpAggregate.Requests;

/// <summary>
/// The values that an estimate can take. It follows from the options and the column's type, never from its rows.
/// </summary>
internal sealed class Domain
{
    /// <summary>0001-01-01 and 9999-12-31 in days since 1970: the dates that every client can represent.</summary>
    private const double FirstDay = -719_162;
    private const double LastDay = 2_932_896;

    private readonly double lowestEstimate;
    private readonly double highestEstimate;

    /// <param name="options">The bounds and the step.</param>
    /// <param name="kind">The column's type.</param>
    /// <param name="scale">The decimals of a DECIMAL column.</param>
    public Domain(Options options, ValueKind kind, int? scale = null)
    {
        HasLower = options.Lower is not null || kind == ValueKind.Time;
        HasUpper = options.Upper is not null || kind == ValueKind.Time;
        Lower = options.Lower ?? Lowest(kind);
        Upper = options.Upper ?? Math.Max(Lower, Highest(kind));
        Line = new DecimalLine(Lower, Upper);
        Step = options.Step ?? StepOfType(kind, scale);
        if (kind == ValueKind.Date && Step != Math.Floor(Step!.Value))
        {
            throw Options.Bad("step counts whole days for a date column, as in 'step=7'");
        }

        lowestEstimate = Lower;
        highestEstimate = Upper;
        if (Step is double size)
        {
            if (!HasMultiple(size))
            {
                throw Options.Bad(
                    "no multiple of step (1 for an integer column) lies between lower and upper. "
                        + "Write them like 'lower=0, upper=100, step=5'"
                );
            }

            lowestEstimate = FirstMultiple(size);
            highestEstimate = LastMultiple(size);
        }
    }

    public bool HasLower { get; }

    public bool HasUpper { get; }

    public double Lower { get; }

    public double Upper { get; }

    public DecimalLine Line { get; }

    /// <summary>What every estimate is a multiple of, if anything.</summary>
    public double? Step { get; }

    /// <summary>The estimate nearest to a value: within the bounds, and a multiple of any step.</summary>
    public double Nearest(double value)
    {
        double rounded = Step is double size ? Multiple(value, size, 0) : value;

        // Adding zero turns -0 into 0.
        return Math.Max(lowestEstimate, Math.Min(highestEstimate, rounded)) + 0.0;
    }

    private static double Lowest(ValueKind kind) =>
        kind switch
        {
            ValueKind.Date => FirstDay,
            ValueKind.Timestamp => FirstDay * Durations.SecondsPerDay,
            ValueKind.Duration => -Limits.LongestDuration,
            ValueKind.Time => 0,
            _ => -double.MaxValue,
        };

    private static double Highest(ValueKind kind) =>
        kind switch
        {
            ValueKind.Date => LastDay,
            ValueKind.Timestamp => ((LastDay + 1) * Durations.SecondsPerDay) - 1,
            ValueKind.Duration => Limits.LongestDuration,
            ValueKind.Time => Limits.LastTimeOfDay,
            _ => double.MaxValue,
        };

    /// <summary>
    /// The multiple nearest to a value, moved on by <paramref name="further"/> steps. It may overflow.
    /// </summary>
    private static double Multiple(double value, double size, int further)
    {
        double steps = Math.Round(value / size) + further;
        if (Math.Abs(steps) >= 1e15)
        {
            return value;
        }

        // Three steps of 0.1 are 0.3, and not 0.30000000000000004.
        double multiple = steps * size;
        return size == Math.Floor(size) || double.IsInfinity(multiple) ? multiple : Cells.ValueOf(Cells.Of(multiple));
    }

    private double? StepOfType(ValueKind kind, int? scale)
    {
        if (scale is not int decimals)
        {
            return kind is ValueKind.Whole or ValueKind.Date ? 1 : null;
        }

        // Bounds that lie between two of the column's values are still answered, with the decimals that they need.
        double unit = Decimals.ToDouble(1, -decimals);
        return HasMultiple(unit) ? unit : null;
    }

    private bool HasMultiple(double size)
    {
        double first = FirstMultiple(size);
        double last = LastMultiple(size);
        return Lower <= first && first <= last && last <= Upper;
    }

    private double FirstMultiple(double size)
    {
        double nearest = Multiple(Lower, size, 0);
        return nearest >= Lower ? nearest : Multiple(Lower, size, 1);
    }

    private double LastMultiple(double size)
    {
        double nearest = Multiple(Upper, size, 0);
        return nearest <= Upper ? nearest : Multiple(Upper, size, -1);
    }
}
