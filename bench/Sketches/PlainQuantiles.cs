using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Sketches;

/// <summary>
/// Scores <c>dp_quantiles</c> on the same cells and totals, with public keys and bounds that are powers of ten. It has
/// either all of ε for the cells alone, or an equal part for each level of totals.
/// </summary>
internal sealed class PlainQuantiles(BenchTable table, int runs, Scores scores)
{
    private static readonly QuantileList Quartiles = QuantileList.Parse("quartiles");

    private readonly Noise noise = SeededBits.Noise(1);

    public void Run()
    {
        int[] levels = [.. table.Levels()];
        Score("cells, all of ε", levels[^1], epsilon: 1);
        foreach (int level in levels)
        {
            Score(level == levels[^1] ? "cells, ε split" : "totals, ε split", level, 1.0 / levels.Length);
        }
    }

    private void Score(string kind, int level, double epsilon)
    {
        double top = Math.Pow(10, Math.Ceiling(Math.Log10(table.Rows.Max(row => Math.Abs(row.Value)))));
        double bottom = table.Rows.Any(row => row.Value < 0) ? -top : 0;
        Estimator estimator = new(new Request(Quartiles, epsilon, $"delta=0, lower={bottom}, upper={top}"));
        foreach (IGrouping<string, TableRow> rows in table.Rows.GroupBy(row => BenchTable.KeyAt(row.Keys, level)))
        {
            TrueRows truth = new(rows);
            SortedArray column = new(rows.Select(row => row.Value));
            for (int run = 0; run < runs && truth.Count >= Scores.FewestRows; run++)
            {
                IEnumerable<double> errors = Quartiles.Asked.Zip(
                    estimator.Run(column, noise)!.Estimates,
                    (quantile, estimate) => truth.Error(quantile, estimate, table.Slack)
                );
                scores.Add($"dp_quantiles: {kind}", table, truth.Count, errors.Max());
            }
        }
    }
}
