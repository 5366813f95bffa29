using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// The distribution of the whole table, as far as it was paid for: the share of the rows up to each of some values,
/// and straight lines between them. It places edges and fills in between them. No interval relies on it.
/// </summary>
/// <param name="values">Cuts, at least two.</param>
/// <param name="shares">From 0 to 1, and never falling.</param>
internal sealed class Shape(double[] values, double[] shares)
{
    public double[] Values { get; } = values;

    public double[] Shares { get; } = shares;

    public double First => Values[0];

    public double Last => Values[Values.Length - 1];

    public double ShareUpTo(double value) => Interpolate(Values, Shares, value);

    public double ValueAt(double share) => Interpolate(Shares, Values, share);

    /// <summary>
    /// If a value lies in a narrow segment that holds most of the rows around it, that segment's end. Such a segment is
    /// a tie that was not found exactly. Otherwise the value itself.
    /// </summary>
    public double EndOfTieAt(double value)
    {
        int end = Cut.BinOf(Values, value);
        if (end == 0 || end == Values.Length)
        {
            return value;
        }

        double width = Values[end] - Values[end - 1];
        double reach = TieSurroundings * width;
        double inside = Shares[end] - Shares[end - 1];
        double around = ShareUpTo(Values[end] + reach) - ShareUpTo(Values[end - 1] - reach) - inside;
        return width <= WidestTie * Math.Abs(value) && inside > around ? Values[end] : value;
    }

    /// <summary>The line through some points, where it first reaches x. It is flat beyond the ends.</summary>
    public static double Interpolate(double[] xs, double[] ys, double x)
    {
        int next = Cut.BinOf(xs, x);
        if (next == 0 || next == xs.Length)
        {
            return ys[next == 0 ? 0 : next - 1];
        }

        double rest = (xs[next] - x) / (xs[next] - xs[next - 1]);
        return rest >= 1 ? ys[next - 1] : ys[next] - (rest * (ys[next] - ys[next - 1]));
    }

    /// <summary>
    /// Drops the points that the lines between their neighbours miss least, until this many are left.
    /// </summary>
    public Shape Thinned(int most)
    {
        List<double> values = [.. Values];
        List<double> shares = [.. Shares];
        while (values.Count > most)
        {
            int needless = 1;
            for (int i = 2; i < values.Count - 1; i++)
            {
                needless = Miss(values, shares, i) < Miss(values, shares, needless) ? i : needless;
            }

            values.RemoveAt(needless);
            shares.RemoveAt(needless);
        }

        return new Shape(values.ToArray(), shares.ToArray());
    }

    /// <summary>How far the shape moves without a point. A move counts for more in a tail.</summary>
    private static double Miss(List<double> values, List<double> shares, int i)
    {
        double along = (values[i] - values[i - 1]) / (values[i + 1] - values[i - 1]);
        double onTheLine = shares[i - 1] + (along * (shares[i + 1] - shares[i - 1]));
        return Math.Abs(shares[i] - onTheLine) / Math.Sqrt(1e-4 + (shares[i] * (1 - shares[i])));
    }
}
