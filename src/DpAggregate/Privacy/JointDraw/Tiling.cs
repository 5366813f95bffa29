using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>Cuts the line into frames of 2^bits points. It is fixed before any row is read.</summary>
internal sealed class Tiling
{
    private readonly PointRange line;
    private readonly int bits;
    private readonly Point firstWidth;

    /// <param name="line">The point line.</param>
    /// <param name="bits">The logarithm of a frame's width.</param>
    /// <param name="firstWidth">The points in the first frame, from 1 to a whole width.</param>
    /// <param name="prior">The chance that the estimates come from one frame of this tiling, on any scale.</param>
    public Tiling(PointRange line, int bits, Point firstWidth, Weight prior)
    {
        this.line = line;
        this.bits = bits;
        this.firstWidth = firstWidth;
        Width = Point.Min(line.Size, (Point)1 << bits);
        Prior = prior;
        FramePrior = prior * (Width.ToDouble() / line.Size.ToDouble());
    }

    public Point Width { get; }

    public Weight Prior { get; }

    /// <summary>The chance of one frame.</summary>
    public Weight FramePrior { get; }

    public List<Frame> Frames(PointArray rows)
    {
        List<Frame> frames = [];
        Point lineEnd = line.Last + 1;
        Point start = line.First;
        for (int before = 0; start < lineEnd; )
        {
            Point end = Point.Min(lineEnd, start + (frames.Count == 0 ? firstWidth : Width));
            int inside = (int)rows.Rank(end - 1) - before;
            Point nextRow = before < rows.Length ? rows.Table[before] : lineEnd;
            bool repeats = inside == 0 && end - start == (Point)1 << bits;
            Point copies = repeats ? (nextRow - start) >> bits : 1;
            frames.Add(new Frame(this, start, end, new RankRange(before, before + inside), rows.Length, copies));
            start = repeats ? start + (copies << bits) : end;
            before += inside;
        }

        return frames;
    }

    /// <summary>The first point of one of a frame's copies.</summary>
    public Point StartOf(Frame frame, Point copy) => frame.Start + (copy << bits);

    /// <summary>
    /// At least the rows that any run of points as wide as a frame holds. Of many rows it reads only every few.
    /// </summary>
    public int MostRowsInAFrame(PointArray rows)
    {
        Point[] points = rows.Table;
        int stride = 1 + (rows.Length / 48);
        Point width = Width;
        int most = 0;
        for (int first = 0; first + most < rows.Length; )
        {
            if (points[first + most] - points[first] < width)
            {
                most += stride;
            }
            else
            {
                first += stride;
            }
        }

        // Fewer than a stride of rows lie before the first that was read.
        return most + stride - 1;
    }
}
