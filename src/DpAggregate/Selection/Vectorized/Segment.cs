namespace DpAggregate.Selection.Vectorized;

/// <summary>Rows that lie together in memory which does not move. None is NaN, and selection only reads them.</summary>
internal readonly unsafe struct Segment(double* start, int length)
{
    public double* Start { get; } = start;

    public int Length { get; } = length;

    public ReadOnlySpan<double> Span => new(Start, Length);
}
