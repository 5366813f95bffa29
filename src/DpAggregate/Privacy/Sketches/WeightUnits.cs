namespace DpAggregate.Privacy.Sketches;

/// <summary>Turns a survey weight into a whole number from 0 to <see cref="PerCap"/>, whatever the cap is.</summary>
internal sealed class WeightUnits(double cap)
{
    /// <summary>G: the most that one row adds to a count. Privacy needs only that no row adds more.</summary>
    public const int PerCap = 1024;

    public double Cap { get; } = cap;

    /// <summary>NaN and negative weights count as 0.</summary>
    public long Of(double weight)
    {
        double share = weight / Cap;
        return share > 0 ? (long)((Math.Min(share, 1) * PerCap) + 0.5) : 0;
    }
}
