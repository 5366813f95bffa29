using System.Globalization;
using DpSqlQuantiles.Bench.Sketches;
using DpSqlQuantiles.Bench.Tuning;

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
          settings [FILE]        error on awkward data and options, or where it is worse than an earlier output in FILE
          real FOLDER            error on adult.csv and pums.csv in FOLDER
          paper CSV FOLDER EPS   the paper's experiments on adult_age_hours.csv at one ε; figures go to FOLDER
          gap PNG                how far apart slices must lie
          sketches CSV [RUNS]    error, intervals and counts of sketches on the real tables of tables.csv or groups.csv
          sketch-shapes [RUNS]   the same on made-up tables of other shapes, and for sums of separate releases
          grid                   auto against the mechanisms it picks from, and the reported errors
          pitfalls CSV           tiny groups, zero, bounds, tails=null and ties, on tables.csv
          tuning FOLDER [NAME]   halves and doubles each tuned number, or those that start with a NAME
          sketch-tuning FOLDER [NAME]
                                 the same for the numbers of sketches, such as SketchTuning.Rough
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
            ["settings"] => Settings.Record,
            ["settings", string file] => () => Settings.Compare(file),
            ["real", string folder] => () => RealData.Run(folder),
            ["paper", string file, string figures, string epsilon] => () =>
                PaperExperiments.Run(file, figures, double.Parse(epsilon, CultureInfo.InvariantCulture)),
            ["gap", string picture] => () => Figure.Save(picture, [MinimumGap.Measure()]),
            ["sketches", string file, .. string[] runs] => () =>
                SketchCommands.OnRealTables(file, runs.FirstOrDefault()),
            ["sketch-shapes", .. string[] runs] => () => SketchCommands.OnMadeUpTables(runs.FirstOrDefault()),
            ["grid"] => AutoGrid.Run,
            ["pitfalls", string file] => () => Pitfalls.Run(file),
            ["tuning", string folder, .. string[] names] => () => Sensitivity.Run(folder, names),
            ["tuning-trial", string folder] => () => Sensitivity.Report(TuningSuite.Run(folder)),
            ["sketch-tuning", string folder, .. string[] names] => () => Sensitivity.Run(folder, names, true),
            ["sketch-tuning-trial", string folder] => () => Sensitivity.Report(SketchCommands.TuningSuite(folder)),
            _ => null,
        };
        benchmark?.Invoke();
        return benchmark is not null;
    }
}
