using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>The pieces that rows cut a frame into. In each of them every point has the same rank.</summary>
internal sealed class Pieces : IDisposable
{
    private readonly PointArray rows;
    private readonly Frame frame;

    /// <summary>The least width that is not 0, and at most 1.</summary>
    private readonly double narrowest;

    /// <param name="rows">All the column's points.</param>
    /// <param name="frame">What they cut.</param>
    /// <param name="fullWidth">A power of two, and at least the frame's width.</param>
    public Pieces(PointArray rows, Frame frame, double fullWidth)
    {
        this.rows = rows;
        this.frame = frame;
        Widths = PrivatePool.Borrow<double>(Count);
        double[] gaps = rows.Gaps;
        double scale = 1 / fullWidth;
        double least = 1;
        for (int piece = 0, last = Count - 1; piece <= last; piece++)
        {
            bool isOuter = piece == 0 || piece == last;
            double width = scale * (isOuter ? SizeOf(piece).ToDouble() : gaps[frame.FirstRow + piece]);
            Widths[piece] = width;
            least = width < least && width > 0 ? width : least;
        }

        narrowest = least;
    }

    public int Count => frame.RowsInside + 1;

    public int RowsBefore => frame.FirstRow;

    public int RowsAfter => rows.Length - frame.EndRow;

    /// <summary>Each piece's share of the full width. Entries past <see cref="Count"/> mean nothing.</summary>
    public double[] Widths { get; }

    /// <summary>
    /// A pass over these pieces, in plain doubles if none can underflow. Each of its numbers is a sum of products in
    /// which every row of the column, in the frame or not, costs at most ε, and every estimate a width over at most m.
    /// Both kinds of weight are then equally precise, so the choice changes the time alone.
    /// </summary>
    public IForwardPass Pass(Part[] parts, bool exact, Action? checkpoint = null)
    {
        int estimates = parts.Length - 1;
        double leastLog = (estimates * Math.Log(narrowest / estimates)) - (parts[0].Epsilon * rows.Length);
        return leastLog >= PlainWeight.LeastLog
            ? new ForwardPass<PlainWeight>(parts, this, exact, checkpoint)
            : new ForwardPass<Weight>(parts, this, exact, checkpoint);
    }

    /// <summary>A uniform point of one piece.</summary>
    public Point PointIn(int piece, Noise noise) => StartOf(piece) + noise.Uniform(SizeOf(piece));

    public void Dispose() => PrivatePool.Return(Widths);

    private Point StartOf(int piece) => piece == 0 ? frame.Start : rows.Table[frame.FirstRow + piece - 1];

    private Point SizeOf(int piece) => (piece == Count - 1 ? frame.End : StartOf(piece + 1)) - StartOf(piece);
}
