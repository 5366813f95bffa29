using DpAggregate.Lines;

namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// One exponential mechanism. It picks a point z of the range with probability proportional to
/// exp(-λ·min(|rank(z) - c|, h)), where rank(z) counts the column's points up to z. The centre c is
/// <paramref name="centre"/> plus a fraction, and may lie outside the column; λ is <paramref name="decay"/> and h is
/// <paramref name="depth"/>.
/// </summary>
internal sealed class Draw(IPointColumn column, long centre, double decay, long depth, PointRange range)
{
    /// <summary>The largest λ·h. Up to it no weight underflows, and <see cref="RoundingEpsilon"/> holds.</summary>
    public const double LargestExponent = 600;

    /// <summary>What rounding in one draw, and the grid of its fraction, can add to ε. Privacy depends on it.</summary>
    public const double RoundingEpsilon = 2e-12;

    public long Centre => centre;

    public double Decay => decay;

    public PointRange Range => range;

    /// <summary>The positions whose points a draw reads. Every point beyond them is at the cap h.</summary>
    public static RankRange Window(long centre, long depth, long count) => RankRange.Around(centre, depth + 1, count);

    public DrawnPoint Sample(double fraction, Noise noise)
    {
        Proof.Needs(decay * depth <= LargestExponent, "a draw is too deep for its decay");
        RankRange window = Window(centre, depth, column.Count);
        ArraySegment<Point> points = column.Points(window);

        // Gap g lies between points g - 1 and g of the window. The outer two run on to the ends of the range.
        int gaps = points.Count + 1;
        double[] tree = new double[2 * gaps];
        Point start = range.First;
        for (int gap = 0; gap < gaps; gap++)
        {
            Point end = GapEnd(points, gap);
            if (start < end)
            {
                double distance = Math.Min(depth, Math.Abs(window.Start + gap - centre - fraction));
                tree[gaps + gap] = (end - start).ToDouble() * Math.Exp(-decay * distance);
                start = end;
            }
        }

        int chosen = Choose(tree, noise);
        Point first = GapStart(points, chosen);
        bool rankKnown = (chosen > 0 || window.Start == 0) && (chosen < points.Count || window.End == column.Count);
        return new DrawnPoint(
            first + noise.Uniform(GapEnd(points, chosen) - first),
            rankKnown ? window.Start + chosen : null
        );
    }

    /// <summary>
    /// Picks an index in proportion to the weights in the array's upper half, by exact coin tosses down a tree of sums.
    /// Each toss is for the lighter side, so both sides keep a small relative error however unequal they are.
    /// </summary>
    private static int Choose(double[] tree, Noise noise)
    {
        int leaves = tree.Length / 2;
        for (int node = leaves - 1; node >= 1; node--)
        {
            tree[node] = tree[2 * node] + tree[(2 * node) + 1];
        }

        int at = 1;
        while (at < leaves)
        {
            int lighter = tree[2 * at] <= tree[(2 * at) + 1] ? 2 * at : (2 * at) + 1;
            at = noise.Bernoulli(tree[lighter] / tree[at]) ? lighter : lighter ^ 1;
        }

        return at - leaves;
    }

    private Point GapStart(ArraySegment<Point> points, int gap) =>
        gap == 0 ? range.First : Point.Max(range.First, points.Array![points.Offset + gap - 1]);

    private Point GapEnd(ArraySegment<Point> points, int gap) =>
        gap == points.Count ? range.Last + 1 : Point.Min(range.Last + 1, points.Array![points.Offset + gap]);
}

/// <summary>
/// A draw's result. The rank, where the window shows it, is private: it only saves a question to the column.
/// </summary>
internal readonly struct DrawnPoint(Point point, long? rank)
{
    public Point Point { get; } = point;

    public long? Rank { get; } = rank;
}
