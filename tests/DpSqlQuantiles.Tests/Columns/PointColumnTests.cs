using CsCheck;
using DpAggregate.Lines;

namespace DpSqlQuantiles.Tests.Columns;

public sealed class PointColumnTests
{
    private static readonly Gen<DecimalLine> Line = Gen.OneOf(
        Gen.Const(new DecimalLine(double.MinValue, double.MaxValue)),
        Gen.Select(Property.Value, Property.Value, (a, b) => new DecimalLine(Math.Min(a, b), Math.Max(a, b)))
    );

    [Fact]
    public void WindowsAndRanksMatchTheDefinitionOfThePoints() =>
        Gen.Select(Property.Column(300), Line, Gen.Int)
            .Holds(400, input =>
            {
                (double[] values, DecimalLine line, int seed) = input;
                Point[] expected = ByDefinition(values, line);
                PointColumn column = new(new SortedArray(values), line);
                Random random = new(seed);
                RankRange[] windows =
                [
                    .. Enumerable
                        .Range(0, 6)
                        .Select(_ => RankRange.Around(random.Next(-20, 320), random.Next(30), values.Length)),
                ];
                column.Expect(windows[..4]);
                Assert.All(windows, window =>
                    Assert.Equal(expected[(int)window.Start..(int)window.End], column.Points(window).ToArray())
                );
                foreach (
                    Point point in expected
                        .Where((_, index) => index % 17 == 0)
                        .SelectMany(point => new[] { point - 1, point })
                        .Append(line.Range.First)
                        .Append(line.Range.Last)
                )
                {
                    Assert.Equal(expected.Count(other => other <= point), column.Rank(point));
                }
            });

    [Fact]
    public void OneMoreRowAddsOneKeyAndMovesNoOther() =>
        Gen.Select(Property.Column(100), Line, Property.Value, Gen.Bool)
            .Holds(500, input =>
            {
                (double[] values, DecimalLine line, double extra, bool tied) = input;
                Point[] Points(double[] rows) =>
                    [.. new PointColumn(new SortedArray(rows), line).Points(new RankRange(0, rows.Length))];
                Point[] before = Points(values);
                Point[] after = Points([.. values, tied && values.Length > 0 ? values[0] : extra]);
                Assert.Empty(before.Except(after));
                Assert.Single(after.Except(before));
                Assert.Equal(after.Length, after.Distinct().Count());
            });

    private static Point[] ByDefinition(double[] values, DecimalLine line) =>
        [
            .. (
                from tie in values.CountBy(line.CellOf)
                from row in Enumerable.Range(1, tie.Value)
                let reversed = Enumerable.Range(0, 31).Sum(bit => (long)((row >> bit) & 1) << (Ties.Bits - 1 - bit))
                select DecimalLine.Start(tie.Key) + Point.Product(DecimalLine.Units(tie.Key), (ulong)reversed)
            ).Order(),
        ];
}
