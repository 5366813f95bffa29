using CsCheck;
using DpAggregate.Lines;
using DpAggregate.Lines.Grids;
using DpAggregate.Requests;
using DpAggregate.Selection.Vectorized;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Columns;

public sealed class GridTests
{
    private static readonly Grid[] Grids =
    [
        .. from design in (ValueTuple<ValueKind, string>[])
            [
                (ValueKind.Real, ""),
                (ValueKind.Real, "lower=0"),
                (ValueKind.Real, "upper=-1e-320"),
                (ValueKind.Real, "lower=3, upper=3"),
                (ValueKind.Real, "lower=-7.5, upper=1e308"),
                (ValueKind.Real, "lower=1, upper=1.00000000000002"),
                (ValueKind.Whole, "lower=17, upper=54321"),
                (ValueKind.Date, ""),
                (ValueKind.Timestamp, ""),
                (ValueKind.Timestamp, "lower=1970-01-01, upper=1970-01-02"),
                (ValueKind.Duration, ""),
                (ValueKind.Time, ""),
            ]
        let domain = new Request(QuantileList.Single(0.5), 1, design.Item2, design.Item1).Domain
        from digits in (int[])[3, 5]
        select new Grid(GridDesign.For(domain, design.Item1, digits), keptRows: digits - 2, centred: digits > 3),
    ];

    /// <summary>All that the proof asks of a line.</summary>
    [Fact]
    public void OneMoreRowAddsOnePointOfTheLineAndMovesNoOther() =>
        Gen.Select(Property.Pick(Grids), Property.Column(60), Property.Value, Gen.Int[0, 80])
            .Holds(3000, input =>
            {
                (Grid grid, double[] rows, double other, int pick) = input;
                Point[] before = PointsOf(grid, rows);
                Point[] after = PointsOf(grid, [.. rows, pick < rows.Length ? rows[pick] : other]);
                Assert.Equal(rows.Length + 1, after.Length);
                Assert.Equal(after.Distinct().Order(), after);
                Assert.Empty(before.Except(after));
                Assert.True(grid.Range.First <= after[0] && after[^1] <= grid.Range.Last);
            });

    [Fact]
    public void AKeyLeadsBackToItsCell() =>
        Gen.Select(Property.Pick(Grids), Property.Value)
            .Holds(3000, input =>
            {
                (Grid grid, double value) = input;
                long cell = grid.Cells.CellOf(value);
                Stretch stretch = grid.Cells.StretchOf(cell);
                Point[] points = [stretch.StartOf(cell), PointsOf(grid, [value])[0], stretch.StartOf(cell + 1) - 1];
                Assert.All(points, point => Assert.Equal(cell, grid.Cells.CellAt(point)));
            });

    [Fact]
    public void NothingOfAnEarlierGroupStaysInTheTablesThatItGaveBack() =>
        Gen.Select(Property.Pick(Grids), Property.Column(60), Property.Column(60))
            .Holds(500, input =>
            {
                (Grid grid, double[] earlier, double[] rows) = input;
                Point[] expected = PointsOf(grid, rows);
                grid.Release(grid.PointsOf(new SortedArray(earlier)));
                Assert.Equal(expected, PointsOfBuffer(grid, rows));
            });

    /// <summary>Otherwise a row's cell would depend on the rows before it.</summary>
    [Fact]
    public void ARowHasTheSameCellInAColumnAsAlone() =>
        Gen.Select(Property.Pick(Grids), Property.Column(60), Property.Value.Array[0, 40])
            .Holds(3000, input =>
            {
                (Grid grid, double[] crowded, double[] awkward) = input;
                double[] sorted = [.. crowded.Concat(awkward).Order()];
                long[] cells = new long[sorted.Length];
                grid.Cells.CellsOf([.. sorted, 7], sorted.Length, cells);
                Assert.Equal(sorted.Select(grid.Cells.CellOf), cells);
            });

    [Theory]
    [InlineData(97_968, 98_000)]
    [InlineData(-0.012345, -0.0123)]
    [InlineData(999_500, 1_000_000)]
    [InlineData(2024, 2024)]
    public void OnlyTheLaterRowsOfATieAreRounded(double value, double round) =>
        Assert.Equal(
            ((double[])[value, round, round]).Order(),
            PointsOf(Grids[0], [value, value, value]).Select(Grids[0].ValueAt)
        );

    private static unsafe Point[] PointsOfBuffer(Grid grid, double[] rows)
    {
        fixed (double* start = rows)
        {
            PointArray points = PointArray.Of(
                grid.PointsOf(new SegmentColumn([new Segment(start, rows.Length)], workers: 1))
            );
            return points.Table[..points.Length];
        }
    }

    private static Point[] PointsOf(Grid grid, double[] rows) =>
        [.. grid.PointsOf(new SortedArray(rows)).Points(new RankRange(0, rows.Length))];
}
