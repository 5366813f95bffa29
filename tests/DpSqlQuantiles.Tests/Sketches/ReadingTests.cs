using DpAggregate;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpAggregate.Sketches;

namespace DpSqlQuantiles.Tests.Sketches;

public sealed class ReadingTests
{
    /// <summary>
    /// At a confidence of one half, so that intervals which were too narrow would show. Each quantile and threshold is
    /// checked in a cell and in the total, whose cells have edges and rates of their own.
    /// </summary>
    [Theory]
    [InlineData("smooth", "delta=0")]
    [InlineData("hours", "")]
    [InlineData("two clusters", "delta=0")]
    [InlineData("40% zeros", "")]
    public void IntervalsHoldForCellsAndTheirSums(string shape, string options)
    {
        const int Runs = 60;
        double[][] cells =
        [
            Synthetic.Column(shape, 150),
            [.. Synthetic.Column(shape, 300, 2).Select(value => value + 7)],
            .. Enumerable.Range(3, 5).Select(seed => Synthetic.Column(shape, 10, seed)),
        ];
        SortedArray cell = new(cells[0]);
        SortedArray all = new(cells.SelectMany(values => values));
        bool[][] held =
        [
            .. Enumerable
                .Range(0, Runs)
                .Select(seed => Tables.Release(new SketchRequest(2, options), seed, cells))
                .Select(release => Held(release[0].Sketch, cell).Concat(Held(release.Total(), all)).ToArray()),
        ];
        Assert.All(Enumerable.Range(0, held[0].Length), claim =>
            Assert.InRange(held.Count(run => run[claim]), Runs / 2, Runs)
        );
        Assert.Contains(held, run => run.Contains(false));
    }

    /// <summary>The values 1 to 300 have the weight 1 and the next 300 the weight 3, so the median is 400.</summary>
    [Fact]
    public void IntervalsHoldWithWeights()
    {
        const int Runs = 60;
        List<bool[]> held = [];
        for (int seed = 0; seed < Runs; seed++)
        {
            SketchRows rows = new(new SketchRequest(1, "delta=0, max_weight=4", weighted: true));
            for (int value = 1; value <= 600; value++)
            {
                rows.Add(rows.CellOf([$"{value % 2}"]), value, weight: value <= 300 ? 1 : 3);
            }

            Sketch total = rows.Release(SeededBits.Noise(seed))!.Cells.Total();
            SketchEstimate median = total.Quantiles("0.5", 0.5)[0];
            held.Add([median.Holds(400), total.Count(0.5).Holds(1200), total.Share(300, 0.5).Holds(0.25)]);
        }

        Assert.All([0, 1, 2], claim => Assert.InRange(held.Count(run => run[claim]), Runs / 2, Runs));
        Assert.Contains(held, run => run.Contains(false));
    }

    [Fact]
    public void CountsAndSharesOfManySmallCellsHaveNoBias()
    {
        // A third of each cell is a tie at 0, which is an edge of every sketch.
        double[] cell = [.. Synthetic.Column("smooth", 20), .. new double[10]];
        IReadOnlyList<SketchCell> release = Tables.Release(new(1, "delta=0"), 1, [.. Enumerable.Repeat(cell, 4000)]);
        Assert.Equal(30, release.Average(each => each.Sketch.Count().Estimate), 0.3);
        Assert.Equal(1.0 / 3, release.Average(each => each.Sketch.Share(0).Estimate), 0.01);
        Assert.Equal(1.0 / 3, release.Total().Share(0).Estimate, 0.005);
    }

    [Theory]
    [InlineData("pay scale")]
    [InlineData("odd tie")]
    public void TheShareUpToATieCountsAllOfItEvenIfItsValueIsNotRound(string shape)
    {
        double[] values = Synthetic.Column(shape, 10_000);
        double tie = values.Order().ElementAt(5000);
        Sketch total = Tables.Release(new(1, "delta=0"), 1, [.. values.Chunk(100)]).Total();
        Assert.Equal(values.Count(value => value <= tie) / 10_000.0, total.Share(tie).Estimate, 0.02);
    }

    [Fact]
    public void TheCountOfAnEmptyCellCanBeNegativeAndItsIntervalReachesZero()
    {
        double[][] cells = [Synthetic.Column("smooth", 3000), .. Enumerable.Repeat<double[]>([], 50)];
        SketchEstimate[] counts =
        [
            .. Tables.Release(new(1, "delta=0"), 1, cells).Skip(1).Select(c => c.Sketch.Count()),
        ];
        Assert.Contains(counts, count => count.Estimate < 0);
        Assert.InRange(counts.Count(count => count.Holds(0)), 46, 50);
    }

    [Fact]
    public void AStoredSumReadsAsItsPartsDo()
    {
        SketchSum parts = new();
        Array.ForEach([.. Night(1), .. Night(2)], parts.Add);
        Sketch stored = Sketch.Parse(parts.Merge().ToJson());
        AssertSame(parts.Quantiles(QuantileList.Parse("deciles"), 0.95), stored.Quantiles("deciles"));
        AssertSame([parts.Count(0.95), parts.Share(60, 0.95)], [stored.Count(), stored.Share(60)]);
    }

    [Fact]
    public void SumsOfSeparateReleasesAddUpAndStaySmall()
    {
        Sketch[] nights = [.. Enumerable.Range(1, 30).Select(night => Sketch.Merge(Night(night)))];
        Sketch total = Sketch.Merge(nights);
        SortedArray truth = new(Enumerable.Range(1, 30).SelectMany(CellsOfNight).SelectMany(values => values));
        SketchEstimate p95 = total.Quantiles("0.95")[0];
        Assert.InRange(truth.RankError(0.95, p95.Estimate) / truth.Count, 0, 0.003);
        Assert.True(p95.Holds(truth.Sorted[(int)(0.95 * truth.Count)]));
        Assert.InRange(p95.High!.Value - p95.Low!.Value, 0, 10);
        Assert.InRange(total.Edges.Count, 100, 1100);
    }

    [Fact]
    public void SketchesThatCannotBeAddedAreRefused()
    {
        static Sketch Of(ValueKind kind, bool weighted = false) =>
            Tables.Release(new(1, "delta=0", kind, weighted: weighted), 1, Synthetic.Column("days", 2000))[0].Sketch;

        static string Refusal(params Sketch[] sketches) =>
            Assert.Throws<DpArgumentException>(() => Sketch.Merge(sketches)).Message;

        Assert.Contains("weighted and unweighted", Refusal(Of(ValueKind.Real), Of(ValueKind.Real, weighted: true)));
        Assert.Contains("date values and of timestamp", Refusal(Of(ValueKind.Date), Of(ValueKind.Timestamp)));
        Assert.Contains("no sketch", Refusal());
        Assert.Contains("is null", Refusal(Of(ValueKind.Real), null!));
        Assert.Equal(4000, Sketch.Merge([Of(ValueKind.Whole), Of(ValueKind.Real)]).Count().Estimate, 100.0);
    }

    [Fact]
    public void BadArgumentsOfAReaderAreRefused()
    {
        Sketch sketch = Night(1)[0];
        Assert.Throws<DpArgumentException>(() => sketch.Count(confidence: 95));
        Assert.Throws<DpArgumentException>(() => sketch.Share(double.NaN));
        Assert.Throws<DpArgumentException>(() => SketchSum.Confidence("lower=0"));
        Assert.Equal(0.9, SketchSum.Confidence("confidence=0.9"));
    }

    private static IEnumerable<bool> Held(Sketch sketch, SortedArray truth)
    {
        yield return sketch.Count(0.5).Holds(truth.Count);
        foreach (double quantile in (double[])[0.1, 0.5, 0.75])
        {
            SketchEstimate interval = sketch.Quantiles(Text.Of(quantile), 0.5)[0];
            yield return truth.IsHeld(quantile, new QuantileInterval(interval.Low, interval.High));

            double threshold = truth.Sorted[(int)(quantile * truth.Count)];
            yield return sketch
                .Share(threshold, 0.5)
                .Holds(truth.Sorted.Count(x => x <= threshold) / (double)truth.Count);
        }
    }

    private static double[][] CellsOfNight(int night) =>
        [
            .. Enumerable
                .Range(0, 2)
                .Select(cell =>
                    Synthetic.Column("smooth", 1000, night).Select(x => x + (20 * cell) + (night / 3.0)).ToArray()
                ),
        ];

    private static Sketch[] Night(int night) =>
        [.. Tables.Release(new(1, ""), night, CellsOfNight(night)).Select(cell => cell.Sketch)];

    private static void AssertSame(IEnumerable<SketchEstimate> expected, IEnumerable<SketchEstimate> actual) =>
        Assert.Equal(expected.SelectMany(Numbers), actual.SelectMany(Numbers), (a, b) => Math.Abs(a - b) < 1e-9);

    private static double[] Numbers(SketchEstimate each) => [each.Low!.Value, each.Estimate, each.High!.Value];
}
