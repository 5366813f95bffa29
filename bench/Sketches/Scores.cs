namespace DpSqlQuantiles.Bench.Sketches;

/// <summary>Scores by what was measured, by table and by the size of the cell or total.</summary>
internal sealed class Scores
{
    public const int FewestRows = 20;

    public static readonly string[] BandNames = ["20–64 rows", "65–149", "150–499", "500 or more"];

    private static readonly int[] BandStarts = [FewestRows, 65, 150, 500];

    private readonly Dictionary<(string Measure, string Table, int Band), List<double>> all = [];

    public IEnumerable<(string Measure, string Table, int Band)> Measured => all.Keys;

    public double Mean(string measure, string table, int band) => all[(measure, table, band)].Average();

    public void Add(string measure, BenchTable table, int rows, double score)
    {
        (string, string, int) key = (measure, table.Name, BandStarts.Count(start => start <= rows) - 1);
        all.TryAdd(key, []);
        all[key].Add(score);
    }

    public void Add(string measure, BenchTable table, int rows, bool happened) =>
        Add($"{measure}, %", table, rows, happened ? 100 : 0);

    /// <summary>Every measure over all the tables: its mean, or the median of widths.</summary>
    public void Print()
    {
        Markdown.Header(["measure", .. BandNames]);
        foreach (string measure in all.Keys.Select(key => key.Measure).Distinct().Order(StringComparer.Ordinal))
        {
            Markdown.Row([measure, .. Bands(measure, null)]);
        }

        // A mean over all tables could hide one on which the intervals fail.
        (double held, int intervals, string name, string table) = all.Where(each => IsCoverage(each.Key.Measure))
            .GroupBy(each => (each.Key.Measure, each.Key.Table), each => each.Value)
            .Select(bands => (bands.Key, Scores: bands.SelectMany(scores => scores).ToArray()))
            .Min(each => (each.Scores.Average(), each.Scores.Length, each.Key.Measure, each.Key.Table));
        Console.WriteLine($"\nThe least in one table is {held:0.0}, of {intervals} intervals: \"{name}\" in {table}.");
    }

    public void PrintByTable(params string[] measures)
    {
        foreach (string measure in measures.Where(measure => all.Keys.Any(key => key.Measure == measure)))
        {
            Markdown.Header([measure, .. BandNames]);
            foreach (string table in all.Keys.Where(key => key.Measure == measure).Select(key => key.Table).Distinct())
            {
                Markdown.Row([table, .. Bands(measure, table)]);
            }
        }
    }

    private static bool IsCoverage(string measure) => measure.EndsWith("held, %", StringComparison.Ordinal);

    private static string Summary(string measure, double[] sorted) =>
        sorted.Length == 0 ? ""
        : measure.Contains("width", StringComparison.Ordinal) ? $"{sorted[sorted.Length / 2]:0}"
        : $"{sorted.Average():0.00}";

    private IEnumerable<string> Bands(string measure, string? table) =>
        from band in Enumerable.Range(0, BandStarts.Length)
        let scores = all.Where(each => each.Key == (measure, table ?? each.Key.Table, band))
        select Summary(measure, [.. scores.SelectMany(each => each.Value).Order()]);
}
