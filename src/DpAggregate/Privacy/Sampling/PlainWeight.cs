namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// A weight in one double, which is several times quicker than a <see cref="Weight"/>. It is as precise only where
/// every result is certain to be 0 or at least e^<see cref="LeastLog"/>.
/// </summary>
internal readonly struct PlainWeight(double value) : IWeight<PlainWeight>
{
    /// <summary>A double starts to lose bits below e^-708. Privacy depends on it.</summary>
    public const double LeastLog = -690;

    private readonly double value = value;

    public PlainWeight Add(PlainWeight other) => new(value + other.value);

    public PlainWeight Multiply(PlainWeight other) => new(value * other.value);

    public PlainWeight Multiply(double factor) => new(value * factor);

    public Weight ToWeight() => Weight.Of(value);

    public PlainWeight From(Weight weight) => new(weight.ToDouble());
}
