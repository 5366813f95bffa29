using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>How often intervals hold their quantile on real groups at ε = 1, and how wide they are.</summary>
internal static class IntervalCoverage
{
    private const int RunsEach = 40;

    public static void Run(string file)
    {
        Sample[] groups = [.. RealGroups.Read(file).Select(group => group.Sample)];
        Sample[][] columns = [.. RealGroups.InBands(groups), Array.FindAll(groups, group => group.Column.Count >= 300)];
        Markdown.Header(["rows in the group", .. RealGroups.BandNames, "300 or more"]);
        foreach (string name in (string[])["median", "quartiles", "deciles"])
        {
            Band[] bands = [.. columns.AsParallel().AsOrdered().Select(band => new Band(band, name))];
            Markdown.Row([$"{name}: held, for the worst quantile", .. bands.Select(band => $"{band.Held:0.0%}")]);
            Markdown.Row(["closed on both sides", .. bands.Select(band => $"{band.Closed:0.0%}")]);
            Markdown.Row(["median width in ranks", .. bands.Select(band => $"{band.Width:0}")]);
            Markdown.Row(["width of the widest tenth", .. bands.Select(band => $"{band.WideWidth:0}")]);
            Markdown.Row(["wild estimates", .. bands.Select(band => $"{band.Wild:0.0%}")]);
            Markdown.Row(["error over that of `dp_quantiles`", .. bands.Select(band => $"{band.ErrorRatio:0.0}")]);
        }
    }

    private sealed class Band
    {
        private readonly List<(double Quantile, bool Holds)> outcomes = [];
        private readonly List<double> widths = [];
        private readonly List<int> wild = [];

        public Band(Sample[] groups, string name)
        {
            QuantileList quantiles = QuantileList.Parse(name);
            Request request = new(quantiles, 1, "", intervals: true);
            Estimator estimator = new(request);
            List<double> errors = [];
            for (int run = 0; run < groups.Length * RunsEach; run++)
            {
                Sample group = groups[run / RunsEach];
                if (estimator.Run(group.Column, SeededBits.Noise(run)) is QuantileReport report)
                {
                    errors.Add(group.WorstError(report.Quantiles, report.Estimates));
                    wild.Add(group.IsWild(report.Estimates) ? 1 : 0);
                    Record(group.Column, report);
                }
            }

            ErrorRatio = errors.Average() / Score.Of(groups, new Request(quantiles, 1, ""), RunsEach).Error;
        }

        public double ErrorRatio { get; }

        public double Held =>
            outcomes.GroupBy(outcome => outcome.Quantile).Min(runs => runs.Average(run => run.Holds ? 1 : 0));

        public double Closed => (double)widths.Count / outcomes.Count;

        /// <summary>Of the closed intervals: how far the two ends lie from the quantile's rank, together.</summary>
        public double Width => WidthAt(0.5);

        public double WideWidth => WidthAt(0.9);

        public double Wild => wild.Average();

        private double WidthAt(double share) =>
            widths.Count == 0 ? double.NaN : widths.Order().ElementAt((int)(widths.Count * share));

        private void Record(SortedArray column, QuantileReport report)
        {
            foreach ((double quantile, QuantileInterval interval) in report.Quantiles.Zip(report.Intervals!))
            {
                outcomes.Add((quantile, column.IsHeld(quantile, interval)));
                if (interval is { Low: double low, High: double high })
                {
                    widths.Add(column.RankError(quantile, low) + column.RankError(quantile, high));
                }
            }
        }
    }
}
