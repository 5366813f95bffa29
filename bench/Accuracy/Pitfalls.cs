using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>The cases in which a number can look right and be wrong, on the real tables of tables.csv.</summary>
internal static class Pitfalls
{
    private const string PayBounds = "lower=0, upper=300000";

    public static void Run(string file)
    {
        double[] pay = DataFile.Column(file, "value", "source = 'pay_gap'");
        TinyListedGroups(pay);
        Zero(DataFile.Groups(file, "source = 'delays'", "a, b"));
        Bounds(pay);
        Tails(pay);
        Deciles(file);
    }

    private static void TinyListedGroups(double[] pay)
    {
        Markdown.Header(
            "listed groups of pay",
            "1 to 28 rows: shown and far off",
            "28 rows",
            "40 rows: shown",
            "60 rows"
        );
        foreach (string list in (string[])["median", "quartiles", "deciles"])
        {
            Request request = Ask(list, $"delta=0, {PayBounds}").ForListedGroups();
            double[] farOff =
            [
                .. from rows in Enumerable.Range(1, 28)
                select Share(pay, rows, request, 10_000, (column, report) =>
                    !report.MayBeTiny && IsFarOff(column, report)
                ),
            ];
            double Shown(int rows) => Share(pay, rows, request, 4000, (_, report) => !report.MayBeTiny);
            Markdown.Row(
                list,
                $"{farOff.Average():0.000%}",
                $"{farOff[^1]:0.00%}",
                $"{Shown(40):0.0%}",
                $"{Shown(60):0.0%}"
            );
        }
    }

    private static void Zero(double[][] delays)
    {
        SortedArray[] days = [.. delays.Where(day => day.Length >= 65).Select(day => new SortedArray(day))];
        SortedArray[] ramp = [new(Enumerable.Range(-60, 100).Select(value => (double)value))];
        Markdown.Header("medians that are exactly 0", "integers", "doubles", "in truth");
        foreach ((string name, SortedArray[] columns) in new[] { ("-60 to 39", ramp), ("daily delays", days) })
        {
            foreach (string list in (string[])["median", "quartiles"])
            {
                double Zeros(ValueKind kind) =>
                    columns
                        .SelectMany(
                            (column, i) => column.Reports(Ask(list, "", kind), 8000 / columns.Length, 8000L * i)
                        )
                        .Average(report => report.Estimates[report.Estimates.Count / 2] == 0 ? 1 : 0);
                double truth = columns.Average(column => column.RankError(0.5, 0) == 0 ? 1 : 0);
                Markdown.Row(
                    $"{name}, {list}",
                    $"{Zeros(ValueKind.Whole):0.0%}",
                    $"{Zeros(ValueKind.Real):0.0%}",
                    $"{truth:0.0%}"
                );
            }
        }
    }

    private static void Bounds(double[] pay)
    {
        string[] bounds = ["", "lower=0", "upper=300000", PayBounds, "lower=0, upper=1e9"];
        Markdown.Header(["outside the data, 20 to 60 rows of pay", "no bounds", .. bounds[1..]]);
        foreach (string list in (string[])["median", "quartiles"])
        {
            double Outside(string options) =>
                Enumerable
                    .Range(2, 5)
                    .Average(tens => Share(pay, 10 * tens, Ask(list, $"delta=0, {options}"), 4000, IsOutside));
            Markdown.Row([list, .. bounds.Select(options => $"{Outside(options):0.0%}")]);
        }
    }

    private static void Tails(double[] pay)
    {
        int[] sizes = [100, 150, 300, 600, 1500, 4000];
        Markdown.Header([
            "`tails=null` on pay: shown, and shown outside the data",
            .. sizes.Select(rows => $"{rows:N0}"),
        ]);
        foreach (string bounds in (string[])["", "lower=0, upper=1e6"])
        {
            foreach (string list in (string[])["0.9", "0.99"])
            {
                Request request = Ask(list, $"tails=null, {bounds}");
                string Cell(int rows) =>
                    $"{Share(pay, rows, request, 500, (_, report) => !double.IsNaN(report.Estimates[0])):0%}, "
                    + $"{Share(pay, rows, request, 500, IsOutside):0.0%}";
                Markdown.Row([$"{list} {bounds}", .. sizes.Select(Cell)]);
            }
        }
    }

    private static void Deciles(string file)
    {
        Markdown.Header("deciles of 1,000 to 5,000 rows", "as doubles", "with no slack");
        foreach (
            IGrouping<string, Sample> source in RealGroups
                .OfTables(file)
                .GroupBy(group => group.Source, group => group.Sample)
        )
        {
            Score score = Score.Of([.. source], Ask("deciles", ""), 40);
            Markdown.Row(source.Key, $"{score.Error:0.0}", $"{score.StrictError:0.0}");
        }
    }

    private static Request Ask(string list, string options, ValueKind kind = ValueKind.Real) =>
        new(QuantileList.Parse(list), 1, options, kind);

    /// <summary>How often something holds of random groups of this size.</summary>
    private static double Share(
        double[] values,
        int rows,
        Request request,
        int runs,
        Func<SortedArray, QuantileReport, bool> holds
    )
    {
        Estimator estimator = new(request);
        Random random = new(rows);
        return Enumerable
            .Range(0, runs)
            .Average(run =>
            {
                SortedArray column = new(random.GetItems(values, rows));
                return
                    estimator.Run(column, SeededBits.Noise(((long)runs * rows) + run)) is QuantileReport report
                    && holds(column, report)
                    ? 1
                    : 0;
            });
    }

    private static bool IsOutside(SortedArray column, QuantileReport report) =>
        report.Estimates.Any(estimate => estimate < column.Sorted[0] || estimate > column.Sorted[^1]);

    /// <summary>Whether an estimate is under half or over twice the true quantile.</summary>
    private static bool IsFarOff(SortedArray column, QuantileReport report) =>
        report
            .Quantiles.Zip(report.Estimates, (quantile, estimate) =>
                estimate / column.Sorted[(int)(quantile * column.Count)]
            )
            .Any(ratio => ratio is < 0.5 or > 2);
}
