namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Discrete Laplace noise at several rates, in which each is made from the next finer one and fresh noise. Seeing the
/// first k thus costs no more than seeing the k-th (noise reduction: Koufogiannis, Han and Pappas, arXiv 1504.00429).
/// </summary>
internal sealed class NoiseLadder
{
    /// <summary>
    /// What rounding down the chances to keep adds to the logarithm of a tail, at most, within the next two limits.
    /// Privacy depends on all three.
    /// </summary>
    public const double LogTailSlack = 1e-6;
    private const int MostRates = 100;
    private const double LeastGrowth = 1.1;

    /// <summary>Far more than the error in computing a chance, so that it is never too high.</summary>
    private const double RoundedDown = 1 - 1e-10;

    private readonly Rate[] rates;

    /// <summary>The chance that a rung keeps the noise of the next: the ratio of their variances.</summary>
    private readonly double[] keeps;

    /// <param name="rates">Ascending.</param>
    public NoiseLadder(Rate[] rates)
    {
        Proof.Needs(rates.Length <= MostRates, "the gate has too many counts");
        this.rates = rates;
        keeps = new double[rates.Length - 1];
        for (int rung = 0; rung < keeps.Length; rung++)
        {
            bool grows = rates[rung + 1].Epsilon >= LeastGrowth * rates[rung].Epsilon;
            Proof.Needs(grows, "the gate's rates are too close together");
            double ratio = Math.Exp(LogDeviation(rates[rung + 1]) - LogDeviation(rates[rung]));
            keeps[rung] = ratio * ratio * RoundedDown;
        }
    }

    /// <summary>For each rate, Laplace noise at that rate, plus independent noise that is nearly always 0.</summary>
    public long[] Sample(Noise noise)
    {
        long[] noises = new long[rates.Length];
        noises[keeps.Length] = noise.Laplace(rates[keeps.Length]);
        for (int rung = keeps.Length - 1; rung >= 0; rung--)
        {
            noises[rung] = noises[rung + 1] + (noise.Bernoulli(keeps[rung]) ? 0 : noise.Laplace(rates[rung]));
        }

        return noises;
    }

    /// <summary>ln(√α/(1 - α)) for α = e^-ε. The variance is twice the square of that ratio.</summary>
    private static double LogDeviation(Rate rate) => (-rate.Epsilon / 2) - TailBounds.LogOneMinusExp(rate.Epsilon);
}
