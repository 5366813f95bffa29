using System.Globalization;
using DpSqlQuantiles.Bench.Tuning;

namespace DpSqlQuantiles.Bench.Sketches;

/// <summary>The benchmarks of the error of sketches. They are seeded.</summary>
internal static class SketchCommands
{
    private const string DefaultRuns = "20";

    public static void OnRealTables(string path, string? runs)
    {
        BenchTable[] tables = BenchTable.Read(path);
        Scores scores = TableScoring.Run(tables, Runs(runs));
        foreach (BenchTable table in tables)
        {
            // Each cell has noise of its own here, so few runs are enough.
            new PlainQuantiles(table, runs: 3, scores).Run();
        }

        scores.Print();
        scores.PrintByTable(
            "cells: quartiles",
            "totals: quartiles",
            "private cells: quartiles",
            "weighted: quartiles",
            "cells: share's bias in points"
        );
    }

    public static void OnMadeUpTables(string? runs)
    {
        Show("Cells that are alike", TableScoring.Run(MadeUpTables.Alike(), Runs(runs)));
        Show("Cells that lie apart", TableScoring.Run(MadeUpTables.Apart(), Runs(runs)));
        Show(
            "The same, with each day released by itself",
            TableScoring.RunSeparately(MadeUpTables.Apart(), Runs(runs))
        );
    }

    /// <summary>The real tables of tables.csv in a folder, and the made-up ones with large ties.</summary>
    public static IEnumerable<Outcome> TuningSuite(string folder)
    {
        IEnumerable<BenchTable> tied = MadeUpTables.Alike().Where(table => table.Name is "zeros" or "pay scale");
        Scores scores = TableScoring.Run([.. BenchTable.Read(Path.Combine(folder, "tables.csv")), .. tied], runs: 4);

        // Trials are compared row by row, so each must list the same settings in the same order.
        foreach ((string measure, string table, int band) in scores.Measured.Where(IsInEveryTrial).Order())
        {
            string name = $"{measure}, {table}, {Scores.BandNames[band]}";
            double mean = scores.Mean(measure, table, band);
            if (measure.EndsWith("width in ranks", StringComparison.Ordinal))
            {
                yield return new Outcome(name, mean, Wild: 0, Predicted: double.NaN);
            }
            else if (measure is "cells: p95")
            {
                yield return new Outcome(name, mean, scores.Mean("cells: p95 wild, %", table, band) / 100, mean);
            }
            else if (measure.EndsWith("quartiles", StringComparison.Ordinal))
            {
                // Only the quartiles of public cells have a forecast.
                string forecast = measure is "cells: quartiles" ? "cells: quartiles, forecast" : measure;
                yield return new Outcome(name, mean, Wild: 0, scores.Mean(forecast, table, band));
            }
        }
    }

    /// <summary>Chance decides if a small private cell is shown, and how many rows a private total holds.</summary>
    private static bool IsInEveryTrial((string Measure, string Table, int Band) setting) =>
        !setting.Measure.StartsWith("private", StringComparison.Ordinal)
        || (setting.Measure.StartsWith("private cells", StringComparison.Ordinal) && setting.Band > 0);

    private static void Show(string title, Scores scores)
    {
        Console.WriteLine($"\n## {title}");
        scores.Print();
        scores.PrintByTable(
            "cells: quartiles",
            "totals: quartiles",
            "cells: p95",
            "cells: share's bias in points",
            "sums of releases: quartiles",
            "sums of releases: p95"
        );
    }

    private static int Runs(string? text) => int.Parse(text ?? DefaultRuns, CultureInfo.InvariantCulture);
}
