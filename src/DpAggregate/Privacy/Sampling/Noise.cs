using DpAggregate.Lines;

namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Every random choice that a mechanism makes. Given uniform bits, each sampler has exactly the distribution that it
/// states. The methods are virtual so that an audit can follow every outcome instead of sampling one.
/// </summary>
internal class Noise(RandomBits bits)
{
    /// <summary>The bits in a fraction; all fit in a double.</summary>
    public const int FractionBits = 52;

    /// <summary>Called now and then while a long draw is prepared, so that a host can stop it by throwing.</summary>
    public Action? Checkpoint { get; set; }

    public static Noise FromSystem() => new(new SystemRandomBits());

    /// <summary>
    /// An integer x with probability proportional to exp(-ε|x|), by integer arithmetic alone
    /// (Canonne, Kamath and Steinke, arXiv 2004.00010, Algorithm 2).
    /// </summary>
    public virtual long Laplace(Rate rate)
    {
        while (true)
        {
            // remainder + Denominator·wholes is geometric with ratio exp(-1/Denominator).
            ulong remainder = Below(Rate.Denominator);
            if (!BernoulliExp(remainder, Rate.Denominator))
            {
                continue;
            }

            ulong wholes = 0;
            while (BernoulliExp(1, 1))
            {
                wholes++;
            }

            long magnitude = (long)(checked(remainder + (Rate.Denominator * wholes)) / rate.Numerator);
            bool negative = Below(2) == 1;
            if (!negative || magnitude != 0)
            {
                return negative ? -magnitude : magnitude;
            }
        }
    }

    /// <summary>
    /// True with exactly this probability, however small: it compares a uniform real with it, 8 bits at a time.
    /// </summary>
    public virtual bool Bernoulli(double probability)
    {
        while (probability > 0)
        {
            probability *= 256;
            double digit = Math.Floor(probability);
            double random = (long)bits.Take(8);
            if (random != digit)
            {
                return random < digit;
            }

            probability -= digit;
        }

        return false;
    }

    /// <summary>A uniform integer from 0 to <paramref name="count"/> - 1.</summary>
    public virtual Point Uniform(Point count)
    {
        if (count.High == 0)
        {
            return Below(count.Low);
        }

        int highBits = Point.BitLength(count.High);
        while (true)
        {
            Point candidate = new(bits.Take(highBits), bits.Next());
            if (candidate < count)
            {
                return candidate;
            }
        }
    }

    /// <summary>A uniform multiple of 2^-52 in [0, 1).</summary>
    public virtual double Fraction() => (double)(long)(bits.Next() >> (64 - FractionBits)) / (1L << FractionBits);

    /// <summary>A uniform 64-bit integer.</summary>
    public ulong Priority() => bits.Next();

    /// <summary>The draw, with its centre's fraction as given.</summary>
    public virtual DrawnPoint Take(Draw draw, double fraction) => draw.Sample(fraction, this);

    /// <summary>The draw, with a fresh uniform fraction added to its centre.</summary>
    public virtual DrawnPoint TakeJittered(Draw draw) => Take(draw, Fraction());

    private ulong Below(ulong count)
    {
        int length = Point.BitLength(count - 1);
        while (true)
        {
            ulong candidate = bits.Take(length);
            if (candidate < count)
            {
                return candidate;
            }
        }
    }

    /// <summary>
    /// True with probability exp(-numerator/denominator), for a ratio of at most 1 (their Algorithm 1).
    /// </summary>
    private bool BernoulliExp(ulong numerator, ulong denominator)
    {
        ulong trials = 1;
        while (Below(checked(denominator * trials)) < numerator)
        {
            trials++;
        }

        return trials % 2 == 1;
    }
}
