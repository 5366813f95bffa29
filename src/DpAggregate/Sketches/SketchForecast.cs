using DpAggregate.Privacy;
using DpAggregate.Requests;
using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// What to expect of a sketched cell, from public guesses at the rows. It reads no data and spends nothing.
/// </summary>
internal static class SketchForecast
{
    /// <summary>The mean of the worst error of a cell's quartiles, in percentile points, on smooth data.</summary>
    public static double Error(SketchRequest request, long tableRows, long cellRows, int keyColumns = 1)
    {
        double rows = Math.Max(1, cellRows);
        Budget left = AfterTheTable(request, Math.Max(tableRows, cellRows), keyColumns);
        double epsilon = left.Epsilon;
        if (!request.PublicKeys)
        {
            Gate gate = new(left);
            GateStage? passed = Array.Find(gate.Stages, stage => rows >= stage.Threshold);
            epsilon = (passed ?? gate.Stages[gate.Stages.Length - 1]).Rest.Epsilon;
        }

        // The noise of a running total grows with the root of the bins, and the rows within a bin stray from a line.
        double effectiveRows = rows * epsilon / (request.Weighted ? WeightNoise : 1);
        double bins = Cut.Clamp(Math.Sqrt(SquaredBinsPerRow * effectiveRows), SharedBins + 3, MostBins);
        double noise = ForecastNoise * Math.Sqrt(bins) / effectiveRows;
        double withinBins = ForecastWithinBins / Math.Sqrt(bins * rows);
        double error = Math.Sqrt((noise * noise) + (withinBins * withinBins));

        // However much noise there is, the estimates stay among the table's values.
        return 100 * error / Math.Sqrt(1 + Math.Pow(error / ForecastLargestError, 2));
    }

    /// <summary>The rows from which a cell is released 95 times in 100.</summary>
    public static long MinRows(SketchRequest request, long tableRows, int keyColumns) =>
        request.PublicKeys ? 0 : new Gate(AfterTheTable(request, tableRows, keyColumns)).MinRows();

    /// <summary>Whether the noise that weights add is likely to outweigh the bias that they remove.</summary>
    public static bool WeightsHurt(SketchRequest request, long cellRows) =>
        cellRows * request.Request.Epsilon / request.Request.ProtectedRows < RowsForWeights;

    /// <summary>The budget of a cell's gate.</summary>
    private static Budget AfterTheTable(SketchRequest request, long tableRows, int keyColumns)
    {
        Budget row = Budget.PerRow(request.Request, request.Request.ProtectedRows);
        double logDelta = request.PublicKeys ? double.NegativeInfinity : row.LogDelta - Math.Log(keyColumns + 1);
        Gate gate = new(new Budget(row.Epsilon, logDelta));
        Admission count = gate.Likeliest(tableRows, each =>
            TablePlan.Suffices(tableRows, gate.Stages[each.Stage].Rate.Epsilon)
        );
        double left = gate.Stages[count.Stage].Rest.Epsilon;
        TablePlan plan = new(request, tableRows, left);
        return new Budget(left - plan.QuantilesEpsilon - plan.HistogramEpsilon - plan.WeightsEpsilon, logDelta);
    }
}
