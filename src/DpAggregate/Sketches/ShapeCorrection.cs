using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// Corrects a shape where the table's noisy histogram has far more rows than the shape explains. That finds a tie that
/// no quantile hit, and a cluster beyond an empty stretch, such as the few large claims in a column of zeros.
/// </summary>
internal sealed class ShapeCorrection
{
    private readonly Shape shape;
    private readonly double[] cuts;
    private readonly double effectiveRows;

    /// <summary>For each bin, its noisy share of the table less its share of the shape.</summary>
    private readonly double[] excess;

    /// <param name="shape">What the quantiles say.</param>
    /// <param name="cuts">The histogram's cuts. Its first and last bin have no outer cut, and are ignored.</param>
    /// <param name="noisyShares">Its counts, as shares of the table.</param>
    /// <param name="effectiveRows">The table's rows times the histogram's ε.</param>
    public ShapeCorrection(Shape shape, double[] cuts, double[] noisyShares, double effectiveRows)
    {
        this.shape = shape;
        this.cuts = cuts;
        this.effectiveRows = effectiveRows;
        excess = new double[cuts.Length + 1];
        for (int bin = 1; bin < cuts.Length; bin++)
        {
            excess[bin] = noisyShares[bin] - MassOf(bin);
        }
    }

    /// <summary>Whether a bin's excess is too large to be noise. A mistake outside the shape would cost more.</summary>
    public bool IsSpike(int bin) =>
        excess[bin] * effectiveRows >= (IsOutsideTheShape(bin) ? FarSpikeRows : TableSpikeRows);

    public Shape Apply()
    {
        List<int> bins = BinsToCorrect();
        List<double> points = [.. shape.Values];
        bins.ForEach(bin => points.AddRange([cuts[bin - 1], cuts[bin]]));
        double[] values = Cut.Sorted(points);

        // Segment i holds the values above point i - 1 and up to point i.
        double[] masses = new double[values.Length];
        double[] gains = new double[values.Length];
        for (int i = 1; i < values.Length; i++)
        {
            int bin = Cut.BinOf(cuts, values[i]);
            masses[i] = shape.ShareUpTo(values[i]) - shape.ShareUpTo(values[i - 1]);
            if (bins.Contains(bin))
            {
                // A bin that the shape reaches into may have several segments. They gain in proportion.
                gains[i] = excess[bin] * (MassOf(bin) > 0 ? masses[i] / MassOf(bin) : 1);
            }
        }

        for (int i = 1; i < values.Length; i++)
        {
            double fromBelow = Take(gains[i] / 2, i, -1, masses, gains);
            double fromAbove = Take(gains[i] - fromBelow, i, 1, masses, gains);
            Take(gains[i] - fromBelow - fromAbove, i, -1, masses, gains);
            masses[i] += gains[i];
        }

        return new Shape(values, RunningShares(masses));
    }

    /// <summary>
    /// Takes up to some mass from the nearest segments on one side that gain none, and returns what it got. The
    /// quantiles were right about how many rows lie near a tie, and wrong only about where.
    /// </summary>
    private static double Take(double wanted, int from, int direction, double[] masses, double[] gains)
    {
        double taken = 0;
        for (int i = from + direction; i > 0 && i < masses.Length && taken < wanted; i += direction)
        {
            double part = gains[i] > 0 ? 0 : Math.Min(masses[i], wanted - taken);
            masses[i] -= part;
            taken += part;
        }

        return taken;
    }

    private static double[] RunningShares(double[] masses)
    {
        double total = masses.Sum();
        double running = 0;
        return Array.ConvertAll(masses, mass => Math.Round((running += mass) / total, 6));
    }

    private double MassOf(int bin) => shape.ShareUpTo(cuts[bin]) - shape.ShareUpTo(cuts[bin - 1]);

    private bool IsOutsideTheShape(int bin) => bin == 0 || cuts[bin - 1] >= shape.Last || cuts[bin] <= shape.First;

    /// <summary>The spikes, and the flanks of those outside the shape for as long as they do not look empty.</summary>
    private List<int> BinsToCorrect()
    {
        List<int> bins = [];
        for (int spike = 1; spike < cuts.Length; spike++)
        {
            if (!IsSpike(spike))
            {
                continue;
            }

            bins.Add(spike);
            foreach (int direction in new[] { -1, 1 })
            {
                for (int bin = spike + direction; IsFlank(bin); bin += direction)
                {
                    bins.Add(bin);
                }
            }
        }

        return bins;
    }

    private bool IsFlank(int bin) => excess[bin] * effectiveRows >= EmptyTailRows && IsOutsideTheShape(bin);
}
