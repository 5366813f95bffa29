namespace DuckDbFunctions.Functions;

/// <summary>The SQL functions. <see cref="Overload"/> has their names and parameters.</summary>
internal enum SqlFunction
{
    Quantiles,
    Quantile,
    Median,
    Report,
    Intervals,
    PerUser,
    Plan,
    Sketches,
    SketchesPerUser,
    SketchesWeighted,
    SketchQuantiles,
    SketchCount,
    SketchShare,
    SketchMerge,
}

/// <summary>What an argument means.</summary>
internal enum Parameter
{
    Value,
    Keys,
    UserId,
    Weight,
    Sketch,

    /// <summary>The x of <c>sketch_share</c>.</summary>
    Threshold,

    /// <summary>One quantile, as a number.</summary>
    Q,
    Quantiles,
    Epsilon,
    Options,
}
