using DpAggregate.Lines.Grids;

namespace DpSqlQuantiles.Tests.Columns;

public sealed class DivisorTests
{
    [Fact]
    public void AQuotientIsExactOnBothSidesOfAMultiple()
    {
        Random random = new(1);
        long[] divisors =
        [
            .. new DecimalScale().Spacings,
            .. TickScale.Microseconds().Spacings,
            .. Enumerable.Range(1, 49).SelectMany(bits => (long[])[(1L << bits) - 1, 1L << bits, (1L << bits) + 1]),
            1L << 50,
        ];
        foreach (long value in divisors)
        {
            Divisor divisor = new((ulong)value);
            for (int bits = 0; bits < 63; bits++)
            {
                long anywhere = bits == 0 ? long.MaxValue : random.NextInt64() >> bits;
                long multiple = anywhere / value * value;
                foreach (long number in (long[])[anywhere, multiple, Math.Max(0, multiple - 1)])
                {
                    Assert.Equal((ulong)(number / value), divisor.Quotient((ulong)number));
                }
            }
        }
    }

    [Fact]
    public void VectorsOfLevelsAddUpExactlyOrDecline()
    {
        Random random = new(1);
        long[] spacings = [.. new DecimalScale().Spacings, .. TickScale.Microseconds().Spacings];
        for (int trial = 0; trial < 20_000; trial++)
        {
            (ulong Spacing, ulong Lead, ulong Units)[] levels =
            [
                .. from spacing in random.GetItems(spacings, 1 + random.Next(11))
                select ((ulong)spacing, (ulong)random.NextInt64(spacing), (ulong)random.NextInt64()),
            ];
            ulong Sum(ulong offset) =>
                levels.Aggregate(0UL, (sum, level) => sum + ((offset + level.Lead) / level.Spacing * level.Units));
            LevelVectors vectors = new([
                .. levels.Select(level => new Level(new Divisor(level.Spacing), level.Lead, level.Units)),
            ]);

            // At and beside a round cell of one level.
            ulong multiples = 2 + ((ulong)(random.NextInt64() >> (8 + random.Next(30))) / levels[0].Spacing);
            ulong offset = (multiples * levels[0].Spacing) - levels[0].Lead - (ulong)random.Next(3);
            bool andNext = trial % 2 == 0;
            if (vectors.TrySum(offset, andNext, out ulong units))
            {
                Assert.Equal(Sum(offset) + (andNext ? Sum(offset + 1) : 0), units);
            }
            else
            {
                Assert.True(offset > 1e15);
            }
        }
    }
}
