using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>A run of points that holds all the estimates, and the rows that lie before, inside and after it.</summary>
internal sealed class Frame(Tiling tiling, Point start, Point end, RankRange inside, int rows, Point copies)
{
    public Tiling Tiling { get; } = tiling;

    public Point Start { get; } = start;

    /// <summary>The point after the last.</summary>
    public Point End { get; } = end;

    public int RowsBefore { get; } = (int)inside.Start;

    public int RowsInside { get; } = inside.Length;

    public int RowsAfter { get; } = rows - (int)inside.End;

    /// <summary>
    /// Frames that follow each other with no row in them weigh the same, so the first stands for them all.
    /// </summary>
    public Point Copies { get; } = copies;

    /// <summary>The chance of all its copies.</summary>
    public Weight Prior => Tiling.FramePrior * Copies.ToDouble();
}
