using DpAggregate.Requests;
using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// Says which noisy histogram one cell wants next. All but the last are looks, which only serve to place the edges. The
/// last gives the sketch's counts. A plan sees nothing but the earlier noisy histograms.
/// </summary>
internal interface ICellPlan
{
    /// <summary>The ε of the next look, or 0 if the next counts are the final ones.</summary>
    double LookEpsilon { get; }

    /// <summary>Where the next histogram is cut.</summary>
    double[] Cuts { get; }

    /// <summary>The same cuts, in the form that a host counts with. See <see cref="Cut.ToLimits"/>.</summary>
    double[] Limits { get; }

    void See(long[] noisyCounts);
}

/// <summary>
/// Finds a cell's edges. A rough look counts its rows in the shared bins. If some are crowded, closer looks split
/// those, and the final bins then hold about equal numbers of rows. Otherwise the cell keeps the shared bins.
/// </summary>
internal sealed class CellPlan : ICellPlan
{
    private readonly SharedGrid grid;
    private readonly double epsilon;
    private readonly bool weighted;
    private int looksLeft;

    /// <summary>The bins of the last look, and the rows that each is taken to hold.</summary>
    private double[] seenCuts = [];
    private double[]? rows;

    /// <summary>Which of those bins hold far more rows than their neighbours, and so may hold a tie.</summary>
    private bool[] isSpike = [];

    public CellPlan(SharedGrid grid, double epsilon, long? noisyRows, SketchRequest request)
    {
        this.grid = grid;
        this.epsilon = epsilon;
        weighted = request.Weighted;
        looksLeft = request.MostLooks;
        Cuts = grid.Shared;
        Limits = grid.SharedLimits;
        double enough = RoughRows / Math.Max(1, noisyRows ?? 1);
        LookEpsilon = Cut.Clamp(enough, LeastCloserShare * epsilon, RoughShare * epsilon);
    }

    public double LookEpsilon { get; private set; }

    public double[] Cuts { get; private set; }

    public double[] Limits { get; private set; }

    public void See(long[] noisyCounts)
    {
        bool isRough = rows is null;
        bool[] crowded = isRough ? SeeRough(noisyCounts) : SeeCloser(noisyCounts);
        seenCuts = Cuts;
        LookEpsilon = 0;
        if (--looksLeft > 0 && PlanCloserLook(crowded))
        {
            return;
        }

        if (!isRough || Array.IndexOf(crowded, true) >= 0 || BinsWanted() > grid.Shared.Length + 2)
        {
            Use(FinalCuts());
        }

        // A table may have a million cells, so a finished plan keeps only its cuts.
        seenCuts = rows = [];
        isSpike = [];
    }

    /// <summary>Returns which bins deserve a closer look.</summary>
    private bool[] SeeRough(long[] counts)
    {
        double total = Math.Max(0, counts.Sum());
        bool[] crowded = new bool[counts.Length];
        rows = new double[counts.Length];
        isSpike = new bool[counts.Length];
        for (int bin = 0; bin < counts.Length; bin++)
        {
            double expected = total * grid.TableShares[bin];
            double effectiveRows = counts[bin] * LookEpsilon;
            double trust = Cut.Clamp(effectiveRows / ClearRows, 0, 1);
            rows[bin] = ((1 - TableLikeShare) * trust * counts[bin]) + (TableLikeShare * expected);
            crowded[bin] = effectiveRows >= LargeBinRows || effectiveRows - (expected * LookEpsilon) >= CrowdedRows;
        }

        return crowded;
    }

    /// <summary>Shares each earlier bin's rows among its parts, and returns the large spikes among those.</summary>
    private bool[] SeeCloser(long[] counts)
    {
        double[] parents = rows!;
        bool[] wasSpike = isSpike;
        rows = new double[counts.Length];
        isSpike = new bool[counts.Length];
        for (int parent = 0, first = 0; parent < parents.Length; parent++)
        {
            int last = parent < seenCuts.Length ? Cut.BinOf(Cuts, seenCuts[parent]) : Cuts.Length;
            if (first == last)
            {
                rows[first] = parents[parent];
                isSpike[first] = wasSpike[parent];
            }
            else
            {
                ShareOut(parents[parent], counts, first, last);
            }

            first = last + 1;
        }

        double large = Math.Max(LargeSpikeShare * rows.Sum(), LargeSpikeRows / epsilon);
        bool[] crowded = new bool[counts.Length];
        for (int bin = 0; bin < counts.Length; bin++)
        {
            crowded[bin] = isSpike[bin] && rows[bin] >= large;
        }

        return crowded;
    }

    /// <summary>Spikes keep their counts. The other parts share the rest, by counts that are smoothed.</summary>
    private void ShareOut(double parentRows, long[] counts, int first, int last)
    {
        double even = parentRows / (last - first + 1);
        double noise = 1 / LookEpsilon;
        double inSpikes = 0;
        for (int bin = first; bin <= last; bin++)
        {
            isSpike[bin] = counts[bin] - even >= Math.Max(SpikeRows * noise, even);
            inSpikes += isSpike[bin] ? counts[bin] : 0;
        }

        double smoothedSum = 0;
        for (int bin = first; bin <= last; bin++)
        {
            int before = bin > first && !isSpike[bin - 1] ? bin - 1 : bin;
            int after = bin < last && !isSpike[bin + 1] ? bin + 1 : bin;
            double smoothed = (counts[before] + (2.0 * counts[bin]) + counts[after]) / 4;
            rows![bin] = isSpike[bin] ? 0 : Math.Max(0, smoothed) + (noise / 2);
            smoothedSum += rows[bin];
        }

        double rest = Math.Max(parentRows - inSpikes, TableLikeShare * parentRows);
        for (int bin = first; bin <= last; bin++)
        {
            rows![bin] = isSpike[bin] ? counts[bin] : rest * rows[bin] / smoothedSum;
        }
    }

    /// <summary>False if no crowded bin can be split.</summary>
    private bool PlanCloserLook(bool[] crowded)
    {
        if (Array.IndexOf(crowded, true) < 0)
        {
            return false;
        }

        List<double> cuts = [.. seenCuts];
        double fullest = 0;
        for (int bin = 0; bin < crowded.Length; bin++)
        {
            if (crowded[bin])
            {
                Split(bin, (int)CloserParts, cuts);
                fullest = Math.Max(fullest, rows![bin]);
            }
        }

        double[] closer = grid.Rules.Allowed(cuts);
        if (closer.Length == seenCuts.Length)
        {
            return false;
        }

        Use(closer);
        LookEpsilon = Cut.Clamp(CloserRows / fullest, LeastCloserShare * epsilon, MostCloserShare * epsilon);
        return true;
    }

    private double BinsWanted()
    {
        double effectiveRows = rows!.Sum() * epsilon / (weighted ? WeightNoise : 1);
        return Cut.Clamp(Math.Sqrt(SquaredBinsPerRow * effectiveRows), FewestBins, MostBins);
    }

    /// <summary>Splits the bins that hold more than their share of the rows, and joins the light ones.</summary>
    private double[] FinalCuts()
    {
        double[] sizes = SizesInFinalBins();
        List<double> cuts = [];
        double joined = 0;
        for (int bin = 0; bin < sizes.Length; bin++)
        {
            Split(bin, (int)(sizes[bin] + 0.5), cuts);
            joined += sizes[bin];
            if (bin == seenCuts.Length)
            {
                break;
            }

            bool nextStandsAlone = isSpike[bin + 1] || sizes[bin + 1] >= 1;
            if (joined >= LightestBin || isSpike[bin] || nextStandsAlone)
            {
                cuts.Add(seenCuts[bin]);
                joined = 0;
            }
        }

        return grid.Rules.Allowed(cuts);
    }

    /// <summary>How many final bins each bin deserves. Rows near the cell's ends count for more.</summary>
    private double[] SizesInFinalBins()
    {
        double bins = BinsWanted();
        double total = rows!.Sum();
        double[] sizes = new double[rows!.Length];
        double upTo = 0;
        double before = 0;
        for (int bin = 0; bin < sizes.Length; bin++)
        {
            upTo = Math.Min(1, upTo + (rows[bin] / total));
            double position = ((1 - OwnTowardEnds) * upTo) + (OwnTowardEnds * Math.Asin(Math.Sqrt(upTo)) * 2 / Math.PI);
            sizes[bin] = bins * (position - before);
            before = position;
        }

        return sizes;
    }

    /// <summary>
    /// A spike may be one tie, most likely at its roundest value, so that value gets a bin of its own.
    /// </summary>
    private void Split(int bin, int parts, List<double> cuts)
    {
        double low = bin > 0 ? seenCuts[bin - 1] : double.NegativeInfinity;
        double high = bin < seenCuts.Length ? seenCuts[bin] : double.PositiveInfinity;
        grid.Split(low, high, parts, cuts);
        if (isSpike[bin] && parts > 1 && !double.IsInfinity(high - low))
        {
            double round = Cut.Roundest(Cut.Above(low), high);
            cuts.Add(grid.Rules.RoundNear(round, 0));
            cuts.Add(grid.Rules.JustBelow(grid.Rules.RoundNear(round, 0)));
        }
    }

    private void Use(double[] cuts)
    {
        Cuts = cuts;
        Limits = Cut.ToLimits(cuts);
    }
}
