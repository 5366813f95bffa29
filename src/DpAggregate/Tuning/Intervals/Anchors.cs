using DpAggregate.Requests;

namespace DpAggregate.Tuning.Intervals;

/// <summary>
/// Edges are placed by the distances between estimates, so a lone quantile needs others drawn beside it. It affects
/// the width of an interval alone.
/// </summary>
internal static class Anchors
{
    /// <summary>Beyond this quantile and its mirror, the bulk of the rows says little of the distances.</summary>
    private const double Tail = 0.15;

    /// <summary>The drawn quantiles span at least this, so that a small group still gets distinct estimates.</summary>
    private const double LeastSpan = 0.3;

    /// <summary>The quantiles asked, and any that are drawn only to place the edges.</summary>
    public static QuantileList Around(QuantileList asked)
    {
        List<double> all = [.. asked.Distinct];
        foreach (double end in (double[])[asked.Distinct[0], asked.Distinct[asked.Distinct.Length - 1]])
        {
            double toEnd = Math.Min(end, 1 - end);
            if (toEnd is > 0 and < Tail)
            {
                AddIfAlone(all, end < 0.5 ? end + toEnd : end - toEnd, 0.9 * toEnd);
            }
        }

        foreach (double anchor in (double[])[0.5, 0.25, 0.75])
        {
            if (all.Count < 3 || all.Max() - all.Min() < LeastSpan)
            {
                AddIfAlone(all, anchor, 0.1);
            }
        }

        return all.Count <= Limits.Quantiles ? QuantileList.Of(all.ToArray()) : asked;
    }

    private static void AddIfAlone(List<double> all, double anchor, double near)
    {
        if (!all.Exists(quantile => Math.Abs(quantile - anchor) < near))
        {
            all.Add(anchor);
        }
    }
}
