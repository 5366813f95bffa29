namespace DpSqlQuantiles.Bench.Sketches;

/// <summary>Scores by what was measured, by table and by the size of the cell or total.</summary>
internal sealed class Scores
{
    public const int FewestRows = 20;

    private static readonly int[] BandStarts = [FewestRows, 65, 150, 500];

    private readonly List<(string Measure, string Table, int Band, double Score)> all = [];

    public void Add(string measure, RealTable table, int rows, double score) =>
        all.Add((measure, table.Name, BandStarts.Count(start => start <= rows) - 1, score));

    public void Add(string measure, RealTable table, int rows, bool happened) =>
        Add($"{measure}, %", table, rows, happened ? 100 : 0);

    /// <summary>Means, but medians for widths.</summary>
    public void Print(Func<string, bool> byTable)
    {
        Markdown.Header("measure", "20–64 rows", "65–149", "150–499", "500 or more");
        foreach (string measure in all.Select(each => each.Measure).Distinct().Order(StringComparer.Ordinal))
        {
            PrintRow(measure, null);
        }

        Markdown.Header("by table", "20–64 rows", "65–149", "150–499", "500 or more");
        foreach ((string measure, string table) in all.Select(each => (each.Measure, each.Table)).Distinct().Order())
        {
            if (byTable(measure))
            {
                PrintRow(measure, table);
            }
        }
    }

    private void PrintRow(string measure, string? table)
    {
        ILookup<int, double> bands = all.Where(each => each.Measure == measure && (table ?? each.Table) == each.Table)
            .ToLookup(each => each.Band, each => each.Score);
        IEnumerable<string> cells = BandStarts.Select((_, band) => Summary(measure, [.. bands[band].Order()]));
        Markdown.Row([table is null ? measure : $"{measure}: {table}", .. cells]);
    }

    private static string Summary(string measure, double[] sorted) =>
        sorted.Length == 0 ? ""
        : measure.Contains("width", StringComparison.Ordinal) ? $"{sorted[sorted.Length / 2]:0}"
        : $"{sorted.Average():0.00}";
}
