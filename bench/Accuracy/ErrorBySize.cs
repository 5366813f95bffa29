using DpAggregate.Requests;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>Plots the error in percentile points against the size of a real group, at ε = 1 with no options.</summary>
internal static class ErrorBySize
{
    private const int RunsEach = 30;

    private static readonly int[] Edges = [70, 100, 150, 250, 400, 700, 1200, 2200, 5001];

    public static void Run(string file, string picture)
    {
        Sample[] groups = [.. RealGroups.Read(file).Select(group => group.Sample)];
        Sample[][] bands =
        [
            .. Edges.Zip(Edges[1..], (from, to) => Array.FindAll(groups, group => IsWithin(group, from, to))),
        ];
        string[] names = ["deciles", "quartiles", "median"];
        Curve[] curves = Array.ConvertAll(names, name => new Curve(
            name,
            [.. bands.Select(band => Measure(band, name))]
        ));
        Panel panel = new(
            "Real groups at ε = 1, with no bounds",
            "rows in the group",
            "worst error, in percentile points",
            curves,
            LogarithmicX: true
        );
        Figure.Save(picture, [panel]);
    }

    private static bool IsWithin(Sample group, int from, int to) =>
        group.Column.Count >= from && group.Column.Count < to;

    /// <summary>The mean over the groups, and the range of the middle half of them.</summary>
    private static Mark Measure(Sample[] band, string quantiles)
    {
        Request request = new(QuantileList.Parse(quantiles), 1, "");
        double[] points =
        [
            .. band.AsParallel()
                .Select(group => 100 * Score.Of([group], request, RunsEach).Error / group.Column.Count)
                .OrderBy(error => error),
        ];
        double rows = band.Average(group => group.Column.Count);
        return new Mark(rows, points.Average(), points[points.Length / 4], points[points.Length * 3 / 4]);
    }
}
