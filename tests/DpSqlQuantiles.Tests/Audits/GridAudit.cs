using DpAggregate.Lines;
using DpAggregate.Lines.Grids;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>
/// From values with ties to estimates, through the grid and the joint draw. The grid has the values 0 to 4, of which 0
/// and 4 are round, and its line is as long as in production.
/// </summary>
public sealed class GridAudit
{
    private const double Epsilon = 6;
    private const int Highest = 4;
    private const int KeptRows = 2;

    private static readonly double[][] Tables =
    [
        [],
        [1],
        [3, 3],
        [1, 1, 3, 3],
        [1, 1, 2, 2],
        [0, 0, 1, 1, 1],
        [2, 2, 3, 3, 3, 3, 4],
    ];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void OneMoreRowCostsAtMostEpsilonWhateverItIsTiedWith(bool centred) =>
        Assert.InRange(Worst(rows => Outcomes(rows, Highest, centred)), 0.6 * Epsilon, Epsilon + 1e-9);

    [Fact]
    public void TheAuditCatchesAGridChosenFromTheData() =>
        Assert.Equal(double.PositiveInfinity, Worst(rows => Outcomes(rows, (int)rows.Append(1).Max())));

    [Fact]
    public void TheAuditCatchesATieThatMovesWhole()
    {
        static double[] Moved(double[] rows) =>
            Array.ConvertAll(rows, row => rows.Count(other => other == row) > KeptRows ? (row < 2 ? 0 : 4) : row);
        Assert.InRange(Worst(rows => Outcomes(Moved(rows), Highest)), 1.1 * Epsilon, 9 * Epsilon);
    }

    private static double Worst(Func<double[], Dictionary<(double, double), double>> outcomes) =>
        (
            from table in Tables
            let before = outcomes(table)
            from extra in (double[])[-1, 0, 1, 2, 2.6, 4, 1e9]
            select Loss.Epsilon(before, outcomes([.. table, Math.Min(Highest + 1, extra)]))
        ).Max();

    private static Dictionary<(double, double), double> Outcomes(double[] rows, int highest, bool centred = false)
    {
        GridCells cells = new(new TickScale(1, [4, 1]), [new Extent(0, highest, 1, coarse: 0)], _ => [0.4, 0.6]);
        Grid grid = new(cells, KeptRows, centred);
        Joint joint = new(
            [0.2, 0.6],
            5,
            Epsilon,
            new FramePrior(grid.Range, 2, [Weight.One, default, default, Weight.One])
        );
        IPointColumn column = grid.PointsOf(new SortedArray(rows));
        PieceExplorer explorer = new();
        Dictionary<(double, double), double> outcomes = [];
        Dictionary<(Piece, Piece), double> lists = JointRounds.Outcomes(
            () => joint.SamplerFor(column),
            0,
            explorer,
            explorer.Pieces
        );
        foreach (((Piece low, Piece high), double chance) in lists)
        {
            foreach ((double first, double firstShare) in low.Values(grid))
            {
                foreach ((double second, double secondShare) in high.Values(grid))
                {
                    (double, double) list = (Math.Min(first, second), Math.Max(first, second));
                    outcomes[list] = outcomes.GetValueOrDefault(list) + (chance * firstShare * secondShare);
                }
            }
        }

        return outcomes;
    }

    /// <summary>A run of points in which an estimate is uniform.</summary>
    private readonly record struct Piece(Point Start, Point Size)
    {
        public IEnumerable<(double Value, double Share)> Values(Grid grid)
        {
            for (Point from = Start; from < Start + Size; )
            {
                long cell = grid.Cells.CellAt(from);
                Point to = Point.Min(Start + Size, grid.Cells.StretchOf(cell).StartOf(cell + 1));
                yield return (grid.ValueAt(from), (to - from).ToDouble() / Size.ToDouble());
                from = to;
            }
        }
    }

    /// <summary>Stops at the first point of each chosen piece, and notes the piece's size.</summary>
    private sealed class PieceExplorer : Explorer
    {
        private readonly List<Point> sizes = [];

        public (Piece, Piece)? Pieces(FrameSampler sampler)
        {
            sizes.Clear();
            Point[]? starts = sampler.TrySample(this);

            // The last estimate is drawn first.
            return starts is null ? null : (new Piece(starts[0], sizes[1]), new Piece(starts[1], sizes[0]));
        }

        public override Point Uniform(Point count)
        {
            if (count <= 100)
            {
                return base.Uniform(count);
            }

            sizes.Add(count);
            return 0;
        }
    }
}
