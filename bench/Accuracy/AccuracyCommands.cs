namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>The benchmarks of error. They are seeded, so their figures do not depend on the hardware.</summary>
internal static class AccuracyCommands
{
    public const string Usage = """
          groups CSV             error on the real groups of groups.csv, by their size
          sizes CSV PNG          the same as a plot
          tails CSV              error and wild estimates of short lists such as 0.9, on those groups
          intervals CSV          the coverage and the width of intervals on those groups
          cells FOLDER           JointExp, groups of 30 rows and constants, from adult.csv and groups.csv in FOLDER
          settings [record]      awkward data and options against version 0.1.0, or all their figures
          real FOLDER            error on adult.csv and pums.csv in FOLDER
          paper CSV FOLDER       the paper's experiments on adult_age_hours.csv; figures go to FOLDER
          sketches CSV [RUNS]    error, intervals and counts of sketches on the real tables of tables.csv
          grid                   auto against the mechanisms it picks from, and the reported errors
        """;

    /// <summary>False if the arguments name none of these benchmarks.</summary>
    public static bool TryRun(string[] args)
    {
        Action? benchmark = args switch
        {
            ["groups", string file] => () => RealGroups.Run(file),
            ["sizes", string file, string picture] => () => ErrorBySize.Run(file, picture),
            ["tails", string file] => () => Tails.Run(file),
            ["intervals", string file] => () => IntervalCoverage.Run(file),
            ["cells", string folder] => () => HardCells.Run(folder),
            ["settings"] => Settings.Compare,
            ["settings", "record"] => Settings.Record,
            ["real", string folder] => () => RealData.Run(folder),
            ["paper", string file, string figures] => () => PaperExperiments.Run(file, figures),
            ["sketches", string file, .. string[] runs] => () => Sketches.RealTables.Run(file, runs.FirstOrDefault()),
            ["grid"] => AutoGrid.Run,
            _ => null,
        };
        benchmark?.Invoke();
        return benchmark is not null;
    }
}
