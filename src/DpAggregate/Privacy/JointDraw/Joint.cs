using DpAggregate.Lines;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>
/// All quantiles in one exponential mechanism. The prior picks a tiling, one of its frames, and m points of that frame.
/// The points cut the rows into m + 1 parts, and the list's weight is the prior times each part's
/// (<see cref="Quota"/>). One more row enters exactly one part.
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

    /// <summary>Tilings are weighed until the rest can add at most this share. It affects speed alone.</summary>
    private const double NegligibleTilings = 1.0 / 16;

    /// <summary>A frame that can add at most this share is put off. It affects speed alone.</summary>
    private const double NegligibleFrame = 1.0 / (1 << 14);

    private readonly double[] quantiles;
    private readonly double noisyCount;
    private readonly Quota[] quotas;
    private readonly Tiling[] tilings;

    /// <param name="quantiles">Distinct and ascending.</param>
    /// <param name="noisyCount">ñ, which is public by now.</param>
    /// <param name="epsilon">What one row may cost.</param>
    /// <param name="tilings">From the widest frames to the narrowest.</param>
    public Joint(double[] quantiles, double noisyCount, double epsilon, Tiling[] tilings)
    {
        Proof.NeedsQuantiles(quantiles);
        Proof.Needs(quantiles.Length <= MostEstimates, "a joint draw has too many quantiles");
        this.quantiles = quantiles;
        this.noisyCount = noisyCount;
        this.tilings = tilings;
        Epsilon = epsilon;
        quotas = new Quota[quantiles.Length + 1];
        for (int part = 0; part < quotas.Length; part++)
        {
            double from = part == 0 ? 0 : quantiles[part - 1];
            double to = part == quantiles.Length ? 1 : quantiles[part];
            quotas[part] = new Quota((to - from) * noisyCount, epsilon);
        }
    }

    public double Epsilon { get; }

    private int Estimates => quotas.Length - 1;

    public override Budget Cost => Budget.Pure(Epsilon + (RoundingEpsilon * (1 + Epsilon)));

    /// <summary>The true count is above this with a chance under e^-100. Privacy depends on it.</summary>
    public static double MostRows(double noisyCount, Rate countRate) => noisyCount + (100 / countRate.Epsilon);

    public override Mechanism For(long noisyCount, Rate countRate)
    {
        // A group that did not fit would fail, and so show its true count.
        double count = Math.Max(1, noisyCount);
        Proof.Needs(Estimates * (MostRows(count, countRate) + 1) <= MostEntries, "a joint draw may not fit in memory");
        return count == this.noisyCount ? this : new Joint(quantiles, count, Epsilon, tilings);
    }

    public override Pending Start(long count, Noise noise)
    {
        if (Estimates * (count + 1) > MostEntries)
        {
            throw new InvalidOperationException("the group does not fit the memory that mechanism=joint may use.");
        }

        return new Pending([new RankRange(0, count)], column => Sample(PointArray.Of(column), noise));
    }

    /// <summary>
    /// Narrow frames, and those that miss many rows, seldom matter. So at first an upper bound stands in for them. If
    /// the bound is picked they are weighed, and get exactly their share of it. Whatever they do not use goes to a new
    /// pick among all frames.
    /// </summary>
    private Point[] Sample(PointArray rows, Noise noise)
    {
        using WeighedFrames heavy = new(quotas, rows, noise.Checkpoint);
        List<Frame> putOff = [];
        Weight putOffBound = default;
        Weight narrowBound;
        int next = 0;
        do
        {
            putOffBound += WeighOrPutOff(tilings[next++].Frames(rows), heavy, putOff);
            narrowBound = BoundFrom(next, rows);
        } while (!narrowBound.IsAtMost(heavy.Total * NegligibleTilings));

        Weight bound = putOffBound + narrowBound;
        if (Choice.IsFirst(heavy.Total, bound, noise))
        {
            return heavy.Sample(noise);
        }

        using WeighedFrames light = new(quotas, rows, noise.Checkpoint);
        putOff.ForEach(light.Add);
        while (next < tilings.Length)
        {
            tilings[next++].Frames(rows).ForEach(light.Add);
        }

        bool isLight = (light.Total / bound).Happens(noise) || Choice.IsFirst(light.Total, heavy.Total, noise);
        return (isLight ? light : heavy).Sample(noise);
    }

    /// <summary>Returns at least the weight of the frames that it put off.</summary>
    private Weight WeighOrPutOff(List<Frame> frames, WeighedFrames heavy, List<Frame> putOff)
    {
        Weight sum = default;
        foreach (Frame frame in frames)
        {
            double surplus = quotas[0].Surplus(frame.RowsBefore) + quotas[Estimates].Surplus(frame.RowsAfter);
            Weight bound = Bound(frame.Prior, surplus);
            if (bound.IsAtMost(heavy.Total * NegligibleFrame))
            {
                putOff.Add(frame);
                sum += bound;
            }
            else
            {
                heavy.Add(frame);
            }
        }

        return sum;
    }

    /// <summary>At least the weight of all tilings from this one on.</summary>
    private Weight BoundFrom(int firstTiling, PointArray rows)
    {
        if (firstTiling == tilings.Length)
        {
            return default;
        }

        Weight prior = default;
        for (int i = firstTiling; i < tilings.Length; i++)
        {
            prior += tilings[i].Prior;
        }

        double outside = rows.Length - tilings[firstTiling].MostRowsInAFrame(rows);
        return Bound(prior, Math.Max(0, outside - quotas[0].Rows - quotas[Estimates].Rows));
    }

    /// <summary>
    /// At least the weight of some frames. Their lists weigh at most prior/m! before the parts count, and the rows
    /// outside a frame all lie in the two outer parts.
    /// </summary>
    /// <param name="prior">Of them all.</param>
    /// <param name="surplus">The least that the rows outside any of them put into those two parts.</param>
    private Weight Bound(Weight prior, double surplus)
    {
        // Doubling it leaves room for rounding.
        Weight bound = Weight.Exp(-Epsilon * surplus) * prior * 2;
        for (int factor = 2; factor <= Estimates; factor++)
        {
            bound *= 1.0 / factor;
        }

        return bound;
    }
}
