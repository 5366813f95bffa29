using DpAggregate.Privacy.JointDraw;

namespace DpAggregate.Tuning;

/// <summary>Chooses which quantiles <see cref="Joint"/> draws. Margins are in effective rows.</summary>
/// <param name="inputs">What is asked.</param>
/// <param name="most">The most that may be drawn.</param>
internal sealed class JointQuantiles(PlanInputs inputs, int most)
{
    /// <summary>Fewer estimates than this do not narrow the frame enough to hold each other near the data.</summary>
    public const int FewestToFrame = 3;

    /// <summary>
    /// Quantiles closer than this share of the spacing are thinned. Those a little too close are kept.
    /// </summary>
    private const double TooClose = 0.8;

    /// <summary>A run that is this share of a spacing short of one more draw still gets it.</summary>
    private const double RoundUpFrom = 0.6;

    /// <summary>The spacing grows by this factor until the list is short enough.</summary>
    private const double Widening = 1.05;

    private double UsualMargin =>
        Tuned.Margins.Least
        + Math.Min(Tuned.Margins.MostGrowth, Tuned.Margins.Growth * LogGrowth(Tuned.Margins.GrowsFrom));

    /// <summary>Leaving the data costs the rows beyond a quantile, less those by which the count is too high.</summary>
    private double ShortMargin
    {
        get
        {
            double forTheSize = Tuned.Margins.ShortGrowth * LogGrowth(Tuned.Margins.ShortGrowsFrom);
            double forTheCount = Tuned.Margins.CountScales * inputs.Budget.Epsilon / inputs.CountRate;
            return Tuned.Margins.ShortLeast + Math.Min(Tuned.Margins.Least, forTheSize) + forTheCount;
        }
    }

    /// <summary>Whether the list is short and must keep further from an end than it would with a finer count.</summary>
    public bool WantsFinerCount() => IsShortAndNearAnEnd(Within(UsualMargin));

    /// <summary>Distinct and ascending.</summary>
    public double[] Drawn()
    {
        double[] drawn = Within(UsualMargin);
        drawn = IsShortAndNearAnEnd(drawn) ? Within(ShortMargin) : drawn;
        bool nearAnEnd = inputs.RowsToOpenEnd(drawn) < ShortMargin + Tuned.Margins.HelpersWithin;
        return inputs.IsLoneTail || nearAnEnd ? WithHelpers(drawn) : drawn;
    }

    /// <summary>Replaces each run of quantiles that lie too close by fewer, evenly spread over the run.</summary>
    private static double[] Thin(double[] wanted, double spacing)
    {
        List<double> drawn = [];
        for (int first = 0, last = 0; first < wanted.Length; first = ++last)
        {
            while (last + 1 < wanted.Length && wanted[last + 1] - wanted[last] < TooClose * spacing)
            {
                last++;
            }

            double width = wanted[last] - wanted[first];
            int gaps = (int)((width / spacing) + RoundUpFrom);
            for (int i = 0; i < gaps; i++)
            {
                drawn.Add(wanted[first] + (width * i / gaps));
            }

            drawn.Add(gaps == 0 ? wanted[first] + (width / 2) : wanted[last]);
        }

        return drawn.ToArray();
    }

    /// <summary>More rows have narrower gaps, which the empty line outweighs by more.</summary>
    private double LogGrowth(double from) => Math.Log(Math.Max(1, inputs.EffectiveRows / from));

    private bool IsShortAndNearAnEnd(double[] drawn) =>
        drawn.Length < Tuned.Margins.LongList && inputs.RowsToOpenEnd(drawn) < ShortMargin;

    /// <summary>
    /// Also draws the median or the quartiles, which are then discarded. They show where the data lies, which keeps
    /// an extreme quantile from landing far outside it.
    /// </summary>
    private double[] WithHelpers(double[] drawn)
    {
        List<double> all = [.. drawn];
        double apart = TooClose * Tuned.Margins.DecileSpacing / inputs.EffectiveRows;
        double outer = Math.Max(0.25, Math.Min(0.5, ShortMargin / inputs.EffectiveRows));
        foreach (double helper in (double[])[0.5, outer, 1 - outer])
        {
            if (all.Count < Math.Min(most, FewestToFrame) && !all.Exists(own => Math.Abs(own - helper) < apart))
            {
                all.Add(helper);
            }
        }

        all.Sort();
        return all.ToArray();
    }

    /// <summary>The quantiles asked, kept this far from an end with no bound, and then thinned.</summary>
    private double[] Within(double marginRows)
    {
        double margin = Math.Min(0.5, marginRows / inputs.EffectiveRows);
        double lowest = inputs.IsOpenBelow ? margin : 0;
        double highest = inputs.IsOpenAbove ? 1 - margin : 1;
        double[] wanted = Layout.Merge(inputs.Quantiles, int.MaxValue, lowest, highest);

        // Each further draw adds to the error of all, so longer lists are drawn further apart.
        double timesDeciles = Math.Min(wanted.Length, Joint.MostEstimates) / 9.0;
        double rowsApart = Tuned.Margins.DecileSpacing * Math.Pow(timesDeciles, Tuned.Margins.SpacingPower);
        double spacing = rowsApart / inputs.EffectiveRows;
        double[] drawn = Thin(wanted, spacing);
        while (drawn.Length > most)
        {
            drawn = Thin(wanted, spacing *= Widening);
        }

        return drawn;
    }
}
