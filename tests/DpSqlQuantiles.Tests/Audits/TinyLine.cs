using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>
/// A few points that rows may have, and the stretches of line between them, which may be of any widths.
/// </summary>
internal sealed class TinyLine
{
    public static readonly string[] Shapes = ["even", "growing", "shrinking", "wide ends", "wide middle", "ragged"];

    public TinyLine(string shape, int points)
    {
        Random random = new(points);
        int steep = Math.Min(12, 110 / points);
        Starts = new Point[points + 2];
        for (int i = 0; i <= points; i++)
        {
            int bits = shape switch
            {
                "even" => 0,
                "growing" => steep * i,
                "shrinking" => steep * (points - i),
                "wide ends" => i == 0 || i == points ? 100 : 0,
                "wide middle" => i == points / 2 ? 6 : 0,
                _ => random.Next(9),
            };
            Starts[i + 1] = Starts[i] + Point.Product(1UL << (bits / 2), 1UL << (bits - (bits / 2)));
        }
    }

    /// <summary>
    /// Where each stretch starts, and where the last ends. All but the outer two are points that a row may have.
    /// </summary>
    public Point[] Starts { get; }

    public PointRange Range => new(Starts[0], Starts[^1] - 1);

    public PointArray Column(IEnumerable<int> rows) => new([.. rows.Order().Select(row => Starts[row + 1])]);

    /// <summary>Every table of this line's points, each with every table that has one more row.</summary>
    public IEnumerable<(int[] Rows, int Extra)> AllNeighbours() =>
        from set in Enumerable.Range(0, 1 << (Starts.Length - 2))
        from extra in Enumerable.Range(0, Starts.Length - 2)
        where ((set >> extra) & 1) == 0
        select (Enumerable.Range(0, Starts.Length - 2).Where(row => ((set >> row) & 1) == 1).ToArray(), extra);

    /// <summary>The stretches that hold these points, as one number.</summary>
    public long Name(Point[] points) =>
        points.Aggregate(0L, (name, point) =>
            (64 * name)
            + (Array.BinarySearch(Starts, point) is int at and >= 0 ? at : ~Array.BinarySearch(Starts, point) - 1)
        );

    /// <summary>
    /// The exact chance that the production sampler lands in each stretch, which its first point stands for.
    /// </summary>
    public Dictionary<DrawnPoint, double> Kernel(Draw draw, double fraction)
    {
        GapExplorer explorer = new();
        Dictionary<DrawnPoint, double> kernel = [];
        foreach (
            ((DrawnPoint gap, Point size), double chance) in explorer.Outcomes(noise =>
                (draw.Sample(fraction, noise), explorer.Size)
            )
        )
        {
            for (int i = 0; i + 1 < Starts.Length; i++)
            {
                Point from = Point.Max(Starts[i], gap.Point),
                    to = Point.Min(Starts[i + 1], gap.Point + size);
                if (from < to)
                {
                    kernel[new DrawnPoint(from, gap.Rank)] = chance * (to - from).ToDouble() / size.ToDouble();
                }
            }
        }

        return kernel;
    }

    /// <summary>Stops at the first point of the chosen gap, and notes the gap's size.</summary>
    private sealed class GapExplorer : Explorer
    {
        public Point Size { get; private set; }

        public override Point Uniform(Point count)
        {
            Size = count;
            return 0;
        }
    }
}
