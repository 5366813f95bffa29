using DpAggregate.Selection;

namespace DpAggregate.Sketches;

/// <summary>
/// Arithmetic on cuts. A cut c separates the values up to c from those above it, so the cuts <c>Below(v)</c> and v
/// enclose a bin that holds v alone. The stored format writes such a pair as the edge v, twice.
/// </summary>
internal static class Cut
{
    /// <summary>No cut lies further out, so that differences of cuts never overflow.</summary>
    public const double Largest = 1e300;

    public static double Below(double value) => OrderedBits.ToDouble(OrderedBits.Of(value) - 1);

    public static double Above(double value) => OrderedBits.ToDouble(OrderedBits.Of(value) + 1);

    public static double Clamp(double value, double least, double most) => Math.Max(least, Math.Min(most, value));

    /// <summary>Hosts count the values below a limit, so each limit is the next double after its cut.</summary>
    public static double[] ToLimits(double[] cuts)
    {
        double[] limits = new double[cuts.Length];
        for (int i = 0; i < cuts.Length; i++)
        {
            limits[i] = Above(cuts[i]);
        }

        return limits;
    }

    public static double[] ToEdges(double[] cuts)
    {
        double[] edges = (double[])cuts.Clone();
        for (int i = cuts.Length - 1; i > 0; i--)
        {
            if (cuts[i - 1] == Below(cuts[i]))
            {
                edges[i - 1] = cuts[i];
                i--;
            }
        }

        return edges;
    }

    /// <summary>Null if the edges do not ascend, or one is out of range.</summary>
    public static double[]? FromEdges(double[] edges)
    {
        double[] cuts = new double[edges.Length];
        for (int i = 0; i < edges.Length; i++)
        {
            bool opensATie = i + 1 < edges.Length && edges[i] == edges[i + 1];
            cuts[i] = opensATie ? Below(edges[i]) : edges[i];
            if (!(Math.Abs(edges[i]) <= 4 * Largest) || (i > 0 && cuts[i - 1] >= cuts[i]))
            {
                return null;
            }
        }

        return cuts;
    }

    /// <summary>The bin that holds a value: how many cuts are below it.</summary>
    public static int BinOf(double[] cuts, double value) => OrderedBits.CountBelow(cuts, cuts.Length, value);

    /// <summary>Ascending and without repeats.</summary>
    public static double[] Sorted(List<double> cuts)
    {
        cuts.Sort();
        List<double> distinct = new(cuts.Count);
        foreach (double cut in cuts)
        {
            if (distinct.Count == 0 || cut > distinct[distinct.Count - 1])
            {
                distinct.Add(cut + 0.0);
            }
        }

        return distinct.ToArray();
    }

    /// <summary>The number with the fewest digits in a range: 98,000 for the range from 97,400 to 98,300.</summary>
    public static double Roundest(double low, double high)
    {
        if (low <= 0 && high >= 0)
        {
            return 0;
        }

        // Powers of ten are exact up to 10^22, and a double has 15 digits.
        double width = high - low;
        if (!(width > 1e-14 * Math.Abs(high) && width is > 1e-20 and < 1e20))
        {
            return high;
        }

        for (int exponent = (int)Math.Floor(Math.Log10(width)) + 1; ; exponent--)
        {
            double power = Math.Pow(10, Math.Abs(exponent));
            double units = Math.Ceiling(exponent < 0 ? low * power : low / power);
            double fives = 5 * Math.Ceiling(units / 5);
            double tens = 10 * Math.Ceiling(units / 10);
            foreach (double multiple in new[] { tens, fives, units })
            {
                double candidate = exponent < 0 ? multiple / power : multiple * power;
                if (candidate <= high)
                {
                    return Math.Max(low, candidate);
                }
            }
        }
    }
}
