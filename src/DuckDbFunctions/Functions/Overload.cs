using DuckDbFunctions.Hosts;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>What a function returns, and with it which parameters it has.</summary>
internal enum Shape
{
    Quantiles,
    Quantile,
    Median,
    Report,
    Intervals,
    PerUser,
    Plan,
}

/// <summary>One signature of a SQL function.</summary>
/// <param name="Shape">The function.</param>
/// <param name="Value">The type of its first parameter.</param>
/// <param name="TakesList">Whether the quantiles are a list of numbers, and not text.</param>
/// <param name="TakesOptions">Whether the last parameter is the options.</param>
internal sealed record Overload(Shape Shape, TypeId Value, bool TakesList, bool TakesOptions)
{
    /// <summary>
    /// Every number goes to <c>ANY</c>, which is the only way to see a DECIMAL's scale. DuckDB prefers it to any cast,
    /// so each type that gives something other than a DOUBLE needs an overload of its own.
    /// </summary>
    private static readonly TypeId[] ValueTypes =
    [
        TypeId.Any,
        TypeId.Date,
        TypeId.Timestamp,
        TypeId.TimestampS,
        TypeId.TimestampMs,
        TypeId.TimestampNs,
        TypeId.TimestampTz,
        TypeId.Time,
        TypeId.Interval,
        .. HostVersion.IsTwo(HostVersion.Current) ? [TypeId.TimestampTzNs] : Array.Empty<TypeId>(),
    ];

    public string Name =>
        Shape switch
        {
            Shape.Quantiles => "dp_quantiles",
            Shape.Quantile => "dp_quantile",
            Shape.Median => "dp_median",
            Shape.Report => "dp_quantiles_report",
            Shape.Intervals => "dp_quantiles_interval",
            Shape.PerUser => "dp_quantiles_per_user",
            _ => "dp_quantiles_plan",
        };

    /// <summary>The type of one estimate.</summary>
    public TypeId Estimate =>
        Value switch
        {
            TypeId.Any => TypeId.Double,
            TypeId.TimestampS or TypeId.TimestampMs or TypeId.TimestampNs => TypeId.Timestamp,
            TypeId.TimestampTzNs => TypeId.TimestampTz,
            _ => Value,
        };

    public int EpsilonColumn =>
        Shape switch
        {
            Shape.Median => 1,
            Shape.PerUser => 3,
            _ => 2,
        };

    public IEnumerable<SqlType> Parameters()
    {
        yield return Value;
        if (Shape == Shape.PerUser)
        {
            yield return TypeId.Any;
        }

        if (Shape == Shape.Quantile)
        {
            yield return TypeId.Double;
        }
        else if (Shape != Shape.Median)
        {
            yield return TakesList ? SqlType.ListOf(TypeId.Double) : TypeId.Varchar;
        }

        yield return TypeId.Double;
        if (TakesOptions)
        {
            yield return TypeId.Varchar;
        }
    }

    public static Overload[] Of(Shape shape) =>
        [
            .. from value in shape == Shape.Plan ? [TypeId.Double] : ValueTypes
            from takesList in (bool[])(shape is Shape.Quantile or Shape.Median ? [false] : [false, true])
            from takesOptions in (bool[])[false, true]
            select new Overload(shape, value, takesList, takesOptions),
        ];
}
