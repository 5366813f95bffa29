using DpAggregate.Lines;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>A run of points that holds all the estimates of a list, and the rows that lie in it.</summary>
internal sealed class Frame(int depth, Point start, Point end, Point uncutEnd, int firstRow, int endRow)
{
    /// <summary>How often a root was halved to give it.</summary>
    public int Depth { get; } = depth;

    public Point Start { get; } = start;

    /// <summary>The point after the last.</summary>
    public Point End { get; } = end;

    /// <summary>Where it would end if the line went on.</summary>
    public Point UncutEnd { get; } = uncutEnd;

    /// <summary>The rows before it.</summary>
    public int FirstRow { get; } = firstRow;

    /// <summary>The rows before it and in it.</summary>
    public int EndRow { get; } = endRow;

    public int RowsInside => EndRow - FirstRow;

    public bool Holds(Frame other) => Start <= other.Start && other.End <= End;
}
