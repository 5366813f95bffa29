using DpAggregate.Requests;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>Awkward data and every kind of option. Record them before a change, and compare after it.</summary>
internal static class Settings
{
    private const int Samples = 40;
    private const int RunsEach = 10;

    /// <summary>Among so many cells some look worse by chance, so those are measured again with more runs.</summary>
    private const int CloserRunsEach = 200;

    /// <summary>Bounds that cut into the data. No rank error is promised for a quantile beyond them.</summary>
    private const string Cutting = "lower=10000,upper=54321";

    private static readonly int[] Rows = [150, 300, 600, 3000];
    private static readonly string[] QuantileLists = ["median", "0.9", "quartiles", "5%,50%,95%", "deciles"];

    private static readonly Setting[] All =
    [
        new("smooth"),
        new("skewed"),
        new("tied"),
        new("hours"),
        new("incomes"),
        new("pay scale"),
        new("40% zeros"),
        new("both signs"),
        new("eight decades"),
        new("small"),
        new("latitudes"),
        new("rounded latitudes"),
        new("one day"),
        new("one day", Kind: ValueKind.Timestamp),
        new("ten years", Kind: ValueKind.Timestamp),
        new("days", Kind: ValueKind.Date),
        new("days", "lower=2010-01-01,upper=2030-01-01", Kind: ValueKind.Date),
        new("tied", Kind: ValueKind.Whole),
        new("smooth", "lower=0,upper=100"),
        new("latitudes", "lower=41.5,upper=42.3"),
        new("incomes", "lower=0"),
        new("incomes", "lower=0,upper=1e6"),
        new("incomes", Cutting),
        new("incomes", "lower=0,upper=1e6,delta=0"),
        new("smooth", "step=0.5"),
        new("smooth", "delta=0"),
        new("smooth", "neighbors=substitute"),
        new("smooth", "max_rows=3"),
        new("smooth", Epsilon: 0.1),
        new("smooth", "lower=0,upper=100,delta=0", Epsilon: 0.1),
        new("smooth", Epsilon: 0.3),
        new("smooth", Epsilon: 3),
        new("smooth", Epsilon: 10),
        new("incomes", Epsilon: 10),
    ];

    /// <summary>Prints the figures in the form that <see cref="Compare"/> reads.</summary>
    public static void Record()
    {
        Console.WriteLine("setting;rows;quantiles;error;strict error");
        foreach ((string name, Score score, _) in Measure().Where(cell => cell.Score.Answered >= 0.5))
        {
            Console.WriteLine($"{name};{score.Error:0.00};{score.StrictError:0.00}");
        }
    }

    /// <summary>Lists the cells that are worse by more than 10% and more than one rank.</summary>
    public static void Compare(string file)
    {
        Dictionary<string, string[]> recorded = File.ReadLines(file)
            .Select(line => line.Split(';'))
            .ToDictionary(fields => string.Join(';', fields[..3]), fields => fields[3..]);
        Cell[] cells = [.. Measure().Where(cell => recorded.ContainsKey(cell.Name))];
        List<double> ratios = [];
        Markdown.Header("worse than recorded", "scored", "recorded", "now", $"from {Samples * CloserRunsEach:N0} runs");
        foreach ((string name, Score score, Lazy<Score> closer) in cells)
        {
            double[] before = Array.ConvertAll(recorded[name], double.Parse);
            ShowIfWorse(name, "with slack", before[0], score.Error, () => closer.Value.Error);
            ShowIfWorse(name, "strictly", before[1], score.StrictError, () => closer.Value.StrictError);
            ratios.Add((score.StrictError + 1) / (before[1] + 1));
        }

        double mean = Math.Exp(ratios.Average(Math.Log));
        Console.WriteLine($"\n{cells.Length} cells. Strict error + 1, now over then: {mean:0.00} (geometric mean).");
        (string worst, Score least, _) = cells
            .Where(cell => !cell.Name.Contains(Cutting, StringComparison.Ordinal))
            .MinBy(cell => cell.Score.Covered)!;
        Console.WriteLine($"rank_error_95 held least often for {worst}: {least.Covered:0.0%}.");
    }

    private static void ShowIfWorse(string name, string scoring, double before, double now, Func<double> closer)
    {
        if (now > Math.Max(before * 1.1, before + 1))
        {
            Markdown.Row(name, scoring, $"{before:0.0}", $"{now:0.0}", $"{closer():0.0}");
        }
    }

    private static ParallelQuery<Cell> Measure() =>
        All.AsParallel().AsOrdered().SelectMany(setting => Rows.SelectMany(rows => Measure(setting, rows)));

    private static IEnumerable<Cell> Measure(Setting setting, int rows)
    {
        double[][] columns =
        [
            .. Enumerable.Range(1, Samples).Select(seed => Synthetic.Column(setting.Shape, rows, seed)),
        ];
        Sample[] samples = Array.ConvertAll(columns, values => new Sample(
            new SortedArray(values),
            Sample.SlackOf(values)
        ));
        foreach (string quantiles in QuantileLists)
        {
            Request request = new(
                QuantileList.Parse(quantiles),
                setting.Epsilon,
                setting.Options,
                setting.Kind,
                perUser: true
            );
            Lazy<Score> closer = new(() => Score.Of(samples, request, CloserRunsEach));
            yield return new Cell($"{setting};{rows};{quantiles}", Score.Of(samples, request, RunsEach), closer);
        }
    }

    private sealed record Cell(string Name, Score Score, Lazy<Score> Closer);

    private sealed record Setting(
        string Shape,
        string Options = "",
        double Epsilon = 1,
        ValueKind Kind = ValueKind.Real
    )
    {
        public override string ToString() => $"{Shape} {Kind} ε={Epsilon} {Options}".Trim();
    }
}
