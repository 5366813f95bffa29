using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpAggregate.Selection;
using DpAggregate.Sketches;
using DpSqlQuantiles.Tests.Audits;

namespace DpSqlQuantiles.Tests.Sketches;

/// <summary>A row of an audited table. Each letter of its key is one key column.</summary>
internal sealed record AuditRow(string Key, double Value = 0, double Weight = 1, int Person = 0);

internal enum Fault
{
    None,
    FirstPoolHasTheWholeBudget,
    SecondPoolHasTheWholeBudget,
    EmptyLastPoolIsLeftOut,
    WeightIsNotClamped,
    NoiseIsInWholeRows,
    PersonIsLimitedPerCell,
}

/// <summary>
/// The exact distribution of all that a release shows, and of all that its plan sees. The production code reads the
/// rows, gates, pools, charges and adds noise. Two things are smaller than usual: the plan has few bins and draws no
/// quantiles, and each gate has only its finest count. <see cref="GateAudit"/> covers the rougher ones.
/// </summary>
internal sealed record AuditedRelease(SketchRequest Request, Fault Fault = Fault.None)
{
    /// <summary>Cells that are there with rows or without.</summary>
    public string[] Listed { get; init; } = [];

    /// <summary>Whether the table and each cell take a look with two bins, which decides the final edge.</summary>
    public bool Looks { get; init; }

    public double Tail { get; init; } = 1e-5;

    public Dictionary<string, double> Outcomes(IEnumerable<AuditRow> table) =>
        new FinestCountsOnly(Tail, Fault == Fault.NoiseIsInWholeRows).Outcomes(noise => Run(table, noise));

    /// <summary>The least δ that holds with the request's ε.</summary>
    public double Delta(AuditRow[] table, params AuditRow[] added) =>
        Loss.Delta(Outcomes(table), Outcomes([.. table, .. added]), Request.Request.Epsilon);

    private string Run(IEnumerable<AuditRow> table, Noise noise)
    {
        SketchRows rows = new(Request);
        Array.ForEach(Listed, key => rows.CellOf(Columns(key)));
        foreach (AuditRow row in table)
        {
            int cell = rows.CellOf(Columns(row.Key));
            int person = Fault == Fault.PersonIsLimitedPerCell ? (row.Person * 10) + cell : row.Person;
            rows.Add(cell, row.Value, row.Weight, person);
        }

        if (Request.PerUser)
        {
            rows.LimitPeople(noise);
        }

        List<string> seen = [];
        ISketchRows source = Fault == Fault.WeightIsNotClamped ? new Unclamped(rows) : rows;
        SketchRelease? release = new SketchMaker(Request, source, noise).Run(
            new FaultyGroups(source, Fault),
            (count, epsilon) => new SmallPlan(this, count, epsilon, seen)
        );
        IEnumerable<string> cells = (release?.Cells ?? []).Select(cell =>
            $"{string.Concat(cell.Keys)}/{cell.Pooled}: {cell.Sketch.Noise} {string.Join(' ', cell.Sketch.Counts)}"
        );
        return $"{release?.NoisyRows} | {string.Join(' ', seen)} | {string.Join("; ", cells)}";
    }

    private static string[] Columns(string key) => [.. key.Select(letter => $"{letter}")];

    /// <summary>The rougher count of each gate comes out far too low, so that the finest decides.</summary>
    private sealed class FinestCountsOnly(double tail, bool wholeRows) : Explorer(tail)
    {
        private bool nextIsRough;

        public override bool Bernoulli(double chance)
        {
            nextIsRough = true;
            return false;
        }

        public override long Laplace(Rate rate)
        {
            if (nextIsRough)
            {
                nextIsRough = false;
                return -1000;
            }

            bool isForUnits = rate.Epsilon < 0.1;
            return wholeRows && isForUnits
                ? WeightUnits.PerCap * base.Laplace(Rate.AtMost(rate.Epsilon * WeightUnits.PerCap))
                : base.Laplace(rate);
        }
    }

    private sealed class SmallPlan : TablePlan
    {
        private static readonly SketchAbout About = SketchAbout.For(
            new SketchRequest(1, ""),
            new Shape([0, 1], [0, 1])
        );

        private readonly bool looks;
        private readonly List<string> seen;

        public SmallPlan(AuditedRelease audit, long noisyRows, double epsilon, List<string> seen)
            : base(audit.Request, noisyRows, epsilon)
        {
            (looks, this.seen) = (audit.Looks, seen);
            QuantilesEpsilon = 0;
            HistogramEpsilon = looks ? 0.3 * epsilon : 0;
            WeightsEpsilon = WeightsEpsilon > 0 ? 0.3 * epsilon : 0;
            MaxWeight = audit.Request.Request.Options.MaxWeight;
        }

        public override double[] WeightLimits() => [2];

        public override void SeeWeights(long[] noisyCounts)
        {
            seen.Add(string.Join(',', noisyCounts));
            MaxWeight = noisyCounts[1] > 0 ? 4 : 2;
        }

        public override double[] HistogramLimits() => [1];

        public override void SeeHistogram(long[] noisyCounts) => seen.Add(string.Join(',', noisyCounts));

        public override void SeeGroups(int released) { }

        public override ICellPlan ForCell(double cellEpsilon, long? noisyRows)
        {
            seen.Add($"{noisyRows}");
            return new SmallCellPlan(looks ? 0.5 * cellEpsilon : 0, seen);
        }

        public override Sketch SketchOf(ICellPlan cell, long[] noisyCounts, double rate, double unit) =>
            new(cell.Cuts, [.. noisyCounts.Select(count => count * unit)], unit / rate, [], About);
    }

    private sealed class SmallCellPlan(double lookEpsilon, List<string> seen) : ICellPlan
    {
        public double LookEpsilon { get; private set; } = lookEpsilon;

        public double[] Cuts { get; private set; } = lookEpsilon > 0 ? [0.5] : [];

        public double[] Limits => Cut.ToLimits(Cuts);

        public void See(long[] noisyCounts)
        {
            seen.Add(string.Join(',', noisyCounts));
            Cuts = noisyCounts[1] > noisyCounts[0] ? [1.5] : [];
            LookEpsilon = 0;
        }
    }

    private sealed class FaultyGroups(ISketchRows rows, Fault fault) : Groups(rows, gateStages: 2)
    {
        public override void ReleaseLarge(double epsilon, Budget row, Noise noise)
        {
            base.ReleaseLarge(epsilon, row, noise);
            if (fault == Fault.EmptyLastPoolIsLeftOut && !OfCell.Contains(Released.Count - 1))
            {
                Released.RemoveAt(Released.Count - 1);
            }
        }

        protected override double LeftOfTheWithheld(Gate gate, int shown)
        {
            Fault here = shown == KeyLength ? Fault.FirstPoolHasTheWholeBudget : Fault.SecondPoolHasTheWholeBudget;
            return base.LeftOfTheWithheld(gate, shown) + (fault == here ? gate.Stages[^1].Rate.Epsilon : 0);
        }
    }

    /// <summary>For a table of one cell and one bin.</summary>
    private sealed class Unclamped(SketchRows rows) : ISketchRows
    {
        public IReadOnlyList<string?[]> Keys => rows.Keys;

        public ISortedColumn Values => rows.Values;

        public long[] RowCounts() => rows.RowCounts();

        public long[] CountWeights(double[] limits) => rows.CountWeights(limits);

        public long[] Count(BinQuestion question)
        {
            double weight = Enumerable.Range(0, (int)rows.RowCount).Sum(row => rows.RowAt(row).Weight);
            return [(long)(weight / question.Weights!.Cap * WeightUnits.PerCap)];
        }
    }
}
