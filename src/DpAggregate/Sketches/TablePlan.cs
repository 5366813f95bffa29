using DpAggregate.Requests;
using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// Decides what is asked of the whole table and at what ε, and makes the shared bins from the noisy answers. It never
/// sees a row or a true count. An audit replaces parts of it, to keep the outcomes few.
/// </summary>
internal class TablePlan
{
    private readonly SketchRequest request;
    private readonly double tableRows;
    private readonly double epsilon;
    private ShapeBuilder? builder;
    private long[]? weightCounts;
    private SharedGrid? grid;
    private SketchAbout? about;

    public TablePlan(SketchRequest request, long noisyRows, double epsilon)
    {
        this.request = request;
        tableRows = Math.Max(1, noisyRows);
        this.epsilon = epsilon;
        double effectiveRows = tableRows * epsilon;
        double share = Cut.Clamp(ShapeRows / effectiveRows, LeastShapeShare, UsualShapeShare);
        share = Math.Max(share, Math.Min(MostShapeShare, LeastShapeRows / effectiveRows));
        if (tableRows >= LargeTableRows)
        {
            share = Math.Max(share, Math.Min(LargeShapeShare, LargeShapeRows / effectiveRows));
        }

        bool hasHistogram = share * effectiveRows < RowsWithoutHistogram;
        HistogramEpsilon = hasHistogram ? HistogramShare * share * epsilon : 0;
        QuantilesEpsilon = (share * epsilon) - HistogramEpsilon;
        Quantiles = QuantilesFor(share * effectiveRows, hasHistogram);
        bool needsCap = request.Weighted && request.Request.Options.MaxWeight is null;
        WeightsEpsilon = needsCap
            ? epsilon * Cut.Clamp(WeightRows / effectiveRows, LeastShapeShare, MostWeightShare)
            : 0;
    }

    public double WeightsEpsilon { get; protected set; }

    public double QuantilesEpsilon { get; protected set; }

    public double HistogramEpsilon { get; protected set; }

    public QuantileList Quantiles { get; }

    /// <summary>After <see cref="SeeGroups"/>: the cap on weights, if there are weights.</summary>
    public double? MaxWeight { get; protected set; }

    public double[] GridLimits => grid?.GridLimits ?? [];

    /// <summary>Whether the gate may stop at a count of the whole table.</summary>
    public static bool Suffices(long noisyRows, double rate) => noisyRows * rate >= CountRows;

    public virtual double[] WeightLimits() => WeightCap.Limits();

    public virtual void SeeWeights(long[] noisyCounts) => weightCounts = noisyCounts;

    public void SeeQuantiles(QuantileReport report)
    {
        builder = new ShapeBuilder(request.Request, tableRows, report.DrawnQuantiles, report.Estimates);
        if (builder.IsMostlyOneTie)
        {
            double share = RowsBesideATie / (tableRows * epsilon);
            share = Cut.Clamp(share, HistogramShare * LeastShapeShare, MostShareBesideATie);
            HistogramEpsilon = Math.Max(HistogramEpsilon, share * epsilon);
        }
    }

    public virtual double[] HistogramLimits() => Cut.ToLimits(builder!.HistogramCuts);

    public virtual void SeeHistogram(long[] noisyCounts) => builder!.SeeHistogram(noisyCounts, HistogramEpsilon);

    public virtual void SeeGroups(int released)
    {
        Shape shape = builder!.Build();
        grid = new SharedGrid(shape, builder.Ties, new CutRules(request.Request));
        int points = (int)Cut.Clamp(ShapePointsInAll / released, FewestShapePoints, MostShapePoints);
        about = SketchAbout.For(request, shape.Thinned(points));
        double cappedShare = Math.Min(MostCappedShare, CappedRows * released / (tableRows * epsilon));
        MaxWeight = weightCounts is null
            ? request.Request.Options.MaxWeight
            : WeightCap.Choose(weightCounts, WeightsEpsilon, cappedShare);
    }

    /// <param name="cellEpsilon">What the cell may spend.</param>
    /// <param name="noisyRows">The gate's count, if there is one.</param>
    public virtual ICellPlan ForCell(double cellEpsilon, long? noisyRows) =>
        new CellPlan(grid!, cellEpsilon, noisyRows, request);

    /// <param name="cell">The cell's plan.</param>
    /// <param name="noisyCounts">Its final counts, in rows or in units of weight.</param>
    /// <param name="rate">The rate of their noise.</param>
    /// <param name="unit">The weight that a count of 1 stands for.</param>
    public virtual Sketch SketchOf(ICellPlan cell, long[] noisyCounts, double rate, double unit) =>
        new(cell.Cuts, Array.ConvertAll(noisyCounts, count => count * unit), unit / rate, [], about!);

    private static QuantileList QuantilesFor(double effectiveRows, bool hasHistogram)
    {
        int count = (int)Cut.Clamp(effectiveRows / RowsPerQuantile, FewestQuantiles, MostQuantiles);
        List<double> quantiles = [];
        for (int i = 1; i <= count; i++)
        {
            quantiles.Add(i / (count + 1.0));
        }

        double tail = quantiles[0] * TailQuantileRatio;
        for (int i = 0; !hasHistogram && i < MostTailQuantiles && tail * effectiveRows >= RowsPerQuantile; i++)
        {
            quantiles.Insert(0, tail);
            quantiles.Add(1 - tail);
            tail *= TailQuantileRatio;
        }

        return QuantileList.Of(quantiles.ToArray());
    }
}
