using Dapper;
using DpAggregate.Requests;
using DpSqlQuantiles.Testing;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>Error on the real groups of a file with the columns source, grp and value.</summary>
internal static class RealGroups
{
    private const int RunsEach = 50;

    private static readonly (int Fewest, int Most)[] Bands = [(70, 119), (120, 299), (300, 999), (1000, 5000)];

    public static IEnumerable<string> BandNames => Bands.Select(band => $"{band.Fewest:N0}–{band.Most:N0}");

    public static Sample[][] InBands(Sample[] groups) => Array.ConvertAll(Bands, band => InBand(groups, band));

    public static void Run(string file)
    {
        Sample[] groups = [.. Read(file).Select(group => group.Sample)];
        Markdown.Header(["rows in the group", .. BandNames]);
        List<Score> all = [];
        foreach (string quantiles in new[] { "median", "quartiles", "deciles" })
        {
            Request request = new(QuantileList.Parse(quantiles), 1, "");
            Score[] scores =
            [
                .. Bands.AsParallel().AsOrdered().Select(band => Score.Of(InBand(groups, band), request, RunsEach)),
            ];
            Markdown.Row([quantiles, .. scores.Select(score => $"{score.Error:0.0}")]);
            Markdown.Row(["with no slack", .. scores.Select(score => $"{score.StrictError:0.0}")]);
            Markdown.Row(["`typical_rank_error`", .. scores.Select(score => $"{score.Predicted:0.0}")]);
            Markdown.Row(["wild", .. scores.Select(score => $"{score.Wild:0.0%}")]);
            all.AddRange(scores);
        }

        Console.WriteLine($"\nIn every cell at least {all.Min(score => score.Answered):P1} of the runs were answered.");
        Console.WriteLine($"rank_error_95 held in at least {all.Min(score => score.Covered):P1} of each cell's runs.");
    }

    /// <summary>The groups of one source share the slack of all its rows.</summary>
    public static (string Source, Sample Sample)[] Read(string file)
    {
        using DuckDBConnection db = new("Data Source=:memory:");
        db.Open();
        IEnumerable<(string Source, string Group, double Value)> rows = db.Query<(string, string, double)>(
            "SELECT source, grp, value::DOUBLE FROM read_csv($file, all_varchar = true)",
            new DynamicParameters(new { file })
        );
        return
        [
            .. from source in rows.GroupBy(row => row.Source)
            let slack = Sample.SlackOf(source.Select(row => row.Value))
            from values in source.GroupBy(row => row.Group, row => row.Value)
            select (source.Key, new Sample(new SortedArray(values), slack)),
        ];
    }

    /// <summary>Random groups of 1,000 to 5,000 rows from each whole table of a file with source and value.</summary>
    public static IEnumerable<(string Source, Sample Sample)> OfTables(string file)
    {
        Random random = new(1);
        return from source in DataFile.Rows(file, "value", "true", "source").GroupBy(row => row.Key, row => row.Value)
            let values = source.ToArray()
            from rows in Enumerable.Range(2, 9).Select(step => 500 * step)
            select (source.Key, new Sample(new SortedArray(random.GetItems(values, rows)), Sample.SlackOf(values)));
    }

    private static Sample[] InBand(Sample[] groups, (int Fewest, int Most) band) =>
        Array.FindAll(groups, group => group.Column.Count >= band.Fewest && group.Column.Count <= band.Most);
}
