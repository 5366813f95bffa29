using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpSqlQuantiles.Bench.Accuracy;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Tuning;

/// <summary>One setting's result. The error of intervals is their median width.</summary>
internal sealed record Outcome(string Name, double Error, double Wild, double Predicted);

/// <summary>A few seconds of seeded settings that between them reach every tuned number.</summary>
internal static class TuningSuite
{
    /// <summary>A setting gets about this many rows times quantiles of work.</summary>
    private const double Work = 1e6;
    private const int MostRuns = 800;

    private static readonly string[] Lists = ["median", "quartiles", "deciles", "0.9", "5%,50%,95%", "percentiles"];

    private static readonly (string Shape, ValueKind Kind, string Options)[] Shapes =
    [
        ("smooth", ValueKind.Real, ""),
        ("skewed", ValueKind.Real, ""),
        ("tied", ValueKind.Whole, ""),
        ("pay scale", ValueKind.Real, ""),
        ("40% zeros", ValueKind.Real, ""),
        ("both signs", ValueKind.Real, ""),
        ("small", ValueKind.Real, ""),
        ("latitudes", ValueKind.Real, ""),
        ("odd tie", ValueKind.Real, ""),
        ("one day", ValueKind.Real, ""),
        ("one day", ValueKind.Timestamp, ""),
        ("small", ValueKind.Duration, ""),
        ("incomes", ValueKind.Real, "lower=0, upper=1e6"),
        ("smooth", ValueKind.Real, "lower=45, upper=1e9"),
    ];

    public static IEnumerable<Outcome> Run(string folder)
    {
        Sample[][] bands = RealGroups.InBands([
            .. RealGroups.Read(Path.Combine(folder, "groups.csv")).Select(group => group.Sample),
        ]);
        return Real(bands)
            .Concat(Tables(folder))
            .Concat(Awkward())
            .Concat(Large())
            .Concat(SmallBudgets())
            .Concat(Constants())
            .Concat(Tiny())
            .Concat(Intervals(bands));
    }

    private static IEnumerable<Outcome> Real(Sample[][] bands) =>
        from band in bands.Zip(RealGroups.BandNames)
        from list in Lists
        select Measure($"real {band.Second}", band.First, Ask(list));

    private static IEnumerable<Outcome> Tables(string folder) =>
        from source in RealGroups
            .OfTables(Path.Combine(folder, "tables.csv"))
            .GroupBy(one => one.Source, one => one.Sample)
        select Measure(source.Key, [.. source], Ask("deciles"));

    private static IEnumerable<Outcome> Awkward() =>
        from shape in Shapes
        from rows in (int[])[150, 300, 700]
        from list in (string[])["quartiles", "deciles", "0.9"]
        select Measure(
            $"{shape.Shape} {shape.Kind} {shape.Options} {rows}",
            Samples(shape.Shape, rows),
            Ask(list, shape.Options, shape.Kind)
        );

    private static IEnumerable<Outcome> Large() =>
        from shape in (string[])["smooth", "pay scale", "one day"]
        from rows in (int[])[2500, 8000, 16_000]
        from list in (string[])["quartiles", "deciles", "0.001,0.999", "percentiles"]
        let kind = shape == "one day" ? ValueKind.Timestamp : ValueKind.Real
        select Measure($"{shape} {rows}", Samples(shape, rows), Ask(list, "", kind));

    private static IEnumerable<Outcome> SmallBudgets() =>
        from shape in (string[])["pay scale", "odd tie"]
        from list in (string[])["median", "quartiles"]
        select Measure(
            $"{shape} 6500 at ε = 0.05",
            Samples(shape, 6500),
            new Request(QuantileList.Parse(list), 0.05, "")
        );

    private static IEnumerable<Outcome> Constants() =>
        from rows in (int[])[120, 250, 600]
        from list in (string[])["quartiles", "deciles", "0.9"]
        let values = Enumerable.Repeat(1_700_012_345.0, rows).ToArray()
        select Measure($"constant {rows}", [new Sample(new SortedArray(values), Sample.SlackOf(values))], Ask(list));

    private static IEnumerable<Outcome> Tiny() =>
        from rows in (int[])[15, 30, 50]
        from list in (string[])["median", "quartiles"]
        select Measure($"public {rows}", Samples("pay scale", rows), Ask(list, "delta=0, lower=0, upper=1e6"));

    private static IEnumerable<Outcome> Intervals(Sample[][] bands) =>
        from band in bands.Zip(RealGroups.BandNames)
        from list in (string[])["median", "deciles", "0.9"]
        select Width($"intervals {band.Second} {list}", band.First, list);

    private static Request Ask(string list, string options = "", ValueKind kind = ValueKind.Real) =>
        new(QuantileList.Parse(list), 1, options, kind);

    private static Sample[] Samples(string shape, int rows) =>
        [
            .. from seed in Enumerable.Range(1, Math.Clamp(20_000 / rows, 3, 20))
            let values = Synthetic.Column(shape, rows, seed)
            select new Sample(new SortedArray(values), Sample.SlackOf(values)),
        ];

    private static Outcome Measure(string name, Sample[] samples, Request request)
    {
        int quantiles = request.Quantiles.Distinct.Length;
        double workEach = samples.Average(sample => sample.Column.Count) * (quantiles + 3);
        int runs = (int)Math.Clamp(Work / workEach, 4, MostRuns);
        Sample[] used = [.. samples.Take(runs)];
        Score score = Score.Of(used, request, runs / used.Length);
        string list = quantiles > 3 ? $"{quantiles}" : string.Join(',', request.Quantiles.Distinct);

        // Half of the error is scored with slack and half without, as users meet both.
        return new Outcome($"{name} [{list}]", (score.Error + score.StrictError) / 2, score.Wild, score.Predicted);
    }

    /// <summary>An open side counts as the whole column.</summary>
    private static Outcome Width(string name, Sample[] samples, string list)
    {
        Request request = new(QuantileList.Parse(list), 1, "", intervals: true);
        Estimator estimator = new(request);
        List<double> widths = [];
        for (int run = 0; run < MostRuns / 8; run++)
        {
            SortedArray column = samples[run % samples.Length].Column;
            QuantileReport? report = estimator.Run(column, SeededBits.Noise(run));
            widths.AddRange(
                request.Quantiles.Asked.Zip(report?.Intervals ?? [], (quantile, interval) =>
                    column.RankError(quantile, interval.Low ?? double.MinValue)
                    + column.RankError(quantile, interval.High ?? double.MaxValue)
                )
            );
        }

        return new Outcome(name, Math.Exp(widths.Average(width => Math.Log(1 + width))), 0, double.NaN);
    }
}
