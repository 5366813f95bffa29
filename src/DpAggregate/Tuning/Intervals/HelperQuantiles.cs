using DpAggregate.Requests;

namespace DpAggregate.Tuning.Intervals;

/// <summary>
/// Edges are placed by the distances between estimates, so a lone quantile needs others drawn beside it. It affects
/// the width of an interval alone.
/// </summary>
internal static class HelperQuantiles
{
    /// <summary>No helper is added this near a quantile that is drawn already.</summary>
    private const double Apart = 0.1;

    /// <summary>The quantiles asked, and any that are drawn only to place the edges.</summary>
    public static QuantileList Around(QuantileList asked)
    {
        List<double> all = [.. asked.Distinct];
        foreach (double end in (double[])[asked.Distinct[0], asked.Distinct[asked.Distinct.Length - 1]])
        {
            double toEnd = Math.Min(end, 1 - end);
            if (toEnd > 0 && toEnd < Tuned.IntervalEdges.HelpedTail)
            {
                AddIfAlone(all, end < 0.5 ? end + toEnd : end - toEnd, toEnd * (1 - Apart));
            }
        }

        foreach (double helper in (double[])[0.5, 0.25, 0.75])
        {
            if (all.Count < JointQuantiles.FewestToFrame || all.Max() - all.Min() < Tuned.IntervalEdges.LeastSpan)
            {
                AddIfAlone(all, helper, Apart);
            }
        }

        return all.Count <= Limits.Quantiles ? QuantileList.Of(all.ToArray()) : asked;
    }

    private static void AddIfAlone(List<double> all, double helper, double near)
    {
        if (!all.Exists(quantile => Math.Abs(quantile - helper) < near))
        {
            all.Add(helper);
        }
    }
}
