using System.Globalization;
using DpAggregate;
using DpAggregate.Requests;
using DpAggregate.Sketches;

namespace DpSqlQuantiles.Bench.Sketches;

/// <summary>Releases real tables at ε = 1 with no bounds, and scores each cell and total of 20 rows or more.</summary>
internal sealed class RealTables(RealTable table, Scores scores)
{
    private const double Confidence = 0.95;

    private static readonly QuantileList Asked = QuantileList.Parse("0.25,0.5,0.75,0.95");

    private int CellLevel => table.Levels().Last();

    public static void Run(string path, string? runsText)
    {
        int runs = int.Parse(runsText ?? "20", CultureInfo.InvariantCulture);
        Scores scores = new();
        foreach (RealTable table in RealTable.Read(path))
        {
            RealTables scoring = new(table, scores);
            scoring.WithPublicKeys(runs, weighted: false);
            scoring.WithPrivateKeys(runs);
            if (table.HasWeights)
            {
                scoring.WithPublicKeys(runs, weighted: true);
            }
        }

        scores.Print(byTable: measure => measure.EndsWith("quartiles", StringComparison.Ordinal));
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
                .Rows.GroupBy(row => RealTable.KeyAt(row.Keys, level))
                .ToDictionary(rows => rows.Key, rows => new TrueRows(rows, weighted));
            string kind =
                weighted ? "weighted"
                : level == CellLevel ? "cells"
                : "totals";
            foreach (IReadOnlyList<SketchCell> release in releases)
            {
                foreach (
                    IGrouping<string, SketchCell> cells in release.GroupBy(cell => RealTable.KeyAt(cell.Keys, level))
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
        IGrouping<string, TableRow>[] cells = [.. table.Rows.GroupBy(row => RealTable.KeyAt(row.Keys, CellLevel))];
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
                foreach (IGrouping<string, SketchCell> sum in shown.GroupBy(cell => RealTable.KeyAt(cell.Keys, level)))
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
            scores.Add("cells: p95", table, rows, errors[3]);
            scores.Add("cells: p95 wild", table, rows, truth.IsWild(read[3].Estimate));
        }

        if (kind != "weighted")
        {
            ScoreIntervals(kind, sum, read, truth);
        }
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

        // A threshold that is fixed for the table, as a poverty line is.
        double threshold = table.Rows[0].Value;
        SketchEstimate share = sum.Share(threshold, Confidence);
        scores.Add($"{kind}: share held", table, rows, Holds(share, truth.ShareUpTo(threshold)));
        scores.Add($"{kind}: share's bias in points", table, rows, 100 * (share.Estimate - truth.ShareUpTo(threshold)));
    }

    private static bool Holds(SketchEstimate interval, double value) =>
        !(interval.Low > value || interval.High < value);
}
