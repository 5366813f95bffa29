using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>Both slice mechanisms end to end, with the production calibration at a shallow depth.</summary>
public sealed class SliceAudit
{
    private const double Delta = 2e-3;

    public static TheoryData<string> Shapes => [.. TinyLine.Shapes];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void SliceKeepsItsBudget(string shape)
    {
        foreach (
            (double[] quantiles, int rows) in new (double[], int)[]
            {
                ([0.5], 0),
                ([0.5], 5),
                ([0.2, 0.8], 1),
                ([0.2, 0.8], 12),
            }
        )
        {
            TinyLine line = new(shape, rows + 1);
            Assert.True(
                WorstDelta(line, new Slice(quantiles, Sharp(quantiles.Length), line.Range), 4)
                    <= (quantiles.Length == 1 ? 1e-4 : Delta)
            );
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void SlicePaperKeepsItsBudgetForBothKindsOfNeighbour(string shape)
    {
        TinyLine line = new(shape, 13);
        SliceCalibration Paper(double epsilon, bool substitute) =>
            SliceParameters.Paper(new Budget(epsilon, Math.Log(Delta)), CountingTree.OfHeight(3, 1), substitute, 0.5);
        Assert.True(WorstDelta(line, new Slice([0.2, 0.8], Paper(5, false), line.Range), 5) <= Delta);

        Slice substituting = new([0.2, 0.8], Paper(10, true), line.Range);
        Dictionary<long, double>[] tables =
        [
            .. Enumerable.Range(0, 13).Select(missing => Outcomes(line, substituting, missing)),
        ];
        Assert.All(tables, a => Assert.All(tables, b => Assert.True(Loss.Delta(a, b, 10) <= Delta)));
    }

    [Fact]
    public void TheAuditCatchesADoubledLambda()
    {
        TinyLine line = new("growing", 13);
        SliceCalibration right = SliceParameters.Sharp(
            new Budget(4, Math.Log(Delta)),
            CountingTree.OfHeight(2, 1),
            0.25,
            1
        );
        Assert.True(WorstDelta(line, new Slice([0.5], right, line.Range), 4) <= 1e-4);
        Assert.True(
            TinyLine
                .Shapes.Select(shape => new TinyLine(shape, 13))
                .Max(each => WorstDelta(each, new Slice([0.5], Faults.DoubledDecay(right), each.Range), 4)) > Delta
        );
    }

    [Fact]
    public void TheAuditCatchesIndependentNoise()
    {
        TinyLine line = new("even", 19);
        double[] quantiles = [0.1, 0.5, 0.9];
        SliceCalibration calibration = SliceParameters.Sharp(
            new Budget(7, Math.Log(Delta)),
            CountingTree.OfHeight(4, 1),
            0.5,
            1
        );
        double FirstRowDelta(Slice slice) => Loss.Delta(Outcomes(line, slice, null), Outcomes(line, slice, 0), 7);
        Assert.True(FirstRowDelta(new Slice(quantiles, calibration, line.Range)) <= Delta);
        Assert.True(FirstRowDelta(new Faults.IndependentSlice(quantiles, calibration, line.Range)) > 5 * Delta);
    }

    private static SliceCalibration Sharp(int count) =>
        SliceParameters.Sharp(new Budget(4, Math.Log(Delta)), CountingTree.OfHeight(count + 1, 1), 0.5, 1);

    /// <summary>The table of all the line's points, against each table that lacks one.</summary>
    private static double WorstDelta(TinyLine line, Slice slice, double epsilon)
    {
        Dictionary<long, double> whole = Outcomes(line, slice, null);
        Assert.Equal(1, whole.Values.Sum(), 1e-4);
        return Enumerable
            .Range(0, line.Starts.Length - 2)
            .Max(missing => Loss.Delta(whole, Outcomes(line, slice, missing), epsilon));
    }

    /// <summary>The distribution of the estimates together with ñ.</summary>
    private static Dictionary<long, double> Outcomes(TinyLine line, Slice slice, int? missing)
    {
        PointArray column = line.Column(Enumerable.Range(0, line.Starts.Length - 2).Where(row => row != missing));
        Dictionary<(Numbers Centres, long Noisy), double> first = new Explorer().Outcomes(noise =>
            (Numbers.Of(slice.Centres(column.Count, noise, out long noisy)), noisy)
        );
        DrawExplorer draws = new(line);
        Dictionary<long, double> outcomes = [];
        foreach (
            IGrouping<Numbers, KeyValuePair<(Numbers Centres, long Noisy), double>> same in first
                .Where(pair => pair.Value > 1e-9)
                .GroupBy(pair => pair.Key.Centres)
        )
        {
            long[] centres = same.Key.ToArray();
            foreach (
                (long estimates, double chance) in draws.Outcomes(noise =>
                    line.Name(slice.DrawAround(centres, column, noise))
                )
            )
            {
                foreach (((_, long noisy), double weight) in same)
                {
                    long outcome = (1024 * estimates) + noisy;
                    outcomes[outcome] = outcomes.GetValueOrDefault(outcome) + (weight * chance);
                }
            }
        }

        return outcomes;
    }
}
