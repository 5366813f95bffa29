using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>The pieces that rows cut a frame into. In each of them every point has the same rank.</summary>
internal sealed class Pieces : IDisposable
{
    private readonly PointArray rows;
    private readonly Frame frame;

    /// <param name="rows">All the column's points.</param>
    /// <param name="frame">What they cut.</param>
    public Pieces(PointArray rows, Frame frame)
    {
        this.rows = rows;
        this.frame = frame;
        Widths = PrivatePool.Borrow<double>(Count);
        Measure(rows.Table, frame, Widths);
    }

    public int Count => frame.RowsInside + 1;

    public int RowsBefore => frame.RowsBefore;

    public int RowsAfter => frame.RowsAfter;

    /// <summary>Each piece's share of a whole frame's width. Entries past <see cref="Count"/> mean nothing.</summary>
    public double[] Widths { get; }

    /// <summary>
    /// A pass over these pieces, in plain doubles if none can underflow. Each of its numbers is a sum of products in
    /// which every row costs at most ε, and every estimate a width over at most m. Both kinds of weight are then
    /// equally precise, so the choice changes the time alone.
    /// </summary>
    public IForwardPass Pass(Quota[] quotas, Action? checkpoint = null)
    {
        // No width that is above 0 is below one point's, which mostly settles it.
        return AllowsPlain(quotas, 1 / frame.Tiling.Width.ToDouble()) || AllowsPlain(quotas, Narrowest())
            ? new ForwardPass<PlainWeight>(quotas, this, checkpoint)
            : new ForwardPass<Weight>(quotas, this, checkpoint);
    }

    /// <summary>A uniform point of one piece.</summary>
    public Point PointIn(int piece, Noise noise)
    {
        Point start = piece == 0 ? frame.Start : EndOf(piece - 1);
        return start + noise.Uniform(EndOf(piece) - start);
    }

    public void Dispose() => PrivatePool.Return(Widths);

    private static void Measure(Point[] rows, Frame frame, double[] widths)
    {
        double fullWidth = frame.Tiling.Width.ToDouble();
        int before = frame.RowsBefore;
        int inside = frame.RowsInside;
        Point start = frame.Start;
        for (int piece = 0; piece < inside; piece++)
        {
            Point end = rows[before + piece];
            widths[piece] = (end - start).ToDouble() / fullWidth;
            start = end;
        }

        widths[inside] = (frame.End - start).ToDouble() / fullWidth;
    }

    private bool AllowsPlain(Quota[] quotas, double narrowest)
    {
        int estimates = quotas.Length - 1;
        double leastLog = (estimates * Math.Log(narrowest / estimates)) - (quotas[0].Epsilon * rows.Length);
        return leastLog >= PlainWeight.LeastLog;
    }

    /// <summary>The least width that is not 0, and at most 1.</summary>
    private double Narrowest()
    {
        double least = 1;
        for (int piece = 0; piece < Count; piece++)
        {
            least = Widths[piece] > 0 ? Math.Min(least, Widths[piece]) : least;
        }

        return least;
    }

    private Point EndOf(int piece) => piece < frame.RowsInside ? rows.Table[frame.RowsBefore + piece] : frame.End;
}
