using DpAggregate;
using DpAggregate.Requests;
using DpAggregate.Sketches;

namespace DpSqlQuantiles.Bench.Sketches;

/// <summary>Releases tables at ε = 1 with no bounds, and scores each cell and total of 20 rows or more.</summary>
internal sealed class TableScoring(BenchTable table, Scores scores)
{
    private const double Confidence = 0.95;

    private static readonly QuantileList Asked = QuantileList.Parse("0.25,0.5,0.75,0.95");

    private static readonly SketchRequest PublicKeys = new(1, "delta=0");

    private readonly Dictionary<int, double> forecasts = [];

    private int CellLevel => table.Levels().Last();

    public static Scores Run(IEnumerable<BenchTable> tables, int runs)
    {
        Scores scores = new();
        foreach (BenchTable table in tables)
        {
            TableScoring scoring = new(table, scores);
            scoring.WithPublicKeys(runs, weighted: false);
            scoring.WithPrivateKeys(runs);
            if (table.HasWeights)
            {
                scoring.WithPublicKeys(runs, weighted: true);
            }
        }

        return scores;
    }

    /// <summary>
    /// Releases the rows of each first key by themselves, as on one night, and scores the sums over all the nights.
    /// </summary>
    public static Scores RunSeparately(IEnumerable<BenchTable> tables, int runs)
    {
        Scores scores = new();
        foreach (BenchTable table in tables)
        {
            TableScoring scoring = new(table, scores);
            BenchTable[] nights =
            [
                .. table.Rows.GroupBy(row => row.Keys[0]).Select(rows => new BenchTable(table.Name, [.. rows])),
            ];
            Dictionary<string, TrueRows> truth = table
                .Rows.GroupBy(row => row.Keys[1])
                .ToDictionary(rows => rows.Key, rows => new TrueRows(rows));
            for (int run = 0; run < runs; run++)
            {
                IEnumerable<SketchCell> cells = nights.SelectMany(
                    (night, index) => night.Release(PublicKeys, (run * nights.Length) + index)
                );
                foreach (IGrouping<string, SketchCell> sum in cells.GroupBy(cell => cell.Keys[1]!))
                {
                    scoring.Score("sums of releases", sum, truth[sum.Key]);
                }
            }
        }

        return scores;
    }

    private void WithPublicKeys(int runs, bool weighted)
    {
        SketchRequest request = new(1, "delta=0", weighted: weighted);
        IReadOnlyList<SketchCell>[] releases =
        [
            .. Enumerable.Range(0, runs).Select(run => table.Release(request, run)),
        ];
        foreach (int level in table.Levels())
        {
            Dictionary<string, TrueRows> truth = table
                .Rows.GroupBy(row => BenchTable.KeyAt(row.Keys, level))
                .ToDictionary(rows => rows.Key, rows => new TrueRows(rows, weighted));
            string kind =
                weighted ? "weighted"
                : level == CellLevel ? "cells"
                : "totals";
            foreach (IReadOnlyList<SketchCell> release in releases)
            {
                foreach (
                    IGrouping<string, SketchCell> cells in release.GroupBy(cell => BenchTable.KeyAt(cell.Keys, level))
                )
                {
                    Score(kind, cells, truth[cells.Key]);
                }
            }
        }
    }

    /// <summary>A total is scored against the rows of the cells and pools that it adds up.</summary>
    private void WithPrivateKeys(int runs)
    {
        IGrouping<string, TableRow>[] cells = [.. table.Rows.GroupBy(row => BenchTable.KeyAt(row.Keys, CellLevel))];
        for (int run = 0; run < runs; run++)
        {
            IReadOnlyList<SketchCell> release = table.Release(new SketchRequest(1, ""), run);
            Dictionary<string, SketchCell> byKey = release.ToDictionary(cell =>
                string.Join('|', cell.Keys.SkipLast(cell.Pooled))
            );
            ILookup<SketchCell, TableRow> rowsOf = cells
                .SelectMany(cell => cell.Zip(Enumerable.Repeat(Holder(cell.First().Keys, byKey), cell.Count())))
                .ToLookup(pair => pair.Second, pair => pair.First);
            foreach (IGrouping<string, TableRow> cell in cells.Where(cell => cell.Count() >= Scores.FewestRows))
            {
                scores.Add("private cells: released", table, cell.Count(), byKey.ContainsKey(cell.Key));
            }

            foreach (int level in table.Levels())
            {
                IEnumerable<SketchCell> shown = release.Where(cell => level != CellLevel || cell.Pooled == 0);
                foreach (IGrouping<string, SketchCell> sum in shown.GroupBy(cell => BenchTable.KeyAt(cell.Keys, level)))
                {
                    TrueRows truth = new(sum.SelectMany(cell => rowsOf[cell]));
                    Score(level == CellLevel ? "private cells" : "private totals", sum, truth);
                }
            }
        }
    }

    /// <summary>The cell itself, or else the first pool on its way that was released.</summary>
    private static SketchCell Holder(string[] keys, Dictionary<string, SketchCell> byKey) =>
        byKey.GetValueOrDefault(string.Join('|', keys)) ?? Holder(keys[..^1], byKey);

    private void Score(string kind, IEnumerable<SketchCell> cells, TrueRows truth)
    {
        int rows = truth.Count;
        if (rows < Scores.FewestRows)
        {
            return;
        }

        SketchSum sum = new();
        foreach (SketchCell cell in cells)
        {
            sum.Add(cell.Sketch);
        }

        SketchEstimate[] read = sum.Quantiles(Asked, Confidence);
        double[] errors =
        [
            .. Asked.Asked.Zip(read, (quantile, each) => truth.Error(quantile, each.Estimate, table.Slack)),
        ];
        scores.Add($"{kind}: quartiles", table, rows, errors[..3].Max());
        if (kind == "cells")
        {
            scores.Add("cells: quartiles, forecast", table, rows, Forecast(rows));
        }

        if (kind is "cells" or "sums of releases")
        {
            scores.Add($"{kind}: p95", table, rows, errors[3]);
            scores.Add($"{kind}: p95 wild", table, rows, truth.IsWild(read[3].Estimate));
        }

        // The intervals of weighted sketches describe the capped weights, which the truth here does not have.
        if (kind != "weighted")
        {
            ScoreIntervals(kind, sum, read, truth);
        }
    }

    private double Forecast(int rows)
    {
        if (!forecasts.TryGetValue(rows, out double error))
        {
            forecasts[rows] = error = SketchForecast.Error(PublicKeys, table.Rows.Length, rows);
        }

        return error;
    }

    private void ScoreIntervals(string kind, SketchSum sum, SketchEstimate[] read, TrueRows truth)
    {
        int rows = truth.Count;
        foreach ((double quantile, SketchEstimate interval) in Asked.Asked.Zip(read).Take(3))
        {
            scores.Add($"{kind}: quartile held", table, rows, Holds(interval, truth.Quantile(quantile)));
            scores.Add($"{kind}: width in ranks", table, rows, truth.Width(quantile, interval));
        }

        SketchEstimate count = sum.Count(Confidence);
        scores.Add($"{kind}: count held", table, rows, Holds(count, rows));
        scores.Add($"{kind}: count's bias in rows", table, rows, count.Estimate - rows);

        foreach (double threshold in table.Thresholds)
        {
            SketchEstimate share = sum.Share(threshold, Confidence);
            double exact = truth.ShareUpTo(threshold);
            scores.Add($"{kind}: share held", table, rows, Holds(share, exact));
            scores.Add($"{kind}: share's bias in points", table, rows, 100 * (share.Estimate - exact));
        }
    }

    private static bool Holds(SketchEstimate interval, double value) =>
        !(interval.Low > value || interval.High < value);
}
