using DpAggregate.Privacy.Sketches;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Sketches;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>The fast count of DuckDB's rows, against the plain rule that the proof describes.</summary>
public sealed unsafe class BinCounterTests
{
    private const int Cells = 40;
    private const int Groups = 25;

    [Theory]
    [InlineData(1, 0, false)]
    [InlineData(2, 1, false)]
    [InlineData(3, 8, true)]
    [InlineData(4, 64, false)]
    [InlineData(5, 200, true)]
    public void EachRowIsCountedInItsOwnBin(int seed, int mostLimits, bool weighted)
    {
        Random random = new(seed);
        BinQuestion question = RandomQuestion(random, mostLimits);
        question.Weights = weighted ? new WeightUnits(10) : null;
        int[] cellOf = [.. Enumerable.Range(0, Cells).Reverse()];
        long[] expected = new long[question.BinCount];
        RowBlock block = new(wantedRows: 5000, weighted, hasPeople: false);
        for (; block.Room > 0; block.Count++)
        {
            int cell = block.Cells[block.Count] = random.Next(Cells);
            double value = block.Values[block.Count] = RandomValue(random);
            long units = question.Weights?.Of(block.Weights[block.Count] = 12 * random.NextDouble()) ?? 1;
            if (question.BinOf(cellOf[cell], value) is int bin and >= 0)
            {
                expected[bin] += units;
            }
        }

        long[] counts = new long[question.BinCount];
        new BinCounter(question).Count(block, cellOf, counts);
        BufferLimit.Add(-block.Free());
        Assert.Equal(expected, counts);
    }

    /// <summary>Half of the groups share their limits, and some cells are not asked about.</summary>
    private static BinQuestion RandomQuestion(Random random, int mostLimits)
    {
        double[] Limits(int count) => [.. Enumerable.Range(-100, 200).OrderBy(_ => random.Next()).Take(count).Order()];
        double[] shared = Limits(mostLimits);
        return new BinQuestion(
            [.. Enumerable.Range(0, Cells).Select(_ => random.Next(-1, Groups))],
            [.. Enumerable.Range(0, Groups).Select(i => i % 2 == 0 ? shared : Limits(random.Next(mostLimits + 1)))]
        );
    }

    /// <summary>Half of the values are whole numbers, as the limits are.</summary>
    private static double RandomValue(Random random) =>
        random.Next(-220, 221) switch
        {
            -220 => double.NegativeInfinity,
            220 => double.PositiveInfinity,
            int halves => halves / 2.0,
        };
}
