using DpAggregate.Lines;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>
/// All quantiles in one exponential mechanism. A list of m points cuts the rows into m + 1 parts, and its weight is its
/// prior (<see cref="FramePrior"/>) times each part's weight (<see cref="Part"/>). One more row enters exactly one
/// part.
/// </summary>
internal sealed class Joint : Mechanism
{
    /// <summary>
    /// Rounding adds at most this times 1 + ε to ε, within the next two limits. Privacy depends on it.
    /// </summary>
    public const double RoundingEpsilon = 5e-7;

    public const int MostEstimates = 200;

    /// <summary>The most that m·(n + 1) may be. The tables of one pass then take 128 MB.</summary>
    public const int MostEntries = 1 << 22;

    private readonly double[] quantiles;
    private readonly Part[] parts;
    private readonly FramePrior prior;

    /// <param name="quantiles">Distinct and ascending.</param>
    /// <param name="noisyCount">ñ, which is public by now.</param>
    /// <param name="epsilon">The most that one row changes a list's weight, as a logarithm.</param>
    /// <param name="prior">For lists of this length.</param>
    public Joint(double[] quantiles, double noisyCount, double epsilon, FramePrior prior)
    {
        Proof.NeedsQuantiles(quantiles);
        Proof.Needs(quantiles.Length <= MostEstimates, "a joint draw has too many quantiles");
        Proof.Needs(quantiles.Length == prior.Estimates, "a prior is for lists of another length");
        Proof.Needs(epsilon > 0, "a joint draw has no ε");
        this.quantiles = quantiles;
        this.prior = prior;
        Epsilon = epsilon;
        parts = new Part[quantiles.Length + 1];
        for (int part = 0; part < parts.Length; part++)
        {
            double from = part == 0 ? 0 : quantiles[part - 1];
            double to = part == quantiles.Length ? 1 : quantiles[part];
            parts[part] = new Part((to - from) * noisyCount, epsilon);
        }
    }

    public double Epsilon { get; }

    public override PointRange Range => prior.Line;

    public override Budget Cost => Budget.Pure(Epsilon + (RoundingEpsilon * (1 + Epsilon)));

    /// <summary>The true count is above this with a chance under e^-100. Privacy depends on it.</summary>
    public static double MostRows(double noisyCount, Rate countRate) => noisyCount + (100 / countRate.Epsilon);

    public override Mechanism For(long noisyCount, Rate countRate)
    {
        // A group that did not fit would fail, and so show its true count.
        double count = Math.Max(1, noisyCount);
        Proof.Needs(Fits(MostRows(count, countRate)), "a joint draw may not fit in memory");
        return new Joint(quantiles, count, Epsilon, prior);
    }

    public override Pending Start(long count, Noise noise) =>
        Fits(count)
            ? new Pending([new RankRange(0, count)], column => Sample(column, noise))
            : throw new InvalidOperationException("the group does not fit the memory that mechanism=joint may use.");

    public FrameSampler SamplerFor(IPointColumn column, Action? checkpoint = null) =>
        new(parts, prior, PointArray.Of(column), checkpoint);

    private bool Fits(double rows) => quantiles.Length * (rows + 1) <= MostEntries;

    private Point[] Sample(IPointColumn column, Noise noise)
    {
        using FrameSampler sampler = SamplerFor(column, noise.Checkpoint);
        while (true)
        {
            if (sampler.TrySample(noise) is Point[] list)
            {
                return list;
            }
        }
    }
}
