namespace DpAggregate.Sketches;

/// <summary>All that one release shows. It is covered by the release's ε and δ.</summary>
internal sealed class SketchRelease(SketchCell[] cells, long noisyRows, double? maxWeight)
{
    /// <summary>Sorted by key.</summary>
    public IReadOnlyList<SketchCell> Cells { get; } = cells;

    /// <summary>A rough private count of the whole table.</summary>
    public long NoisyRows { get; } = noisyRows;

    /// <summary>The cap on weights, if there are weights.</summary>
    public double? MaxWeight { get; } = maxWeight;
}
