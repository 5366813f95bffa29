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

    /// <summary>
    /// Quick enough for mutation tests. In the last instance a quick pass overrates the likeliest piles.
    /// </summary>
    [Theory]
    [MemberData(nameof(Instances))]
    [InlineData(new[] { 0.47, 0.49, 0.51, 0.53 }, 3, 2)]
    public void AFewTablesAgreeWithBruteForce(double[] quantiles, double noisyCount, double narrowPrior) =>
        AssertBruteForce(quantiles, noisyCount, narrowPrior, [0, 0b0001000, 0b1000011, 0b0111100, 0b1111111]);

    [Theory]
    [MemberData(nameof(Instances))]
    public void OneRowCostsAtMostEpsilonAndNotFarLess(double[] quantiles, double noisyCount, double narrowPrior)
    {
        Joint joint = Make(quantiles, noisyCount, Epsilon, Densities(narrowPrior));
        Assert.InRange(Worst(table => Outcomes(joint, table)), 0.7 * Epsilon, Epsilon + 1e-12);
    }

    [Fact]
    public void TheAuditCatchesTargetsFromTheTrueCount()
    {
        Joint For(int table) => Make([0.1, 0.2], RowsOf(table).Length, Epsilon, Densities(1));
        Assert.InRange(Worst(table => Outcomes(For(table), table)), 1.02 * Epsilon, 2 * Epsilon);
    }

    [Fact]
    public void TheAuditCatchesADoubledRate()
    {
        Joint joint = Make([0.1, 0.8], 4.5, 2 * Epsilon, Densities(1));
        Assert.True(Worst(table => Outcomes(joint, table)) > 1.5 * Epsilon);
    }

    [Fact]
    public void TheAuditCatchesADroppedSmallTerm()
    {
        Joint joint = Make([0.1, 0.8], 4.5, Epsilon, Densities(0));
        Dictionary<Numbers, double> Faulty(int table) =>
            Outcomes(joint, table, earlierRounds: 3, fault: noise => new Faults.DroppedTerms(noise));
        Assert.Equal(double.PositiveInfinity, Loss.Epsilon(Faulty(0b0000011), Faulty(0b0000111)));
    }

    /// <summary>
    /// At so large an ε most lists weigh less than the smallest double. None may become impossible, in whichever frame
    /// it lies and however many rows lie outside that.
    /// </summary>
    [Theory]
    [InlineData(90)]
    [InlineData(130)]
    [InlineData(200)]
    public void EveryListOfEveryFrameStaysPossibleWhereDoublesUnderflow(double epsilon)
    {
        Part[] parts = [new(0.1, epsilon), new(0.7, epsilon), new(0.2, epsilon)];
        FramePrior prior = new(Line, 2, Array.ConvertAll(Densities(1), Weight.Of));
        foreach (int table in (int[])[0b1111111, 0b1111100, 0b0011111])
        {
            PointArray column = ColumnOf(table);
            Frame[] roots = [prior.Root(shifted: false, column.Length), prior.Root(shifted: true, column.Length)];
            foreach (Frame frame in roots.SelectMany(root => FramesIn(root, prior, column)))
            {
                using IForwardPass pass = new Pieces(column, frame, prior.FullWidth(frame)).Pass(parts, exact: true);
                long[][] inside =
                [
                    .. Tuples(2).Where(list => list[0] <= list[1] && list.All(point => Holds(frame, point))),
                ];
                Assert.Equal(
                    inside.Select(Numbers.Of).ToHashSet(),
                    [.. new Explorer().Outcomes(noise => Name(pass.TrySample(noise))!.Value).Keys]
                );
                Assert.False(pass.Total.IsZero);
            }
        }
    }

    private static bool Holds(Frame frame, long point) => frame.Start <= (ulong)point && (ulong)point < frame.End;

    private static IEnumerable<Frame> FramesIn(Frame frame, FramePrior prior, PointArray column)
    {
        prior.Halve(frame, column, out Frame? lower, out Frame? upper);
        return new[] { lower, upper }.OfType<Frame>().SelectMany(half => FramesIn(half, prior, column)).Prepend(frame);
    }

    private static void AssertBruteForce(double[] quantiles, double count, double narrowPrior, IEnumerable<int> tables)
    {
        double[] densities = Densities(narrowPrior);
        Joint joint = Make(quantiles, count, Epsilon, densities);
        foreach (int table in tables)
        {
            Dictionary<Numbers, double> expected = BruteForce(quantiles, count, densities, RowsOf(table));
            int earlierRounds = table % 7;
            Assert.InRange(Loss.Epsilon(expected, Outcomes(joint, table, earlierRounds)), 0, 1e-12);
        }
    }

    /// <summary>The whole line, no frames of 8 points, and then frames of 4, 2 and 1.</summary>
    private static double[] Densities(double narrowPrior) =>
        narrowPrior == 0 ? [1] : [1, 0, narrowPrior, narrowPrior, narrowPrior / 3];

    private static Joint Make(double[] quantiles, double noisyCount, double epsilon, double[] densities) =>
        new(
            quantiles,
            noisyCount,
            epsilon,
            new FramePrior(Line, quantiles.Length, Array.ConvertAll(densities, Weight.Of))
        );

    private static int[] RowsOf(int table) =>
        [.. Enumerable.Range(0, Points).Where(point => ((table >> point) & 1) == 1)];

    /// <summary>A borrowed array goes on with the points of an earlier group.</summary>
    private static PointArray ColumnOf(int table) =>
        new([.. RowsOf(table).Select(row => (Point)(ulong)row), 3, 0, 5], RowsOf(table).Length);

    private static Numbers? Name(Point[]? list) =>
        list is null ? null : Numbers.Of(Array.ConvertAll(list, point => (long)point.Low));

    private static Dictionary<Numbers, double> Outcomes(
        Joint joint,
        int table,
        int earlierRounds = 0,
        Func<Noise, Noise>? fault = null
    )
    {
        PointArray column = ColumnOf(table);
        Explorer explorer = new();
        return JointRounds.Outcomes(
            () => joint.SamplerFor(column),
            earlierRounds,
            explorer,
            sampler => Name(sampler.TrySample(fault?.Invoke(explorer) ?? explorer))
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
    /// The definition in docs/proof.md, with the score's absolute values, over every tuple of points.
    /// </summary>
    private static Dictionary<Numbers, double> BruteForce(
        double[] quantiles,
        double noisyCount,
        double[] densities,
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
            double weight = PriorOf(list, densities) * Math.Exp(-Epsilon / 2 * score);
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

    /// <summary>The roots are 16 points wide, and the second starts 5 points before the line.</summary>
    private static double PriorOf(long[] list, double[] densities) =>
        densities[0]
        + (
            from depth in Enumerable.Range(1, densities.Length - 1)
            from shift in (int[])[0, 5]
            where (list[0] + shift) >> (4 - depth) == (list[^1] + shift) >> (4 - depth)
            select densities[depth]
        ).Sum();
}
