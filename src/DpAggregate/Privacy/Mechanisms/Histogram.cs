using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Privacy.Mechanisms;

/// <summary>
/// Quantiles read off a noisy histogram of equal-width bins (Lalanne, Garivier and Gribonval). A row is in one bin.
/// </summary>
internal sealed class Histogram(double[] quantiles, int bins, Rate rate, Domain domain) : Mechanism
{
    public Rate Rate => rate;

    public override PointRange Range => domain.Line.Range;

    public override Budget Cost => BinCounts.Cost(rate);

    public override Pending Start(long count, Noise noise)
    {
        long[] edges = Edges();
        return new Pending([], column => Quantiles(NoisyCounts(edges, column, noise))) { Edges = edges };
    }

    private long[] Edges()
    {
        long[] edges = new long[bins + 1];
        edges[0] = domain.Line.FirstCell;
        for (int bin = 1; bin < bins; bin++)
        {
            edges[bin] = Math.Max(edges[bin - 1], CellAt(bin));
        }

        edges[bins] = domain.Line.LastCell + 1;
        return edges;
    }

    private long[] NoisyCounts(long[] edges, IPointColumn column, Noise noise)
    {
        long[] below = column.CountBelow(edges);
        long[] counts = new long[bins];
        for (int bin = 0; bin < bins; bin++)
        {
            counts[bin] = below[bin + 1] - below[bin] + noise.Laplace(rate);
        }

        return counts;
    }

    /// <summary>
    /// Where the running total first reaches each quantile's share of the whole, interpolated within the bin.
    /// </summary>
    private Point[] Quantiles(long[] counts)
    {
        double total = Math.Max(1, counts.Sum());
        Point[] estimates = new Point[quantiles.Length];
        int bin = 0;
        long before = 0;
        for (int i = 0; i < quantiles.Length; i++)
        {
            double wanted = quantiles[i] * total;
            while (bin < bins - 1 && before + counts[bin] < wanted)
            {
                before += counts[bin++];
            }

            double within = Math.Max(0, Math.Min(1, (wanted - before) / Math.Max(1, counts[bin])));
            estimates[i] = Point.Max(i == 0 ? 0 : estimates[i - 1], DecimalLine.Start(CellAt(bin + within)));
        }

        return estimates;
    }

    private long CellAt(double position)
    {
        double share = position / bins;
        return domain.Line.CellOf((domain.Lower * (1 - share)) + (domain.Upper * share));
    }
}
