namespace DpAggregate.Privacy.Sampling;

/// <summary>The ε of discrete Laplace noise, P(x) ∝ exp(-ε|x|), as an exact fraction.</summary>
internal readonly struct Rate
{
    /// <summary>
    /// Fine enough that the smallest ε in use loses under a millionth, and coarse enough that the largest fits.
    /// </summary>
    public const ulong Denominator = 1UL << 44;

    private Rate(ulong numerator) => Numerator = numerator;

    public ulong Numerator { get; }

    public double Epsilon => (double)Numerator / Denominator;

    public double StandardDeviation => Math.Sqrt(2 * Math.Exp(-Epsilon)) / (1 - Math.Exp(-Epsilon));

    /// <summary>Rounds down, so that the noise never spends more than it was given.</summary>
    public static Rate AtMost(double epsilon) =>
        epsilon is >= 1.0 / Denominator and <= 1000
            ? new Rate((ulong)(epsilon * Denominator))
            : throw new ArgumentOutOfRangeException(nameof(epsilon));
}
