using DpAggregate.Privacy.Sampling;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DpSqlQuantiles.Tests.Audits;

namespace DpSqlQuantiles.Tests.Sketches;

/// <summary>
/// Whole releases of small tables, exactly. ε is large so that each noise has few likely values. That makes the audit
/// no easier to pass: the likeliest outcome then has the whole loss.
/// </summary>
public sealed class SketchAudit
{
    private const double Delta = 0.003;

    /// <summary>More than the chance of the noises that the audit cuts off.</summary>
    private const double CutOff = 2e-4;

    /// <summary>Each letter of a word is a key column, and each word a row.</summary>
    [Theory]
    [InlineData("", "a")]
    [InlineData("a", "a")]
    [InlineData("a a", "a")]
    [InlineData("a a a", "b")]
    [InlineData("a a a b b", "b")]
    [InlineData("ax ax", "ax")]
    [InlineData("ax ax", "ay")]
    [InlineData("ax ax", "bx")]
    [InlineData("ax ay", "ay")]
    [InlineData("ax ax ax", "ax")]
    public void CellsAndPoolsOfPrivateKeysCostAtMostTheBudget(string table, string added) =>
        Assert.InRange(PrivateKeys(Fault.None).Delta(Rows(table), Rows(added)), 0, Delta);

    [Theory]
    [InlineData(nameof(Fault.FirstPoolHasTheWholeBudget), "a a", "a")]
    [InlineData(nameof(Fault.FirstPoolHasTheWholeBudget), "ax ax", "ax")]
    [InlineData(nameof(Fault.SecondPoolHasTheWholeBudget), "ax ax", "ax")]
    [InlineData(nameof(Fault.EmptyLastPoolIsLeftOut), "a a a", "b")]
    public void TheAuditCatchesAFaultInThePools(string fault, string table, string added) =>
        Assert.InRange(PrivateKeys(Enum.Parse<Fault>(fault)).Delta(Rows(table), Rows(added)), 10 * Delta, 1);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(double.PositiveInfinity)]
    public void LooksThatChooseTheEdgesArePure(double value)
    {
        AuditedRelease audit = new(new SketchRequest(110, "delta=0")) { Listed = ["a"], Looks = true };
        Assert.InRange(audit.Delta([], new AuditRow("a", value)), 0, CutOff);
        Assert.InRange(audit.Delta([new("a", 2)], new AuditRow("a", value)), 0, CutOff);
    }

    [Fact]
    public void APublicCellLooksTheSameWithNoRowsAsWithANullValue()
    {
        AuditedRelease audit = new(new SketchRequest(20, "", publicKeys: true)) { Listed = ["a", "b"] };
        Assert.InRange(audit.Delta(Rows("a"), Rows("b")), 0, CutOff);
        Assert.Equal(audit.Outcomes(Rows("a")), audit.Outcomes([new("a"), new("b", double.NaN)]));
    }

    [Fact]
    public void APrivateKeyWhoseValuesAreAllNullDoesNotExist()
    {
        AuditedRelease audit = PrivateKeys(Fault.None);
        AuditRow[] nulls = [.. Enumerable.Repeat(new AuditRow("b", double.NaN), 20)];
        Assert.Equal(audit.Outcomes(Rows("a a a")), audit.Outcomes([.. Rows("a a a"), .. nulls]));
        Assert.Equal(audit.Outcomes([]), audit.Outcomes(nulls));
    }

    [Theory]
    [InlineData(nameof(Fault.None), 0.7)]
    [InlineData(nameof(Fault.None), 5)]
    [InlineData(nameof(Fault.None), double.PositiveInfinity)]
    [InlineData(nameof(Fault.None), -5)]
    [InlineData(nameof(Fault.None), double.NaN)]
    [InlineData(nameof(Fault.WeightIsNotClamped), 2.5)]
    [InlineData(nameof(Fault.NoiseIsInWholeRows), 0.7)]
    public void AWeightOfAnySizeCostsAtMostTheBudgetAndFaultsAreCaught(string fault, double weight)
    {
        // The noise of a unit is cut off far enough out that a whole row's shift stays inside.
        SketchRequest request = new(12, "delta=0, max_weight=2", weighted: true);
        AuditedRelease audit = new(request, Enum.Parse<Fault>(fault)) { Listed = ["a"], Tail = 1e-7 };
        double delta = audit.Delta([], new AuditRow("a", Weight: weight));
        Assert.True(audit.Fault == Fault.None ? delta < CutOff : delta > 0.1, $"δ is {delta}");
    }

    [Theory]
    [InlineData(nameof(Fault.None), 1)]
    [InlineData(nameof(Fault.None), 2)]
    [InlineData(nameof(Fault.PersonIsLimitedPerCell), 1)]
    public void APersonInSeveralCellsCostsAtMostTheBudgetAndALimitPerCellIsCaught(string fault, int maxRows)
    {
        SketchRequest request = new(16 * maxRows, $"delta=0, max_rows={maxRows}", perUser: true);
        AuditedRelease audit = new(request, Enum.Parse<Fault>(fault)) { Listed = ["a", "b"], Tail = 1e-12 };
        double delta = audit.Delta([new("a", Person: 1)], Rows("a b b"));
        Assert.True(audit.Fault == Fault.None ? delta < CutOff : delta > 0.1, $"δ is {delta}");
    }

    [Fact]
    public void AReplacedRowCostsAtMostTheBudget()
    {
        static double DeltaOf(string options)
        {
            AuditedRelease audit = new(new SketchRequest(24, options)) { Listed = ["a", "b"] };
            return Loss.Delta(audit.Outcomes(Rows("a")), audit.Outcomes(Rows("b")), 24);
        }

        Assert.InRange(DeltaOf("delta=0, neighbors=substitute"), 0, CutOff);
        Assert.InRange(DeltaOf("delta=0"), 0.1, 1);
    }

    [Fact]
    public void EachSetOfAPersonsRowsIsEquallyLikely()
    {
        int[] people = [0, 1, 0, 0, 0];
        Dictionary<string, double> kept = new Explorer().Outcomes(noise =>
        {
            RowLimit limit = new([4, 1], maxRows: 2, noise);
            return string.Concat(people.Select(person => limit.Keeps(person) ? '1' : '0'));
        });
        Assert.Equal(["01011", "01101", "01110", "11001", "11010", "11100"], kept.Keys.Order());
        Assert.All(kept.Values, chance => Assert.Equal(1.0 / 6, chance, 1e-12));
    }

    /// <summary>
    /// The real plan, whose outcomes are too many to follow. The rates are read off the noise itself: the gate's, the
    /// cap's, the quantiles' own gate, the tails', each look's, and that of a unit of weight.
    /// </summary>
    [Fact]
    public void TheRealPlanDrawsItsNoiseAtRatesThatAddUpToEpsilon()
    {
        SketchRequest request = new(1, "delta=0", weighted: true);
        SketchRows rows = new(request);
        Array.ForEach(Synthetic.Column("hours", 3000), value => rows.Add(rows.CellOf([]), value));
        Recording noise = new();
        TablePlan? plan = null;
        double afterTheGate = 0;
        new SketchMaker(request, rows, noise).Run(new Groups(rows), (count, epsilon) =>
        {
            noise.Rates.Clear();
            return plan = new TablePlan(request, count, afterTheGate = epsilon);
        });

        const double FinestShareOfAGate = 0.45;
        double[] rates = [.. noise.Rates];
        double cap = rates[0];
        double quantiles = rates[WeightCap.Limits().Length + 1] / FinestShareOfAGate;
        int tails = Array.FindLastIndex(rates, rate => rate == Rate.AtMost(plan!.HistogramEpsilon).Epsilon);
        double counts = rates[^1] * WeightUnits.PerCap;
        double[] looks =
        [
            .. noise.FirstRateOfEachHistogram.SkipLast(1).Where(first => first > tails).Select(i => rates[i]),
        ];
        Assert.InRange(looks.Length, 2, request.MostLooks);
        Assert.Equal(0.98, afterTheGate, 1e-9);
        Assert.InRange(cap + quantiles + rates[tails] + looks.Sum() + counts, afterTheGate - 1e-9, afterTheGate);
    }

    [Theory]
    [InlineData(1.01, 0, 0, 0)]
    [InlineData(0.5, 0.6, 0, 0)]
    [InlineData(0.5, 0.3, 0.3, 0)]
    [InlineData(0.1, 0.1, 0.1, 0.4)]
    public void APlanThatWouldOverspendIsRefused(double weights, double quantiles, double tails, double eachLook)
    {
        SketchRequest request = new(1, "", weighted: true);
        SketchRows rows = new(request);
        Array.ForEach(Synthetic.Column("smooth", 3000), value => rows.Add(rows.CellOf(["a"]), value));
        SketchMaker maker = new(request, rows, SeededBits.Noise(1));
        InvalidOperationException refusal = Assert.Throws<InvalidOperationException>(() =>
            maker.Run(new Groups(rows), (_, _) => new GreedyPlan(request, weights, quantiles, tails, eachLook))
        );
        Assert.Contains("costs more than is left", refusal.Message);
    }

    private static AuditedRelease PrivateKeys(Fault fault) =>
        new(new SketchRequest(24, $"delta={Delta}"), fault) { Tail = 1e-4 };

    private static AuditRow[] Rows(string keys) =>
        [.. keys.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(key => new AuditRow(key))];

    private sealed class Recording : Noise
    {
        public Recording()
            : base(new SeededBits(1)) => Checkpoint = () => FirstRateOfEachHistogram.Add(Rates.Count);

        public List<double> Rates { get; } = [];

        public List<int> FirstRateOfEachHistogram { get; } = [];

        public override long Laplace(Rate rate)
        {
            Rates.Add(rate.Epsilon);
            return base.Laplace(rate);
        }
    }

    private sealed class GreedyPlan : TablePlan, ICellPlan
    {
        public GreedyPlan(SketchRequest request, double weights, double quantiles, double tails, double eachLook)
            : base(request, 3000, 1) =>
            (WeightsEpsilon, QuantilesEpsilon, HistogramEpsilon, LookEpsilon) = (weights, quantiles, tails, eachLook);

        public double LookEpsilon { get; }

        public double[] Cuts => [];

        public double[] Limits => [];

        public void See(long[] noisyCounts) { }

        public override ICellPlan ForCell(double cellEpsilon, long? noisyRows) => this;
    }
}
