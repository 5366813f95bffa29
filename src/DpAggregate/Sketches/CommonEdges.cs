using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// Adds up sketches whose edges differ. Each is read at the edges of all, following its table's shape between its own.
/// Nothing is made to rise yet, or each of many small cells would add a bias.
/// </summary>
internal static class CommonEdges
{
    public static Sketch Sum(List<Sketch> parts, SketchAbout about)
    {
        double[] cuts = Choose(parts);
        double total = 0;
        double noise = 0;
        double[] ranks = new double[cuts.Length];
        Envelope envelope = Envelope.Empty(cuts.Length, 0);
        Shape? shape = null;
        double[] shares = [];
        foreach (Sketch part in parts)
        {
            if (part.About.Shape != shape)
            {
                shape = part.About.Shape;
                shares = Array.ConvertAll(cuts, shape.ShareUpTo);
            }

            AddRanks(part, cuts, shares, ranks);
            AddEnvelope(part, cuts, envelope);
            total += part.CountArray.Sum();
            noise = Math.Max(noise, part.Noise);
        }

        double[] counts = new double[cuts.Length + 1];
        for (int bin = 0; bin < counts.Length; bin++)
        {
            counts[bin] = (bin < cuts.Length ? ranks[bin] : total) - (bin > 0 ? ranks[bin - 1] : 0);
        }

        return new Sketch(cuts, counts, noise, envelope.Numbers, about);
    }

    /// <summary>The choice must not depend on the counts, or the intervals' proof would fail.</summary>
    private static double[] Choose(List<Sketch> parts)
    {
        List<double> all = [];
        double lowest = double.MaxValue;
        double highest = double.MinValue;
        Shape? shape = null;
        foreach (Sketch part in parts)
        {
            all.AddRange(part.Cuts);
            lowest = Math.Min(lowest, Start(part));
            highest = Math.Max(highest, End(part));
            if (part.About.Shape != shape)
            {
                shape = part.About.Shape;
                all.AddRange(shape.Values);
            }
        }

        List<double> kept = all.Count > MergedEdges ? Thinned(all) : all;
        kept.Add(lowest);
        kept.Add(highest);
        return Cut.Sorted(kept);
    }

    /// <summary>
    /// Cuts that are evenly spread among all, so that those of many sketches are kept, and among the distinct ones, so
    /// that the tails are. The two cuts of a tie stay together.
    /// </summary>
    private static List<double> Thinned(List<double> all)
    {
        Dictionary<double, int> uses = [];
        foreach (double cut in all)
        {
            uses[cut + 0.0] = uses.TryGetValue(cut + 0.0, out int before) ? before + 1 : 1;
        }

        List<double> distinct = [.. uses.Keys];
        if (distinct.Count <= 2 * MergedEdges)
        {
            return distinct;
        }

        distinct.Sort();
        List<double> kept = [];
        double due = 0;
        foreach (double cut in distinct)
        {
            due += MergedEdges * (((double)uses[cut] / all.Count) + (1.0 / distinct.Count)) / 2;
            if (due >= 1)
            {
                due %= 1;
                kept.Add(cut);
                kept.Add(uses.ContainsKey(Cut.Below(cut)) ? Cut.Below(cut) : cut);
                kept.Add(uses.ContainsKey(Cut.Above(cut)) ? Cut.Above(cut) : cut);
            }
        }

        return kept;
    }

    /// <summary>
    /// Where the first bin is taken to start: with the table, unless the cell's edges go beyond that.
    /// </summary>
    private static double Start(Sketch sketch)
    {
        double[] cuts = sketch.Cuts;
        double first = sketch.About.Shape.First;
        if (cuts.Length == 0 || cuts[0] >= first)
        {
            return first;
        }

        double width = (cuts.Length > 1 ? cuts[1] : first) - cuts[0];
        return Math.Min(cuts[0], Math.Max(Math.Max(sketch.About.Domain.Lower, -Cut.Largest), cuts[0] - width));
    }

    private static double End(Sketch sketch)
    {
        double[] cuts = sketch.Cuts;
        double last = sketch.About.Shape.Last;
        if (cuts.Length == 0 || cuts[cuts.Length - 1] <= last)
        {
            return last;
        }

        double top = cuts[cuts.Length - 1];
        double width = top - (cuts.Length > 1 ? cuts[cuts.Length - 2] : last);
        return Math.Max(top, Math.Min(Math.Min(sketch.About.Domain.Upper, Cut.Largest), top + width));
    }

    /// <summary>Adds a sketch's running total at each cut, where the table has these shares of its rows.</summary>
    private static void AddRanks(Sketch sketch, double[] cuts, double[] shares, double[] ranks)
    {
        Shape shape = sketch.About.Shape;
        double low = Start(sketch);
        double lowShare = 0;
        double running = 0;
        int next = Cut.BinOf(cuts, low);
        for (int bin = 0; bin < sketch.CountArray.Length; bin++)
        {
            double high = bin < sketch.Cuts.Length ? sketch.Cuts[bin] : End(sketch);
            double highShare = shape.ShareUpTo(high);
            double count = sketch.CountArray[bin];
            double even = highShare - lowShare > 1e-9 ? EvenlySpread : 1;
            for (; next < cuts.Length && cuts[next] < high; next++)
            {
                double byWidth = (cuts[next] - low) / (high - low);
                double byShare = even < 1 ? (shares[next] - lowShare) / (highShare - lowShare) : 0;
                ranks[next] += running + (count * ((even * byWidth) + ((1 - even) * byShare)));
            }

            running += count;
            low = high;
            lowShare = highShare;
        }

        for (; next < cuts.Length; next++)
        {
            ranks[next] += running;
        }
    }

    /// <summary>
    /// Between two of its own cuts, a sketch's rank is at least that of one and at most that of the other.
    /// </summary>
    private static void AddEnvelope(Sketch sketch, double[] cuts, Envelope sum)
    {
        Envelope own = Envelope.Of(sketch);
        for (int i = 0, next = 0; i < cuts.Length; i++)
        {
            while (next < sketch.Cuts.Length && sketch.Cuts[next] < cuts[i])
            {
                next++;
            }

            bool isOwn = next < sketch.Cuts.Length && sketch.Cuts[next] == cuts[i];
            sum.Add(i, own.Fewest(isOwn ? next : next - 1), own.Most(next));
        }

        sum.AddToTotalVariance(own.Total.Variance);
    }
}
