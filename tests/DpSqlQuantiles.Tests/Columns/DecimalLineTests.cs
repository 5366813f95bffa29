using System.Globalization;
using CsCheck;
using DpAggregate.Lines;
using DpAggregate.Selection;

namespace DpSqlQuantiles.Tests.Columns;

public sealed class DecimalLineTests
{
    private static readonly DecimalLine Whole = new(double.MinValue, double.MaxValue);

    [Fact]
    public void CellsNeverDecrease() =>
        Gen.Select(Property.Value, Property.Value)
            .Holds(20_000, pair =>
            {
                Assert.True(Cells.Of(Math.Min(pair.Item1, pair.Item2)) <= Cells.Of(Math.Max(pair.Item1, pair.Item2)));
                Assert.True(Cells.Of(pair.Item1) <= Cells.Of(Math.BitIncrement(pair.Item1)));
            });

    [Fact]
    public void CellsNeverDecreaseAroundAnyPowerOfTenOrTwo()
    {
        IEnumerable<double> tens = Enumerable
            .Range(-323, 632)
            .Select(power => double.Parse($"1e{power}", CultureInfo.InvariantCulture));
        foreach (double power in tens.Concat(Enumerable.Range(-1074, 2098).Select(power => Math.ScaleB(1, power))))
        {
            long[] cells =
            [
                .. Enumerable
                    .Range(-60, 120)
                    .Select(step => Cells.Of(OrderedBits.ToDouble(OrderedBits.Of(power) + step))),
            ];
            Assert.Equal(cells.Order(), cells);
        }
    }

    [Fact]
    public void ADecimalOfFifteenDigitsComesBackExactly() =>
        Gen.Select(Gen.Long[-999_999_999_999_999, 999_999_999_999_999], Gen.Int[-20, 20], Gen.Int[0, 14])
            .Holds(20_000, parts =>
            {
                double value = double.Parse(
                    $"{parts.Item1 / (long)Math.Pow(10, parts.Item3)}e{parts.Item2}",
                    CultureInfo.InvariantCulture
                );
                Assert.Equal(value, Cells.ValueOf(Cells.Of(value)));
            });

    [Fact]
    public void EveryCellHasAFiniteValueAndAnExactFirstDouble() =>
        Gen.OneOf(Property.Value.Select(Cells.Of), Gen.Long[-Cells.Largest + 1, Cells.Largest])
            .Holds(10_000, cell =>
            {
                Assert.True(double.IsFinite(Cells.ValueOf(cell)));
                double first = Cells.FirstDouble(cell);
                Assert.True(Cells.Of(first) >= cell);
                Assert.True(double.IsNegativeInfinity(first) || Cells.Of(Math.BitDecrement(first)) < cell);
            });

    [Fact]
    public void DecimalsRoundAsTheParserDoes() =>
        Gen.Select(
                Gen.OneOf(Property.Pick(1L, 100_000_000_000_000), Gen.Long[1, 999_999_999_999_999]),
                Gen.Int[-338, 293]
            )
            .Holds(20_000, number =>
                Assert.Equal(
                    double.Parse($"{number.Item1}e{number.Item2}", System.Globalization.CultureInfo.InvariantCulture),
                    Decimals.ToDouble(number.Item1, number.Item2)
                )
            );

    [Fact]
    public void CellsTileTheLine() => Property.Value.Holds(10_000, value =>
        {
            long cell = Cells.Of(value);
            Assert.Equal(
                DecimalLine.Start(cell + 1),
                DecimalLine.Start(cell) + Point.Product(DecimalLine.Units(cell), Ties.PointsPerUnit)
            );
            Assert.Equal(cell, Whole.CellAt(DecimalLine.Start(cell)));
            Assert.Equal(cell, Whole.CellAt(DecimalLine.Start(cell + 1) - 1));
        });

    [Fact]
    public void KeysAddAndMultiplyAsIntegersDo() =>
        Gen.Select(Gen.ULong, Gen.ULong, Gen.ULong)
            .Holds(5000, numbers =>
            {
                static UInt128 Wide(Point point) => new(point.High, point.Low);
                (ulong a, ulong b, ulong c) = numbers;
                Assert.Equal((UInt128)a * b, Wide(Point.Product(a, b)));
                Assert.Equal(Point.Product(a, b).High, Point.HighProductByHalves(a, b));
                Assert.Equal(Point.BitLength(a >> (int)b), Point.BitLengthByHalves(a >> (int)b));
                Assert.Equal(new UInt128(a, b) + new UInt128(b, c), Wide(new Point(a, b) + new Point(b, c)));
                Assert.Equal(new UInt128(a, b) - new UInt128(b, c), Wide(new Point(a, b) - new Point(b, c)));
                Assert.Equal(new UInt128(a, b) < new UInt128(a, c), new Point(a, b) < new Point(a, c));
            });

    [Fact]
    public void AHugeTieIsReadWithoutBeingExpanded()
    {
        const long Rows = 100_000_000_000;
        long cell = Cells.Of(0.123456789012345);
        foreach (long index in new[] { 0, 1, Rows / 3, Rows - 1 })
        {
            Point point = Ties.PointOf(cell, Rows, index);
            Assert.Equal(
                (cell, index, index + 1),
                (Whole.CellAt(point), Ties.CountUpTo(cell, Rows, point - 1), Ties.CountUpTo(cell, Rows, point))
            );
        }
    }
}
