using CsCheck;
using DpAggregate;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Tests.Sketches;

public sealed class MakingTests
{
    private static readonly SketchRequest PublicKeys = new(1, "delta=0");

    [Fact]
    public void SmallCellsArePooledLevelByLevelAndTheTotalHasEveryRow()
    {
        List<(string?[], double[])> cells =
        [
            (["b", "big"], Smooth(2000)),
            ([null, "big"], Smooth(500)),
            (["b", "(other)"], Smooth(500)),
            (["a", "big"], Smooth(500)),
            .. Enumerable.Range(0, 40).Select(i => (new string?[] { "b", $"small {i}" }, Smooth(10))),
            .. Enumerable.Range(0, 30).Select(i => (new string?[] { $"small {i}", "x" }, Smooth(10))),
        ];
        IReadOnlyList<SketchCell> release = Tables.Release(new SketchRequest(1, ""), 1, cells);
        Assert.Equal(
            ["a,big 0", "b,(other) 0", "b,big 0", "b,(other) 1", ",big 0", "(other),(other) 2"],
            release.Select(cell => $"{string.Join(',', cell.Keys)} {cell.Pooled}")
        );
        Assert.All(release.Zip([500, 500, 2000, 400, 500, 300]), pair =>
            Assert.True(pair.First.Sketch.Count(0.9999).Holds(pair.Second))
        );
        Assert.True(release.Total().Count(0.9999).Holds(4200));

        // Nor does the order of the rows matter.
        cells.Reverse();
        Assert.Equal(
            release.Select(cell => cell.Sketch.ToJson()),
            Tables.Release(new SketchRequest(1, ""), 1, cells).Select(cell => cell.Sketch.ToJson())
        );
    }

    [Fact]
    public void TheLastPoolIsThereEvenIfItIsEmptyAndTakesItsLabelFromTheOptions()
    {
        IReadOnlyList<SketchCell> release = PrivateSketches.Release(
            Smooth(3000),
            x => x,
            _ => ["a"],
            1,
            "other=The rest"
        );
        Assert.Equal(["a 0", "The rest 1"], release.Select(cell => $"{cell.Keys[0]} {cell.Pooled}"));
    }

    [Fact]
    public void ATableOfOneRowLooksLikeAnEmptyOneUnlessItsKeysArePublic()
    {
        Assert.Empty(PrivateSketches.Release<double>([], x => x, _ => ["a"], 1));
        Assert.Empty(PrivateSketches.Release([1.0], x => x, _ => ["a"], 1));
        Assert.Single(PrivateSketches.Release([double.NaN], x => x, _ => ["a"], 1, "delta=0"));
    }

    [Theory]
    [InlineData("", 1000)]
    [InlineData("max_rows=3", 3000)]
    [InlineData("max_rows=3, neighbors=substitute", 3000)]
    public void APersonKeepsMaxRowsInTheWholeTableAndARowWithNoIdIsSkipped(string options, int kept)
    {
        IReadOnlyList<SketchCell> release = PrivateSketches.Release(
            Enumerable.Range(0, 12_000),
            row => row,
            row => [$"{row % 5}"],
            epsilon: 200,
            options,
            user: row => row < 10_000 ? $"{row / 10}" : null
        );
        Assert.Equal(kept, release.Total().Count().Estimate, 3.0);
        Assert.All(release.Take(5), cell => Assert.Equal(kept / 5.0, cell.Sketch.Count().Estimate, kept / 10.0));
    }

    [Fact]
    public void APersonWhoFillsACellAloneDoesNotShowItsKey()
    {
        IReadOnlyList<SketchCell> release = PrivateSketches.Release(
            Enumerable.Range(0, 6000),
            row => row,
            row => [row < 3000 ? "many" : "one"],
            epsilon: 1,
            user: row => $"{Math.Min(row, 3000)}"
        );
        Assert.Equal(["many", "(other)"], release.Select(cell => cell.Keys[0]));
    }

    [Theory]
    [InlineData("", 1e-6)]
    [InlineData("", 30_000)]
    [InlineData("max_weight=270000", 30_000)]
    public void WeightsMoveTheQuantilesAndTheCountIsInTheirUnit(string options, double unit)
    {
        // The upper half weighs 9 times as much as the lower, so a tenth of the weight is below 10,000.
        Sketch total = PrivateSketches
            .Release(Enumerable.Range(0, 20_000), x => x, _ => [], 5, options, x => x < 10_000 ? unit : 9 * unit)
            .Total();
        Assert.Equal(15_000, total.Quantiles("0.55")[0].Estimate, 200.0);
        Assert.Equal(0.1, total.Share(10_000).Estimate, 0.01);
        Assert.Equal(1, total.Count().Estimate / (100_000 * unit), 0.02);
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(-1)]
    [InlineData(double.PositiveInfinity)]
    public void WeightsThatAreAllUselessStillGiveASketch(double weight)
    {
        Sketch total = PrivateSketches.Release(Smooth(3000), x => x, _ => [], 1, weight: _ => weight).Total();
        Assert.InRange(Sketch.Parse(total.ToJson()).Quantiles("0.5")[0].Estimate, -100, 200);
    }

    [Theory]
    [InlineData("smooth", 3000)]
    [InlineData("skewed", 3000)]
    [InlineData("hours", 3000)]
    [InlineData("zeros", 3000)]
    [InlineData("40% zeros", 3000)]
    [InlineData("one day", 3000)]
    [InlineData("eight decades", 3000)]
    [InlineData("latitudes", 3000)]
    [InlineData("odd tie", 150_000)]
    [InlineData("both signs", 150_000)]
    [InlineData("hours", 150_000)]
    public void QuartilesOfCellsAreNearOnEveryShapeWithNoBounds(string shape, int rows)
    {
        double[][] cells = [.. Enumerable.Range(1, 4).Select(seed => Synthetic.Column(shape, rows, seed))];
        Assert.All(Tables.Release(PublicKeys, 1, cells).Zip(cells), pair =>
            Assert.InRange(WorstError(pair.First.Sketch, pair.Second), 0, 0.02)
        );
    }

    [Theory]
    [InlineData(40, 0.05)]
    [InlineData(5000, 300)]
    [InlineData(-1e7, 1e6)]
    public void ACellThatIsUnlikeTheTableFindsItsOwnEdges(double centre, double deviation)
    {
        double[] unlike = [.. Smooth(1000).Select(value => centre + ((value - 50) / 10 * deviation))];
        Sketch sketch = Tables.Release(PublicKeys, 1, unlike, Smooth(200_000))[0].Sketch;
        Assert.InRange(WorstError(sketch, unlike), 0, 0.05);
    }

    [Fact]
    public void ARoundTieOfOneCellIsFoundExactly()
    {
        Sketch sketch = Tables.Release(PublicKeys, 1, [.. Enumerable.Repeat(45.0, 400)], Smooth(100_000))[0].Sketch;
        Assert.All(sketch.Quantiles("quartiles"), each =>
            Assert.Equal((45, 45, 45), (each.Low, each.Estimate, each.High))
        );
    }

    /// <summary>Cells of 100 rows are too small to find these by themselves, so the table's shape must.</summary>
    [Theory]
    [InlineData("zeros", "0.93,0.95,0.98")]
    [InlineData("pay scale", "quartiles")]
    public void ATotalOfSmallCellsFindsTheTablesTiesAndTheRowsFarFromThem(string shape, string quantiles)
    {
        double[] values = Synthetic.Column(shape, 15_000);
        SortedArray truth = new(values);
        double[] errors =
        [
            .. from seed in Enumerable.Range(1, 3)
            let total = Tables.Release(new(1, "delta=0"), seed, [.. values.Chunk(100)]).Total()
            from read in QuantileList.Parse(quantiles).Asked.Zip(total.Quantiles(quantiles))
            let near = values.MinBy(value => Math.Abs(value - read.Second.Estimate))
            let isNear = Math.Abs(near - read.Second.Estimate) <= 0.005 * near
            select truth.RankError(read.First, isNear ? near : read.Second.Estimate) / values.Length,
        ];
        Assert.InRange(errors.Max(), 0, 0.025);
    }

    [Fact]
    public void BoundsAndTheStepAreHonoured()
    {
        Sketch sketch = Tables.Release(new SketchRequest(1, "lower=45, upper=55, step=5"), 1, Smooth(5000))[0].Sketch;
        Assert.Equal([45, 45, 50, 55, 55], sketch.Quantiles("0,0.2,0.5,0.8,1").Select(each => each.Estimate));
        Assert.All(sketch.Edges, edge => Assert.InRange(edge, 45, 55));
        Assert.Equal((45, 55), (sketch.Quantiles("0")[0].Low, sketch.Quantiles("1")[0].High));
        Assert.Equal((0, 1), (sketch.Share(44.9).High, sketch.Share(55).Low));
        Assert.True(sketch.Share(45, 0.9999).Holds(Smooth(5000).Count(value => value <= 45) / 5000.0));
    }

    [Fact]
    public void AnyColumnGivesSketchesThatAreStoredAndRead()
    {
        Gen<string> options = Property.Pick("delta=0", "", "delta=0, lower=0", "lower=2, upper=2", "delta=0, step=7");
        Gen<double> epsilon = Property.Pick(0.001, 1, 1, 1e6);
        Gen.Select(Property.Column(600).Array[1, 3], options, epsilon, Property.Pick(ValueKind.Real, ValueKind.Whole))
            .Holds(300, input =>
            {
                IReadOnlyList<SketchCell> cells = Tables.Release(
                    new(input.Item3, input.Item2, input.Item4),
                    1,
                    input.Item1
                );
                Sketch[] sketches = cells.Count == 0 ? [] : [.. cells.Select(cell => cell.Sketch), cells.Total()];
                foreach (Sketch sketch in sketches)
                {
                    Assert.Equal(sketch.ToJson(), Sketch.Parse(sketch.ToJson()).ToJson());
                    double[] estimates = [.. sketch.Quantiles("0,0.1,0.5,0.51,0.9,1").Select(each => each.Estimate)];
                    Assert.All(estimates, estimate => Assert.True(double.IsFinite(estimate)));
                    Assert.Equal(estimates.Order(), estimates);
                    Assert.InRange(sketch.Share(estimates[2]).Estimate, 0, 1);
                }
            });
    }

    [Fact]
    public void AValueIsInTheBinAfterTheLimitsThatItReaches() =>
        Gen.Select(Property.Value.Array[0, 20], Property.Value)
            .Holds(500, input =>
            {
                double[] limits = [.. input.Item1.Order()];
                Assert.All([input.Item2, .. limits], value =>
                    Assert.Equal(limits.Count(limit => limit <= value), BinQuestion.BinAmong(limits, value))
                );
            });

    [Theory]
    [InlineData("mechanism=joint", "mechanism does not apply to sketches")]
    [InlineData("population=true", "population does not apply to sketches")]
    [InlineData("tails=null", "tails does not apply to sketches")]
    [InlineData("bins=10", "bins does not apply to sketches")]
    [InlineData("confidence=0.9", "belongs to reading")]
    [InlineData("max_rows=2", "dp_sketches_per_user")]
    [InlineData("max_weight=2", "needs weights")]
    [InlineData("others=x", "Did you mean 'other'")]
    public void BadOptionsAreRefusedWithTheirCause(string options, string cause) =>
        Assert.Contains(cause, Assert.Throws<DpArgumentException>(() => new SketchRequest(1, options)).Message);

    [Fact]
    public void KeysOfDifferentLengthsAndOptionsOfSketchesElsewhereAreRefused()
    {
        Assert.Throws<DpArgumentException>(() => PrivateSketches.Release([1, 2], x => x, x => new string[x], 1));
        Assert.Throws<DpArgumentException>(() => PrivateSketches.Release([9], x => x, x => new string[x], 1));
        Assert.Throws<DpArgumentException>(() => PrivateQuantiles.Estimate([1], "0.5", 1, "other=x"));
    }

    private static double[] Smooth(int rows) => Synthetic.Column("smooth", rows);

    private static double WorstError(Sketch sketch, double[] values)
    {
        SortedArray truth = new(values);
        double[] quartiles = [0.25, 0.5, 0.75];
        return quartiles.Zip(sketch.Quantiles("quartiles"), (q, each) => truth.RankError(q, each.Estimate)).Max()
            / values.Length;
    }
}
