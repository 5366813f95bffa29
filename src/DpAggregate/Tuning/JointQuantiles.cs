using DpAggregate.Privacy.JointDraw;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>
/// Chooses which quantiles <see cref="Joint"/> draws. Distances are in nats: rows times ε. The constants are
/// fitted to the benchmarks, and privacy depends on none of them.
/// </summary>
/// <param name="inputs">What is asked.</param>
/// <param name="most">The most that may be drawn.</param>
internal sealed class JointQuantiles(PlanInputs inputs, int most)
{
    /// <summary>Deciles are drawn about this far apart, or they could slip into an empty stretch together.</summary>
    private const double DecileSpacing = 11;

    /// <summary>How far every quantile of a small group keeps from an end with no bound.</summary>
    private const double Margin = 10;

    /// <summary>A list of this many draws holds its outer ones near the data.</summary>
    public const int LongList = 5;

    /// <summary>What an outer estimate of a short list gains by leaving the data for the rest of its frame.</summary>
    private const double SlipNats = 4;

    /// <summary>What it gains besides if there are too few estimates to narrow the frame.</summary>
    private const double LoneNats = 8;
    private const int FewestToFrame = 3;

    /// <summary>The margin allows for a count that is too high by this many times the scale of its noise.</summary>
    private const double CountScales = 4;

    private Domain Domain => inputs.Request.Domain;

    private double UsualMargin => Margin + Math.Min(24, 7 * GrowthFrom(100));

    /// <summary>Leaving the data costs the rows beyond a quantile, less those by which the count is too high.</summary>
    private double ShortMargin
    {
        get
        {
            double forTheCount = CountScales * inputs.Budget.Epsilon / inputs.CountRate;
            return SlipNats + Math.Min(10, 2.5 * GrowthFrom(50)) + forTheCount;
        }
    }

    /// <summary>Whether the list is short and must keep further from an end than it would with a finer count.</summary>
    public bool WantsFinerCount() => IsExposed(Within(UsualMargin));

    /// <summary>Distinct and ascending.</summary>
    public double[] Drawn()
    {
        double[] drawn = Within(UsualMargin);
        drawn = IsExposed(drawn) ? Within(ShortMargin) : drawn;
        bool needsCompany = inputs.IsLoneTail || inputs.OpenNats(drawn) < ShortMargin + LoneNats;
        return needsCompany ? WithCompany(drawn) : drawn;
    }

    /// <summary>More rows have narrower gaps, which the empty line outweighs by more.</summary>
    private double GrowthFrom(double nats) => Math.Log(Math.Max(1, inputs.Nats / nats));

    private bool IsExposed(double[] drawn) => drawn.Length < LongList && inputs.OpenNats(drawn) < ShortMargin;

    /// <summary>Adds quantiles that nobody asked for. They find the data, and their frame holds the rest.</summary>
    private double[] WithCompany(double[] drawn)
    {
        List<double> all = [.. drawn];
        double apart = 0.7 * DecileSpacing / inputs.Nats;
        double outer = Math.Max(0.25, Math.Min(0.5, ShortMargin / inputs.Nats));
        foreach (double other in (double[])[0.5, outer, 1 - outer])
        {
            if (all.Count < Math.Min(most, FewestToFrame) && !all.Exists(own => Math.Abs(own - other) < apart))
            {
                all.Add(other);
            }
        }

        all.Sort();
        return all.ToArray();
    }

    /// <summary>The quantiles asked, kept this far from an end with no bound, and then thinned.</summary>
    private double[] Within(double marginNats)
    {
        double margin = Math.Min(0.5, marginNats / inputs.Nats);
        double lowest = Domain.HasLower ? 0 : margin;
        double highest = Domain.HasUpper ? 1 : 1 - margin;
        double[] wanted = Layout.Merge(inputs.Quantiles, int.MaxValue, lowest, highest);

        // Each further draw adds to the error of all, so longer lists are drawn further apart.
        double draws = Math.Min(wanted.Length, Joint.MostEstimates);
        double spacing = DecileSpacing * Math.Pow(draws / 9.0, 0.4) / inputs.Nats;
        double[] drawn = Thin(wanted, spacing);
        while (drawn.Length > most)
        {
            drawn = Thin(wanted, spacing *= 1.05);
        }

        return drawn;
    }

    /// <summary>Replaces each run of quantiles that lie too close by fewer, evenly spread over the run.</summary>
    private static double[] Thin(double[] wanted, double spacing)
    {
        List<double> drawn = [];
        for (int first = 0, last = 0; first < wanted.Length; first = ++last)
        {
            while (last + 1 < wanted.Length && wanted[last + 1] - wanted[last] < 0.8 * spacing)
            {
                last++;
            }

            double width = wanted[last] - wanted[first];
            int gaps = (int)((width / spacing) + 0.6);
            for (int i = 0; i < gaps; i++)
            {
                drawn.Add(wanted[first] + (width * i / gaps));
            }

            drawn.Add(gaps == 0 ? wanted[first] + (width / 2) : wanted[last]);
        }

        return drawn.ToArray();
    }
}
