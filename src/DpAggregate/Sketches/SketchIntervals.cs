using DpAggregate.Requests;

namespace DpAggregate.Sketches;

/// <summary>
/// Intervals from a sketch's envelope, which hold on any data. Each end rejects the claims that the noisy counts
/// contradict, from the outside inward, so it misses only if one particular test fails.
/// </summary>
internal sealed class SketchIntervals(Sketch sum, double confidence)
{
    private readonly Envelope envelope = Envelope.Of(sum);
    private readonly double misses = MissesEachSide(confidence);

    /// <summary>One row of room covers the quantiles that interpolate between two rows, too.</summary>
    private readonly double room = sum.About.Weighted ? 0 : 1;

    public static double MissesEachSide(double confidence) =>
        confidence is >= 0.5 and <= 0.9999
            ? (1 - confidence) / 2
            : throw new DpArgumentException("confidence must be a number from 0.5 to 0.9999, such as 0.95.");

    public double? LowQuantile(double quantile)
    {
        int passed = 0;
        while (passed < sum.Cuts.Length && IsSurelyBelow(envelope.Most(passed), quantile))
        {
            passed++;
        }

        Domain domain = sum.About.Domain;
        if (passed == 0)
        {
            return domain.HasLower ? domain.Lower : null;
        }

        // The quantile lies above the cut, so it is at least the next value that the column can hold.
        double cut = sum.Cuts[passed - 1];
        bool opensATie = passed < sum.Cuts.Length && sum.Cuts[passed] == Cut.Above(cut);
        double low = opensATie ? sum.Cuts[passed] : cut;
        return Cut.Clamp(sum.About.IsWhole ? Math.Floor(cut) + 1 : low, domain.Lower, domain.Upper);
    }

    public double? HighQuantile(double quantile)
    {
        int last = sum.Cuts.Length;
        while (last > 0 && IsSurelyBelow(Rest(envelope.Fewest(last - 1)), 1 - quantile))
        {
            last--;
        }

        Domain domain = sum.About.Domain;
        if (last == sum.Cuts.Length)
        {
            return domain.HasUpper ? domain.Upper : null;
        }

        double cut = sum.Cuts[last];
        bool opensATie = last + 1 < sum.Cuts.Length && sum.Cuts[last + 1] == Cut.Above(cut);
        double high = opensATie ? sum.Cuts[last + 1] : cut;
        return Cut.Clamp(sum.About.IsWhole ? Math.Floor(cut) : high, domain.Lower, domain.Upper);
    }

    public double LowShare(double value) => LeastShare(envelope.Fewest(Cut.BinOf(sum.Cuts, Cut.Above(value)) - 1));

    public double HighShare(double value) => 1 - LeastShare(Rest(envelope.Most(Cut.BinOf(sum.Cuts, value))));

    private NoisySum Rest(NoisySum part) =>
        new(envelope.Total.Value - part.Value, Math.Max(0, envelope.Total.Variance - part.Variance));

    /// <summary>
    /// The noise in (some bins) - share·(all bins) is (1 - share) times theirs, less share times the rest's.
    /// </summary>
    private double VarianceOfExcess(NoisySum bins, double share) =>
        ((1 - share) * (1 - share) * bins.Variance) + (share * share * Rest(bins).Variance);

    /// <summary>Whether some bins surely hold less than this share of the rows.</summary>
    private bool IsSurelyBelow(NoisySum bins, double share)
    {
        double shortfall = (share * envelope.Total.Value) - bins.Value - room;
        double scale = Math.Max(share, 1 - share) * sum.Noise;
        return NoiseBound.RarelyReaches(shortfall, VarianceOfExcess(bins, share), scale, misses);
    }

    /// <summary>The least share of the rows that some bins may hold (Fieller's interval).</summary>
    private double LeastShare(NoisySum bins)
    {
        // One number of deviations serves every share, so that the rejected shares form one range.
        double leastVariance = Math.Max(2 * sum.Noise * sum.Noise, Math.Min(bins.Variance, Rest(bins).Variance));
        double deviations = NoiseBound.Margin(leastVariance, sum.Noise, misses) / Math.Sqrt(leastVariance);
        double rejected = 0;
        double possible = 1;
        for (int round = 0; round < 30 && IsRejected(0); round++)
        {
            double middle = (rejected + possible) / 2;
            if (IsRejected(middle))
            {
                rejected = middle;
            }
            else
            {
                possible = middle;
            }
        }

        return rejected;

        bool IsRejected(double share) =>
            bins.Value - (share * envelope.Total.Value) > deviations * Math.Sqrt(VarianceOfExcess(bins, share));
    }
}
