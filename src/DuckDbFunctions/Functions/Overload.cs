using DuckDbFunctions.Hosts;
using DuckDbFunctions.Native;
using DuckDbFunctions.Sketches;
using static DuckDbFunctions.Functions.Parameter;

namespace DuckDbFunctions.Functions;

/// <summary>One signature of a SQL function.</summary>
/// <param name="Function">The function.</param>
/// <param name="ValueType">The type of the values, whether they come as a column or inside a sketch.</param>
/// <param name="TakesList">Whether the quantiles are a list of numbers, and not text.</param>
/// <param name="TakesOptions">Whether the options follow the other parameters.</param>
internal sealed record Overload(SqlFunction Function, TypeId ValueType, bool TakesList, bool TakesOptions)
{
    private static readonly Dictionary<SqlFunction, (string Name, Parameter[] Required)> Signatures = new()
    {
        [SqlFunction.Quantiles] = ("dp_quantiles", [Value, Quantiles, Epsilon]),
        [SqlFunction.Quantile] = ("dp_quantile", [Value, Q, Epsilon]),
        [SqlFunction.Median] = ("dp_median", [Value, Epsilon]),
        [SqlFunction.Report] = ("dp_quantiles_report", [Value, Quantiles, Epsilon]),
        [SqlFunction.Intervals] = ("dp_quantiles_interval", [Value, Quantiles, Epsilon]),
        [SqlFunction.PerUser] = ("dp_quantiles_per_user", [Value, UserId, Quantiles, Epsilon]),
        [SqlFunction.Plan] = ("dp_quantiles_plan", [Value, Quantiles, Epsilon]),
        [SqlFunction.Sketches] = ("dp_sketches", [Value, Keys, Epsilon]),
        [SqlFunction.SketchesPerUser] = ("dp_sketches_per_user", [Value, Keys, UserId, Epsilon]),
        [SqlFunction.SketchesWeighted] = ("dp_sketches_weighted", [Value, Keys, Weight, Epsilon]),
        [SqlFunction.SketchQuantiles] = ("sketch_quantiles", [Sketch, Quantiles]),
        [SqlFunction.SketchCount] = ("sketch_count", [Sketch]),
        [SqlFunction.SketchShare] = ("sketch_share", [Sketch, Threshold]),
        [SqlFunction.SketchMerge] = ("sketch_merge", [Sketch]),
    };

    /// <summary>
    /// Every number goes to <c>ANY</c>, which is the only way to see a DECIMAL's scale. DuckDB prefers it to any cast,
    /// so each type that gives something other than a DOUBLE needs an overload of its own.
    /// </summary>
    private static readonly TypeId[] SketchTypes =
    [
        TypeId.Any,
        TypeId.Date,
        TypeId.Timestamp,
        TypeId.TimestampTz,
        TypeId.Time,
        TypeId.Interval,
    ];

    /// <summary>A column may also hold timestamps in other units, which give the ordinary ones.</summary>
    private static readonly TypeId[] ColumnTypes =
    [
        .. SketchTypes,
        TypeId.TimestampS,
        TypeId.TimestampMs,
        TypeId.TimestampNs,
        .. HostVersion.IsTwo(HostVersion.Current) ? [TypeId.TimestampTzNs] : Array.Empty<TypeId>(),
    ];

    public string Name => Signatures[Function].Name;

    public bool MakesSketches => Function is >= SqlFunction.Sketches and <= SqlFunction.SketchesWeighted;

    public bool ReadsSketches => Function is >= SqlFunction.SketchQuantiles and <= SqlFunction.SketchMerge;

    /// <summary>The type of one estimate.</summary>
    public TypeId Estimate =>
        ValueType switch
        {
            TypeId.Any => TypeId.Double,
            TypeId.TimestampS or TypeId.TimestampMs or TypeId.TimestampNs => TypeId.Timestamp,
            TypeId.TimestampTzNs => TypeId.TimestampTz,
            _ => ValueType,
        };

    private Parameter[] Required => Signatures[Function].Required;

    public static Overload[] Of(SqlFunction function)
    {
        Parameter[] required = Signatures[function].Required;
        TypeId[] types = function switch
        {
            SqlFunction.Plan => [TypeId.Double],
            SqlFunction.SketchCount => [TypeId.Any],
            _ => required[0] == Sketch ? SketchTypes : ColumnTypes,
        };
        bool[] listForms = required.Contains(Quantiles) ? [false, true] : [false];
        bool[] optionForms = function == SqlFunction.SketchMerge ? [false] : [false, true];
        return
        [
            .. from type in types
            from takesList in listForms
            from takesOptions in optionForms
            select new Overload(function, type, takesList, takesOptions),
        ];
    }

    /// <summary>The parameter's position, or null if this overload does not have it.</summary>
    public int? ColumnOf(Parameter parameter)
    {
        if (parameter == Options)
        {
            return TakesOptions ? Required.Length : null;
        }

        int column = Array.IndexOf(Required, parameter);
        return column >= 0 ? column : null;
    }

    public IEnumerable<SqlType> Parameters() => (TakesOptions ? Required.Append(Options) : Required).Select(TypeOf);

    private SqlType TypeOf(Parameter parameter) =>
        parameter switch
        {
            Value => ValueType,
            Keys or UserId => TypeId.Any,
            Sketch => ValueType == TypeId.Any ? TypeId.Any : SketchStruct.TypeFor(ValueType),
            Threshold => Estimate,
            Quantiles => TakesList ? SqlType.ListOf(TypeId.Double) : TypeId.Varchar,
            Options => TypeId.Varchar,
            _ => TypeId.Double,
        };
}
