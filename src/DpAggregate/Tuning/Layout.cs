namespace DpAggregate.Tuning;

/// <summary>
/// The quantiles that are really drawn, after merging and moving. Each one asked for takes the nearest.
/// </summary>
internal class Layout
{
    private const double WidthPrecision = 1e-7;

    public Layout(double[] asked, double[] drawn)
    {
        Asked = asked;
        Drawn = drawn;
        Source = new int[asked.Length];
        Shifts = new double[drawn.Length];
        for (int i = 0, j = 0; i < asked.Length; i++)
        {
            while (j + 1 < drawn.Length && drawn[j + 1] - asked[i] < asked[i] - drawn[j])
            {
                j++;
            }

            Source[i] = j;
            Shifts[j] = Math.Max(Shifts[j], Math.Abs(asked[i] - drawn[j]));
        }
    }

    /// <summary>The quantiles that get an estimate: distinct and ascending.</summary>
    public double[] Asked { get; }

    /// <summary>Distinct and ascending.</summary>
    public double[] Drawn { get; }

    /// <summary>For each distinct quantile asked for, its index in <see cref="Drawn"/>.</summary>
    public int[] Source { get; }

    /// <summary>For each drawn quantile, the distance to the farthest one that it stands for.</summary>
    public double[] Shifts { get; }

    /// <summary>The draws that estimates are taken from. Others are helpers, which are discarded.</summary>
    public int Draws => Source.Distinct().Count();

    public double LargestShift => Shifts.Max();

    /// <summary>The widest distance between two drawn quantiles that has an interpolated one in it.</summary>
    public double WidestGap { get; protected set; }

    public int IndexOf(double asked) => Array.BinarySearch(Asked, asked);

    /// <summary>The quantile that the estimate for a distinct quantile really aims at.</summary>
    public virtual double AimOf(int asked) => Drawn[Source[asked]];

    /// <summary>One estimate for each distinct quantile asked, from one value for each that was drawn.</summary>
    public virtual double[] Estimates(double[] values) => Array.ConvertAll(Source, drawn => values[drawn]);

    /// <summary>
    /// At most <paramref name="count"/> quantiles from <paramref name="low"/> to <paramref name="high"/>, made by
    /// merging runs of the narrowest width that will do.
    /// </summary>
    public static double[] Merge(double[] asked, int count, double low, double high)
    {
        List<double> best = MergeRuns(asked, 0, low, high);
        if (best.Count > count)
        {
            double narrow = 0;
            double wide = 1;
            while (wide - narrow > WidthPrecision)
            {
                double width = (narrow + wide) / 2;
                if (MergeRuns(asked, width, low, high).Count > count)
                {
                    narrow = width;
                }
                else
                {
                    wide = width;
                }
            }

            best = MergeRuns(asked, wide, low, high);
        }

        return best.ToArray();
    }

    /// <summary>
    /// The nearest quantiles that are <paramref name="gap"/> apart and within the limits, or null if they cannot fit.
    /// </summary>
    public static double[]? Spread(double[] quantiles, double gap, double low, double high)
    {
        int last = quantiles.Length - 1;
        double highestStart = high - (last * gap);
        if (highestStart < low)
        {
            return null;
        }

        double[] spread = new double[quantiles.Length];
        for (int i = 0; i <= last; i++)
        {
            spread[i] = Math.Max(i == 0 ? double.MinValue : spread[i - 1], quantiles[i] - (i * gap));
        }

        double minimum = double.MaxValue;
        for (int i = last; i >= 0; i--)
        {
            double own = quantiles[i] - (i * gap);
            minimum = Math.Min(minimum, own);
            double start = Math.Max(low, Math.Min(highestStart, (spread[i] + minimum) / 2));
            spread[i] = start == own ? quantiles[i] : start + (i * gap);
        }

        return spread;
    }

    /// <summary>
    /// The lowest and highest quantile that keep these margins, in ranks. Neither passes the median, where the other
    /// end would be the nearer one.
    /// </summary>
    public static void Limits(double lowMargin, double highMargin, double rows, out double low, out double high)
    {
        low = Math.Min(0.5, lowMargin / rows);
        high = 1 - Math.Min(0.5, highMargin / rows);
    }

    private static List<double> MergeRuns(double[] asked, double width, double low, double high)
    {
        List<double> merged = [];
        for (int first = 0, last = 0; first < asked.Length; first = ++last)
        {
            while (last + 1 < asked.Length && asked[last + 1] - asked[first] <= width)
            {
                last++;
            }

            double centre = Math.Max(low, Math.Min(high, (asked[first] + asked[last]) / 2));
            if (merged.Count == 0 || centre > merged[merged.Count - 1])
            {
                merged.Add(centre);
            }
        }

        return merged;
    }
}
