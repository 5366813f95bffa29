namespace DpAggregate;

/// <summary>A quantile, count or share that was read from sketches, with an interval that holds on any data.</summary>
public readonly struct SketchEstimate
{
    /// <summary>An interval that is widened to hold its estimate still holds the true value.</summary>
    internal SketchEstimate(double estimate, double? low, double? high)
    {
        Estimate = estimate;
        Low = low > estimate ? estimate : low;
        High = high < estimate ? estimate : high;
    }

    /// <summary>The estimate.</summary>
    public double Estimate { get; }

    /// <summary>The lower end. Only a quantile's can be null, if there are too few rows to close that side.</summary>
    public double? Low { get; }

    /// <summary>The upper end, likewise.</summary>
    public double? High { get; }
}
