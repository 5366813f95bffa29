using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Tuning.Intervals;

/// <summary>
/// The intervals of one group: edges from the estimates, noisy ranks of the edges, and tests of those ranks. Each side
/// tests the edges from the outermost inward, and stops at the first that fails. So it misses only if one particular
/// edge passes, the first that lies beyond the quantile.
/// </summary>
internal sealed class IntervalBuilder
{
    /// <summary>One rank of room on each side covers the quantiles that interpolate between two rows, too.</summary>
    private const double RankOfRoom = 1;

    /// <summary>The share of the misses that is left to the count's being too low, with population=true.</summary>
    private const double CountMisses = 0.02;

    /// <summary>The sampling error and the noise each get at least this share of a side's misses.</summary>
    private const double LeastMisses = 0.1;

    /// <summary>That split makes each test this much stricter.</summary>
    private const double PopulationStep = 1.15;

    private readonly Request request;
    private readonly Rate rate;
    private readonly double rows;
    private readonly double mostRows;
    private readonly double missesEachSide;
    private readonly Edge[] edges;

    /// <param name="request">What is asked.</param>
    /// <param name="gate">The gate that admitted the group.</param>
    /// <param name="admission">Its output.</param>
    /// <param name="rate">The rate of the noisy counts.</param>
    /// <param name="aims">For each quantile that has an estimate, the one that it aims at, ascending.</param>
    /// <param name="estimates">Those estimates.</param>
    public IntervalBuilder(
        Request request,
        Gate gate,
        Admission admission,
        Rate rate,
        double[] aims,
        double[] estimates
    )
    {
        this.request = request;
        this.rate = rate;
        rows = Math.Max(1, admission.NoisyCount);
        double misses = 1 - (request.Options.Confidence ?? Options.DefaultConfidence);
        mostRows = gate.MostRows(admission, misses * CountMisses);
        missesEachSide = misses * (Population ? 1 - CountMisses : 1) / 2;
        edges = Place(new Curve(aims, estimates, request.HasTrueZero), estimates[0]);
        Limits = new double[edges.Length];
        for (int i = 0; i < edges.Length; i++)
        {
            Limits[i] = edges[i].Limit;
        }
    }

    /// <summary>The limits below which it will count rows, ascending.</summary>
    public double[] Limits { get; }

    private bool Population => request.Options.Population is true;

    /// <summary>The ranks' share when the gate has spent this share of ε.</summary>
    public static double ShareAfter(double countShare) =>
        countShare < Tuned.IntervalEdges.SmallGroupCount
            ? Tuned.IntervalEdges.Share
            : Tuned.IntervalEdges.SmallGroupShare;

    /// <summary>One interval for each quantile, in the order asked.</summary>
    public QuantileInterval[] Intervals(double[] noisyCounts, double[] estimates)
    {
        NoisyRanks ranks = new(noisyCounts, rate);
        Domain domain = request.Domain;
        QuantileInterval[] intervals = new QuantileInterval[estimates.Length];
        for (int i = 0; i < intervals.Length; i++)
        {
            double quantile = request.Quantiles.Asked[i];
            double? low = Innermost(ranks, quantile, isLow: true) ?? (domain.HasLower ? domain.Lower : null);
            double? high = Innermost(ranks, quantile, isLow: false) ?? (domain.HasUpper ? domain.Upper : null);

            // An interval that is widened to hold its estimate still holds the quantile.
            double estimate = estimates[i];
            intervals[i] = new QuantileInterval(low > estimate ? estimate : low, high < estimate ? estimate : high);
        }

        return intervals;
    }

    private double? Innermost(NoisyRanks ranks, double quantile, bool isLow)
    {
        double room = RankOfRoom;
        double chance = missesEachSide;
        if (Population)
        {
            double sampling = SamplingDeviation(quantile) + 1;
            double share = sampling / (sampling + NoiseDeviation(quantile, PlannedEdges));
            share = Math.Max(LeastMisses, Math.Min(1 - LeastMisses, share));
            room += SamplingError.Shortfall(isLow ? quantile : 1 - quantile, mostRows, chance * share);
            chance *= 1 - share;
        }

        double? innermost = null;
        for (int passed = 0; passed < edges.Length; passed++)
        {
            int edge = isLow ? passed : edges.Length - 1 - passed;
            double distance = isLow ? -ranks.Excess(edge, quantile) : ranks.Excess(edge, quantile);
            if (!ranks.IsRare(edge, quantile, distance - room, chance))
            {
                break;
            }

            innermost = edges[edge].Value;
        }

        return innermost;
    }

    /// <summary>
    /// About how many edges there will be: fewer than planned where quantiles are close enough to share.
    /// </summary>
    private double PlannedEdges
    {
        get
        {
            double sharing = Math.Pow(3 * rows * rate.Epsilon, 2.0 / 3);
            return Math.Min(sharing, 2 * Edges.NearEdges * request.Quantiles.Distinct.Length) + 2;
        }
    }

    private Edge[] Place(Curve curve, double estimate)
    {
        Edges placed = new(request, curve);
        if (curve.IsFlat)
        {
            placed.AddAroundTie(estimate);
            return placed.ToArray();
        }

        List<double> centres = Centres();
        for (int i = 0; i < centres.Count; i++)
        {
            double step = Step(centres[i]);
            double below = i == 0 ? double.MaxValue : Math.Max(2 * step, (centres[i] - centres[i - 1]) / 2);
            double above =
                i == centres.Count - 1 ? double.MaxValue : Math.Max(2 * step, (centres[i + 1] - centres[i]) / 2);
            placed.AddAround(centres[i], step, below, above);
        }

        double highest = centres[centres.Count - 1];
        placed.AddFar(centres[0], highest, Step(centres[0]), Step(highest));
        return placed.ToArray();
    }

    /// <summary>The quantiles that get edges of their own. One that lies near the last uses that one's.</summary>
    private List<double> Centres()
    {
        double[] quantiles = request.Quantiles.Distinct;
        List<double> centres = [quantiles[0]];
        for (int i = 1; i < quantiles.Length; i++)
        {
            if (
                i == quantiles.Length - 1
                || quantiles[i] - centres[centres.Count - 1] >= Tuned.IntervalEdges.SharedWithin * Step(quantiles[i])
            )
            {
                centres.Add(quantiles[i]);
            }
        }

        return centres;
    }

    /// <summary>About how far from a quantile an edge must lie to pass, as a share of the rows.</summary>
    private double Step(double quantile)
    {
        double deviation = NoiseDeviation(quantile, PlannedEdges) + (Population ? SamplingDeviation(quantile) : 0);
        double deviations =
            Tuned.IntervalEdges.Step * Math.Sqrt(-2 * Math.Log(missesEachSide)) * (Population ? PopulationStep : 1);
        return (RankOfRoom + 0.5 + (deviations * deviation)) / rows;
    }

    private double NoiseDeviation(double quantile, double bins) =>
        Math.Sqrt(2 * ((bins * quantile * (1 - quantile)) + 0.5)) / rate.Epsilon;

    private double SamplingDeviation(double quantile) => Math.Sqrt(rows * quantile * (1 - quantile));
}
