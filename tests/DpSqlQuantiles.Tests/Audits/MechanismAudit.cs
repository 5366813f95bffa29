using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>The other mechanisms end to end.</summary>
public sealed class MechanismAudit
{
    private static readonly double[][] QuantileLists =
    [
        [0.5],
        [0.05],
        [0.3, 0.9],
        [0.25, 0.5, 0.75],
        [0, 0.5, 1],
    ];

    public static TheoryData<string> Shapes => [.. TinyLine.Shapes];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void RecursiveIsPure(string shape) =>
        Assert.All(QuantileLists, quantiles =>
            Assert.True(Worst(shape, quantiles, 2.0 / Recursive.Levels(quantiles.Length), Loss.Epsilon) <= 2 + 1e-9)
        );

    [Theory]
    [MemberData(nameof(Shapes))]
    public void RecursiveZcdpKeepsItsDelta(string shape) =>
        Assert.All(QuantileLists, quantiles =>
            Assert.True(
                Worst(
                    shape,
                    quantiles,
                    RecursivePlanner.ZcdpLevelEpsilon(new Budget(2, Math.Log(0.05)), quantiles.Length),
                    (a, b) => Loss.Delta(a, b, 2)
                ) <= 0.05
            )
        );

    [Fact]
    public void TheAuditsCatchADoubledLambda()
    {
        Assert.True(Worst("wide ends", [0.25, 0.5, 0.75], 2 * 2.0 / Recursive.Levels(3), Loss.Epsilon) > 2.2);
        Assert.True(Worst("growing", [0.5], 2 * 2.0 / Recursive.Levels(1), Loss.Epsilon) > 3);
    }

    [Fact]
    public void HistogramIsPureAndTheAuditCatchesADoubledRate()
    {
        Domain domain = new Request(QuantileList.Single(0.5), 1, "lower=0, upper=3").Domain;
        double Delta(double rate)
        {
            Histogram histogram = new([0.3, 0.7], 3, Rate.AtMost(rate), domain);
            Dictionary<(Point, Point), double> Run(params double[] rows) =>
                new Explorer().Outcomes(noise =>
                    histogram.Run(new PointColumn(new SortedArray(rows), domain.Line), noise) is [Point low, Point high]
                        ? (low, high)
                        : default
                );
            Dictionary<(Point, Point), double> before = Run(0.5, 1, 2.5);
            return ((double[])[-7, 0, 1, 1.5, 2, 3, double.PositiveInfinity]).Max(extra =>
                Loss.Delta(before, Run(0.5, 1, 2.5, extra), 2)
            );
        }

        Assert.True(Delta(2) < 1e-5);
        Assert.True(Delta(4) > 0.1);
    }

    [Fact]
    public void TheMixtureMakesTheWorstMechanismOfItsDeltaPure()
    {
        DecimalLine line = new(1, 1.00000000000002);
        double Epsilon(double factor)
        {
            PureMixture mixture = new(
                new Leaking(line, factor * Math.Exp(SliceParameters.HiddenLogDelta(1, line, 2))),
                line,
                2
            );
            Dictionary<(long, long), double> Run(params Point[] rows) =>
                new Explorer().Outcomes(noise =>
                    mixture.Run(new PointArray(rows), noise) is [Point low, Point high]
                        ? (line.CellAt(low), line.CellAt(high))
                        : default
                );
            return Loss.Epsilon(Run(), Run(line.Range.First));
        }

        Assert.InRange(Epsilon(1), 0.999, 1);
        Assert.True(Epsilon(2) > 1.4);
    }

    private static double Worst(
        string shape,
        double[] quantiles,
        double levelEpsilon,
        Func<Dictionary<long, double>, Dictionary<long, double>, double> loss
    )
    {
        TinyLine line = new(shape, 5);
        Recursive mechanism = new(quantiles, levelEpsilon, 1, line.Range);
        Dictionary<int, Dictionary<long, double>> known = [];
        Dictionary<long, double> Run(int[] rows)
        {
            int set = rows.Sum(row => 1 << row);
            PointArray column = line.Column(rows);
            return known.GetValueOrDefault(set)
                ?? (known[set] = new DrawExplorer(line).Outcomes(noise => line.Name(mechanism.Run(column, noise))));
        }

        return line.AllNeighbours().Max(pair => loss(Run(pair.Rows), Run([.. pair.Rows, pair.Extra])));
    }

    /// <summary>A (0, δ)-private mechanism that spends all its δ on one output.</summary>
    private sealed class Leaking(DecimalLine line, double delta) : Mechanism
    {
        public override PointRange Range => line.Range;

        public override Budget Cost => new(0, Math.Log(delta));

        public override Pending Start(long count, Noise noise)
        {
            Point point = count > 0 && noise.Bernoulli(delta) ? line.Range.Last : line.Range.First;
            return new Pending([], _ => [point, point]);
        }
    }
}
