using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>
/// How far apart targets must lie, against δ, for 100 quantiles at ε = 1 and the paper's depth on 586,104 rows.
/// </summary>
internal static class MinimumGap
{
    private const int Count = 100;
    private static readonly double Exponent = Math.Log(2 * Count * 100 * 586_104.0 / 0.05);

    public static Panel Measure()
    {
        (string Name, Func<Budget, long> Gap)[] calibrations =
        [
            ("slice_paper, binary tree", budget =>
                SliceParameters.Paper(budget, CountingTree.Binary(Count + 1), false, Exponent).Gap
            ),
            ("slice_paper, best tree", budget =>
                Trees().Min(tree => SliceParameters.Paper(budget, tree, false, Exponent).Gap)
            ),
            ("slice_paper, 2h alone", budget =>
                2 * SliceParameters.Paper(budget, Trees().First(), false, Exponent).Depth
            ),
            ("slice", budget => SliceParameters.Sharp(budget, Trees().First(), 0.6, Exponent).Gap),
        ];
        Curve[] curves =
        [
            .. calibrations.Select(calibration => new Curve(
                calibration.Name,
                [
                    .. Enumerable
                        .Range(2, 15)
                        .Select(half =>
                        {
                            double gap = calibration.Gap(new Budget(1, -2 * half * Math.Log(10)));
                            return new Mark(-2 * half, gap, gap, gap);
                        }),
                ]
            )),
        ];

        Markdown.Header("least gap in ranks", "δ = 1e-6", "δ = 1e-10", "δ = 1e-16");
        Array.ForEach(curves, curve =>
            Markdown.Row([
                curve.Name,
                .. curve.Points.Where(point => point.X is -6 or -10 or -16).Select(point => $"{point.Mean:N0}"),
            ])
        );
        return new Panel(
            "100 quantiles, epsilon 1, add_remove",
            "log10 of delta",
            "least gap between targets, in ranks",
            curves
        );
    }

    private static IEnumerable<CountingTree> Trees() =>
        Enumerable.Range(1, 4).Select(height => CountingTree.OfHeight(Count + 1, height));
}
