using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.Mechanisms;

/// <summary>
/// SliceQuantiles. Correlated noise moves every target rank, and one draw is then made around each. The draws'
/// windows lie apart, so one row reaches only one of them, and all can use the same λ at the price of one.
/// </summary>
internal class Slice(double[] quantiles, SliceCalibration calibration, PointRange range) : Mechanism
{
    public SliceCalibration Calibration => calibration;

    public sealed override PointRange Range => range;

    public sealed override Budget Cost { get; } = calibration.Cost();

    public sealed override Budget CostOfReplacedRow =>
        calibration.Published ? calibration.PaperCostOfReplacedRow() : base.CostOfReplacedRow;

    public override Pending Start(long count, Noise noise)
    {
        Proof.Needs(calibration.Tree.Steps == quantiles.Length + 1, "the counting noise does not fit the quantiles");
        long[] centres = Centres(count, noise, out _);
        RankRange[] windows = Array.ConvertAll(centres, centre => Draw.Window(centre, calibration.Depth, count));
        return new Pending(windows, column => DrawAround(centres, column, noise));
    }

    /// <summary>The whole part of each centre, rᵢ + Nᵢ. The true count enters only through ñ = n - N_(m+1).</summary>
    public virtual long[] Centres(long count, Noise noise, out long noisyCount)
    {
        long[] counting = CountingNoise(noise);
        noisyCount = count - counting[quantiles.Length];
        long[] centres = Targets(noisyCount);
        for (int i = 0; i < centres.Length; i++)
        {
            centres[i] += counting[i];
        }

        return centres;
    }

    /// <summary>Ranks near qᵢ·ñ, pushed apart evenly where they are closer than G.</summary>
    public long[] Targets(long noisyCount)
    {
        // Targets are G apart exactly when rᵢ - i·G never decreases. The mean of its running maximum from the left
        // and its running minimum from the right is the nearest sequence that does not.
        int last = quantiles.Length - 1;
        long gap = calibration.Gap;
        long[] targets = new long[quantiles.Length];
        for (int i = 0; i <= last; i++)
        {
            targets[i] = Math.Max(i == 0 ? long.MinValue : targets[i - 1], Wanted(i, noisyCount) - (i * gap));
        }

        long room = noisyCount - (last * gap);
        long minimum = long.MaxValue;
        for (int i = last; i >= 0; i--)
        {
            minimum = Math.Min(minimum, Wanted(i, noisyCount) - (i * gap));
            long start = room < 0 ? room / 2 : Math.Max(0, Math.Min(room, (targets[i] + minimum) >> 1));
            targets[i] = start + (i * gap);
        }

        return targets;
    }

    /// <summary>Draws the middle quantile first, and clips each range by the estimates on either side.</summary>
    public Point[] DrawAround(long[] centres, IPointColumn column, Noise noise)
    {
        Point[] estimates = new Point[centres.Length];
        if (calibration.Published && Overlap(centres))
        {
            for (int i = 0; i < estimates.Length; i++)
            {
                estimates[i] = range.First + noise.Uniform(range.Size);
            }

            Array.Sort(estimates);
            return estimates;
        }

        DrawBetween(0, centres.Length, range);
        return estimates;

        void DrawBetween(int from, int to, PointRange clipped)
        {
            if (from < to)
            {
                int middle = (from + to) / 2;
                Draw draw = new(column, centres[middle], calibration.Decay, calibration.Depth, clipped);
                Point estimate = estimates[middle] = (
                    calibration.Published ? noise.Take(draw, 0.5) : noise.TakeJittered(draw)
                ).Point;
                DrawBetween(from, middle, new PointRange(clipped.First, estimate));
                DrawBetween(middle + 1, to, new PointRange(estimate, clipped.Last));
            }
        }
    }

    /// <summary>N₁..N_(m+1).</summary>
    protected virtual long[] CountingNoise(Noise noise) => calibration.Tree.Sample(calibration.NodeRate, noise);

    private long Wanted(int index, long noisyCount) => (long)Math.Floor(quantiles[index] * noisyCount);

    private bool Overlap(long[] centres)
    {
        for (int i = 1; i < centres.Length; i++)
        {
            if (centres[i] - centres[i - 1] <= 2 * calibration.Depth)
            {
                return true;
            }
        }

        return false;
    }
}
