using DpAggregate;
using DpAggregate.Requests;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>
/// The experiments of "Differentially Private Quantiles with Smaller Error", through the whole product: gate, planner
/// and point line.
/// </summary>
internal static class PaperExperiments
{
    private const int Runs = 200;
    private static readonly int[] Counts = [10, 25, 50, 75, 100, 125, 150, 175, 200];

    /// <param name="file">adult_age_hours.csv.</param>
    /// <param name="folder">Gets a table and a figure.</param>
    /// <param name="epsilon">The paper uses 0.5, 1 and 5.</param>
    public static void Run(string file, string folder, double epsilon)
    {
        int copies = epsilon switch
        {
            < 1 => 24,
            1 => 12,
            _ => 6,
        };
        Directory.CreateDirectory(folder);
        using StreamWriter table = new(Path.Combine(folder, $"paper-epsilon-{epsilon}.csv"));
        table.WriteLine("column,epsilon,neighbors,mechanism,m,mean,low95,high95");
        Markdown.Header($"AdultAge, ε = {epsilon}", "m = 10", "m = 50", "m = 100", "m = 200");
        List<Panel> panels = [];
        foreach (string name in new[] { "age", "hours" })
        {
            SortedArray column = Prepare(DataFile.Column(file, name), copies);
            foreach (string neighbors in new[] { "add_remove", "substitute" })
            {
                Curve[] curves =
                [
                    .. Mechanisms(column.Count / copies)
                        .Select(mechanism =>
                            Measure(
                                column,
                                epsilon,
                                mechanism.Name,
                                $"neighbors={neighbors}, {mechanism.Options}",
                                mechanism.Runs
                            )
                        ),
                ];
                panels.Add(
                    new Panel(
                        $"{name}, {neighbors}, epsilon {epsilon}",
                        "quantiles (m)",
                        "mean worst rank error",
                        curves
                    )
                );
                foreach (Curve curve in curves)
                {
                    Array.ForEach(curve.Points, point =>
                        table.WriteLine(
                            $"{name},{epsilon},{neighbors},{curve.Name},{point.X},"
                                + $"{point.Mean:0.0},{point.Low:0.0},{point.High:0.0}"
                        )
                    );
                    if (name == "age")
                    {
                        Markdown.Row([
                            $"{curve.Name}, {neighbors}",
                            .. curve
                                .Points.Where(point => point.X is 10 or 50 or 100 or 200)
                                .Select(point => $"{point.Mean:0.0} ± {(point.High - point.Low) / 2:0.0}"),
                        ]);
                    }
                }
            }
        }

        Figure.Save(Path.Combine(folder, $"error-epsilon-{epsilon}.png"), panels);
    }

    /// <summary>
    /// The histograms have N/10, N/2 and N bins, for the N rows of the file. They are slow, so they run less often.
    /// </summary>
    private static IEnumerable<(string Name, string Options, int Runs)> Mechanisms(long rows) =>
        [
            ("default", "mechanism=auto", Runs),
            ("slice_paper", "mechanism=slice_paper", Runs),
            ("recursive", "mechanism=recursive", Runs),
            ("recursive_zcdp", "mechanism=recursive_zcdp", Runs),
            ("histogram N/10", $"mechanism=histogram, bins={rows / 10}", Runs / 5),
            ("histogram N/2", $"mechanism=histogram, bins={rows / 2}", Runs / 5),
            ("histogram N", $"mechanism=histogram, bins={rows}", Runs / 5),
        ];

    /// <summary>
    /// The paper's data: copies of the column, a little Gaussian noise, and i/n added to the i-th smallest value.
    /// </summary>
    private static SortedArray Prepare(double[] values, int copies)
    {
        Random random = new(1);
        double[] noisy =
        [
            .. Enumerable
                .Repeat(values, copies)
                .SelectMany(copy => copy)
                .Select(value => value + (0.01 * random.Normal()))
                .Order(),
        ];
        return new SortedArray(noisy.Select((value, i) => Math.Clamp(value + ((double)i / noisy.Length), 0, 100)));
    }

    private static Curve Measure(SortedArray column, double epsilon, string name, string options, int runs) =>
        new(
            name,
            [
                .. Counts
                    .AsParallel()
                    .AsOrdered()
                    .Select(count =>
                    {
                        Random random = new(count);
                        double[] grid = Synthetic.Evenly(250);
                        double[] errors = new double[runs];
                        for (int run = 0; run < runs; run++)
                        {
                            random.Shuffle(grid);
                            Request request = new(
                                QuantileList.Of(grid[..count]),
                                epsilon,
                                $"lower=0, upper=100, delta=1e-16, {options}"
                            );
                            QuantileReport report = column.Reports(request, 1, (1000 * count) + run).Single();
                            errors[run] = report
                                .Quantiles.Zip(report.Estimates, (q, z) =>
                                    Math.Abs(
                                        column.CountBelow([Math.BitIncrement(z)])[0] - Math.Floor(q * column.Count)
                                    )
                                )
                                .Max();
                        }

                        double[] means =
                        [
                            .. Enumerable.Range(0, 1000).Select(_ => random.GetItems(errors, runs).Average()).Order(),
                        ];
                        return new Mark(count, errors.Average(), means[25], means[974]);
                    }),
            ]
        );
}
