using CsCheck;
using DpAggregate.Lines;
using DpAggregate.Selection;
using DpAggregate.Selection.Vectorized;

namespace DpSqlQuantiles.Tests.Columns;

public sealed class SelectionTests
{
    [Fact]
    public void ThePlainColumnMatchesASort() =>
        Gen.Select(Property.Column(40_000), Gen.Int)
            .Holds(80, input =>
            {
                (double[] values, int seed) = input;
                BlockColumn column = new(),
                    other = new();
                for (int row = 0; row < values.Length; row++)
                {
                    (row % 3 == 0 ? column : other).Add(values[row]);
                }

                other.Add(double.NaN);
                column.AddAll(other);
                MatchesSort(column, values, new Random(seed));
            });

    [Theory]
    [InlineData(5000, 400)]
    [InlineData(100_000, 100)]
    [InlineData(1_200_000, 6)]
    public unsafe void TheVectorizedColumnMatchesASortAndChangesNoRow(int mostRows, int cases) =>
        Gen.Select(Property.Column(mostRows), Gen.Int)
            .Holds(cases, input =>
            {
                (double[] values, int seed) = input;
                Random random = new(seed);
                double[] copy = [.. values];
                int[] cuts =
                [
                    0,
                    .. Enumerable.Range(0, random.Next(8)).Select(_ => random.Next(values.Length + 1)).Order(),
                    values.Length,
                ];
                fixed (double* start = copy)
                {
                    Segment[] segments = new Segment[cuts.Length - 1];
                    for (int i = 0; i < segments.Length; i++)
                    {
                        segments[i] = new Segment(start + cuts[i], cuts[i + 1] - cuts[i]);
                    }

                    MatchesSort(new SegmentColumn(segments, workers: 3), values, random);
                }

                Assert.True(values.AsSpan().SequenceEqual(copy));
            });

    private static void MatchesSort(ISortedColumn column, double[] values, Random random)
    {
        SortedArray sorted = new(values);
        Assert.Equal(sorted.Count, column.Count);
        for (int round = 0; round < 3 && values.Length > 0; round++)
        {
            int[] edges =
            [
                .. Enumerable
                    .Range(0, 8)
                    .Select(_ => random.Next(values.Length))
                    .Append(0)
                    .Append(Math.Max(0, values.Length - 50))
                    .Append(values.Length)
                    .Distinct()
                    .Order(),
            ];
            RankRange[] windows =
            [
                .. edges.Zip(edges.Skip(1), (start, next) =>
                    new RankRange(start, Math.Min(next, start + random.Next(1, 400)))
                ),
            ];
            double[][] expected = sorted.Values(windows);
            double[][] found = column.Values(windows);
            Assert.All(Enumerable.Range(0, windows.Length), i =>
                Assert.True(expected[i].AsSpan().SequenceEqual(found[i]))
            );

            // First limits beside the windows, as ties ask for, and then limits anywhere.
            IEnumerable<double> near =
                round == 0 ? expected.Select(window => window[0]) : random.GetItems(values, 8).Append(0);
            double[] limits = [.. near.SelectMany(value => new[] { value, Math.BitIncrement(value) }).Order()];
            Assert.Equal(sorted.CountBelow(limits), column.CountBelow(limits));
        }
    }
}
