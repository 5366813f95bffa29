using DpAggregate.Lines;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>
/// The joint draw on a line of a few points: every table, every neighbour and every list of estimates.
/// </summary>
public sealed class JointAudit
{
    private const int Points = 7;
    private const double Epsilon = 9;

    private static readonly PointRange Line = new(0, Points - 1);

    public static TheoryData<double[], double, double> Instances =>
        new()
        {
            { [0.5], 3, 0 },
            { [0.1, 0.8], 4.5, 1 },
            { [0, 1], 1, 0.01 },
            { [0.25, 0.5, 0.75], 4, 1e-4 },
            { [0.2, 0.3, 0.9], 7, 30 },
        };

    [Theory]
    [MemberData(nameof(Instances))]
    public void EveryListHasTheChanceThatBruteForceGivesIt(double[] quantiles, double noisyCount, double narrowPrior)
    {
        IEnumerable<int> tables = Enumerable.Range(0, 1 << Points).Where(table => table % 3 != 2);
        AssertBruteForce(quantiles, noisyCount, narrowPrior, tables);
    }

    /// <summary>Quick enough for mutation tests.</summary>
    [Theory]
    [MemberData(nameof(Instances))]
    public void AFewTablesAgreeWithBruteForce(double[] quantiles, double noisyCount, double narrowPrior) =>
        AssertBruteForce(quantiles, noisyCount, narrowPrior, [0, 0b0001000, 0b1000011, 0b0111100, 0b1111111]);

    [Theory]
    [MemberData(nameof(Instances))]
    public void OneRowCostsAtMostEpsilonAndNotFarLess(double[] quantiles, double noisyCount, double narrowPrior)
    {
        Joint joint = Make(quantiles, noisyCount, Epsilon, Shapes(narrowPrior));
        Assert.InRange(Worst(table => Outcomes(joint, table, noise => noise)), 0.7 * Epsilon, Epsilon + 1e-12);
    }

    [Fact]
    public void TheAuditCatchesTargetsFromTheTrueCount()
    {
        Joint For(int table) => Make([0.1, 0.2], RowsOf(table).Length, Epsilon, Shapes(1));
        Assert.InRange(Worst(table => Outcomes(For(table), table, noise => noise)), 1.05 * Epsilon, 2 * Epsilon);
    }

    [Fact]
    public void TheAuditCatchesADoubledRate()
    {
        Joint joint = Make([0.1, 0.8], 4.5, 2 * Epsilon, Shapes(1));
        Assert.True(Worst(table => Outcomes(joint, table, noise => noise)) > 1.5 * Epsilon);
    }

    [Fact]
    public void TheAuditCatchesADroppedSmallTerm()
    {
        Joint joint = Make([0.1, 0.8], 1, Epsilon, Shapes(1));
        double loss = Worst(table => Outcomes(joint, table, noise => new Faults.DroppedTerms(noise)));
        Assert.Equal(double.PositiveInfinity, loss);
    }

    private static void AssertBruteForce(double[] quantiles, double count, double narrowPrior, IEnumerable<int> tables)
    {
        Shape[] shapes = Shapes(narrowPrior);
        Joint joint = Make(quantiles, count, Epsilon, shapes);
        foreach (int table in tables)
        {
            Dictionary<Numbers, double> expected = BruteForce(quantiles, count, shapes, RowsOf(table));
            Assert.InRange(Loss.Epsilon(expected, Outcomes(joint, table, noise => noise)), 0, 1e-12);
        }
    }

    /// <summary>The whole line, then frames of 4, 2 and 1 points. Some start with a frame that is cut short.</summary>
    private static Shape[] Shapes(double narrowPrior) =>
        narrowPrior == 0
            ? [new(3, Points, 1)]
            : [new(3, Points, 1), new(2, 2, narrowPrior), new(1, 1, narrowPrior), new(0, 1, narrowPrior / 3)];

    private static Joint Make(double[] quantiles, double noisyCount, double epsilon, Shape[] shapes) =>
        new(
            quantiles,
            noisyCount,
            epsilon,
            Array.ConvertAll(shapes, shape => new Tiling(
                Line,
                shape.Bits,
                (ulong)shape.First,
                Weight.One * shape.Prior
            ))
        );

    private static int[] RowsOf(int table) =>
        [.. Enumerable.Range(0, Points).Where(point => ((table >> point) & 1) == 1)];

    private static Dictionary<Numbers, double> Outcomes(Joint joint, int table, Func<Noise, Noise> fault)
    {
        // A borrowed table goes on with the points of an earlier group.
        Point[] rows = Array.ConvertAll(RowsOf(table), row => (Point)(ulong)row);
        PointArray column = new([.. rows, 3, 0, 5], rows.Length);
        return new Explorer().Outcomes(noise =>
            Numbers.Of(Array.ConvertAll(joint.Run(column, fault(noise)), point => (long)point.Low))
        );
    }

    private static double Worst(Func<int, Dictionary<Numbers, double>> outcomes)
    {
        Dictionary<Numbers, double>[] all = [.. Enumerable.Range(0, 1 << Points).Select(outcomes)];
        return (
            from table in Enumerable.Range(0, 1 << Points)
            from extra in Enumerable.Range(0, Points)
            select Loss.Epsilon(all[table], all[table | (1 << extra)])
        ).Max();
    }

    /// <summary>
    /// The definition in docs/privacy.md, with the score's absolute values, over every tuple of points.
    /// </summary>
    private static Dictionary<Numbers, double> BruteForce(
        double[] quantiles,
        double noisyCount,
        Shape[] shapes,
        int[] rows
    )
    {
        double[] edges = [0, .. quantiles, 1];
        Dictionary<Numbers, double> weights = [];
        foreach (long[] tuple in Tuples(quantiles.Length))
        {
            long[] list = [.. tuple.Order()];
            int[] ranks = [0, .. list.Select(point => rows.Count(row => row <= point)), rows.Length];
            double score = Enumerable
                .Range(0, list.Length + 1)
                .Sum(part => Math.Abs(ranks[part + 1] - ranks[part] - ((edges[part + 1] - edges[part]) * noisyCount)));
            double weight = shapes.Sum(shape => shape.PriorOf(list)) * Math.Exp(-Epsilon / 2 * score);
            weights[Numbers.Of(list)] = weights.GetValueOrDefault(Numbers.Of(list)) + weight;
        }

        double total = weights.Values.Sum();
        return weights.ToDictionary(pair => pair.Key, pair => pair.Value / total);
    }

    private static IEnumerable<long[]> Tuples(int length) =>
        length == 0
            ?
            [
                [],
            ]
            : Tuples(length - 1)
                .SelectMany(_ => Enumerable.Range(0, Points), (start, point) => (long[])[.. start, point]);

    private sealed record Shape(int Bits, int First, double Prior)
    {
        private int Width => Math.Min(Points, 1 << Bits);

        public double PriorOf(long[] list) =>
            FrameOf(list[0]) == FrameOf(list[^1]) ? Prior * Width / Points * Math.Pow(Width, -list.Length) : 0;

        private long FrameOf(long point) => (point - First + Width) / Width;
    }
}
