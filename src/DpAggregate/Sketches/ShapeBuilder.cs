using DpAggregate.Requests;
using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// Makes the table's shape from private quantiles and, in all but large tables, a noisy histogram. That histogram has
/// ever wider bins beyond the outermost quantiles, narrow ones between the quantiles, and a bin for each drawn value
/// alone. So it shows the tails and the ties.
/// </summary>
internal sealed class ShapeBuilder
{
    private readonly Request request;
    private readonly CutRules rules;
    private readonly double tableRows;
    private readonly List<Drawn> drawn = [];
    private readonly double[] lowTail;
    private readonly double[] highTail;
    private readonly List<double> values = [];
    private readonly List<double> shares = [];
    private long[]? counts;
    private double rate;

    public ShapeBuilder(
        Request request,
        double tableRows,
        IReadOnlyList<double> quantiles,
        IReadOnlyList<double> estimates
    )
    {
        this.request = request;
        this.tableRows = tableRows;
        rules = new CutRules(request);
        double[] sorted = new double[estimates.Count];
        for (int i = 0; i < sorted.Length; i++)
        {
            sorted[i] = Cut.Clamp(estimates[i], i == 0 ? -Cut.Largest : sorted[i - 1], Cut.Largest);
            if (i == 0 || sorted[i] > sorted[i - 1])
            {
                drawn.Add(new Drawn(sorted[i], quantiles[i]));
            }

            drawn[drawn.Count - 1].LastShare = quantiles[i];
        }

        int last = sorted.Length - 1;
        int inward = Math.Min(2, last);
        double spread = sorted[last] > sorted[0] ? sorted[last] - sorted[0] : CutRules.SizeOf(sorted[0]);
        lowTail = Steps(sorted[0], -Math.Max(LeastTailStep * spread, FirstTailStep * (sorted[inward] - sorted[0])));
        highTail = Steps(
            sorted[last],
            Math.Max(LeastTailStep * spread, FirstTailStep * (sorted[last] - sorted[last - inward]))
        );

        List<double> cuts = [.. lowTail, .. highTail];
        foreach (Drawn each in drawn)
        {
            cuts.Add(rules.JustBelow(each.Value));
            cuts.Add(each.Value);
            IsMostlyOneTie |= each.LastShare - each.FirstShare >= DominantTieShare;
        }

        for (int i = 1; i < drawn.Count; i++)
        {
            rules.SplitEvenly(drawn[i - 1].Value, drawn[i].Value, (int)BinsBetweenQuantiles, cuts);
        }

        HistogramCuts = rules.Allowed(cuts);
    }

    public double[] HistogramCuts { get; }

    /// <summary>Whether one value gave so many of the quantiles that they say little about the rest.</summary>
    public bool IsMostlyOneTie { get; }

    /// <summary>After <see cref="Build"/>: the upper cuts of the shape's segments that are ties.</summary>
    public List<double> Ties { get; } = [];

    public void SeeHistogram(long[] noisyCounts, double epsilon)
    {
        counts = noisyCounts;
        rate = epsilon;
    }

    public Shape Build()
    {
        double[] below = TailRows(lowTail);
        double[] above = TailRows(highTail);
        for (int i = 0; i < drawn.Count; i++)
        {
            Widen(i, below.Sum() / tableRows, above.Sum() / tableRows);
        }

        double firstShare = drawn[0].FirstShare;
        for (int step = below.Length - 1; step >= 0; step--)
        {
            Add(lowTail[step], firstShare * below.Skip(step + 1).Sum() / below.Sum());
        }

        foreach (Drawn each in drawn)
        {
            Add(each.Low, each.FirstShare);
            Add(each.High, each.LastShare);
            if (each.Low < each.High)
            {
                Ties.Add(each.High);
            }
        }

        double lastShare = drawn[drawn.Count - 1].LastShare;
        for (int step = 0; step < above.Length; step++)
        {
            Add(highTail[step], 1 - ((1 - lastShare) * above.Skip(step + 1).Sum() / above.Sum()));
        }

        if (values.Count == 1)
        {
            values.Insert(0, Cut.Below(values[0]));
            shares.Add(1);
        }

        shares[0] = 0;
        shares[shares.Count - 1] = 1;
        Shape shape = new(values.ToArray(), shares.ToArray());
        return counts is null ? shape : Corrected(shape);
    }

    private Shape Corrected(Shape shape)
    {
        double[] cuts = HistogramCuts;
        double[] noisyShares = Array.ConvertAll(counts!, count => count / tableRows);
        ShapeCorrection correction = new(shape, cuts, noisyShares, tableRows * rate);
        for (int bin = 1; bin < cuts.Length; bin++)
        {
            bool isNarrow = cuts[bin - 1] >= drawn[0].Value && cuts[bin] <= drawn[drawn.Count - 1].Value;
            if (isNarrow && correction.IsSpike(bin) && !Ties.Contains(cuts[bin]))
            {
                Ties.Add(cuts[bin]);
            }
        }

        return correction.Apply();
    }

    /// <summary>Ever wider steps away from a value, which end at a bound.</summary>
    private double[] Steps(double start, double step)
    {
        step = Math.Sign(step) * Math.Max(Math.Abs(step), rules.LeastWidth(start));
        List<double> cuts = [];
        for (double at = start; cuts.Count < TailBins; step *= TailGrowth)
        {
            at += step;
            double cut = rules.RoundNear(at, Math.Abs(step) / 10);
            cuts.Add(rules.Clamp(cut));
            if (rules.Clamp(cut) != cut)
            {
                break;
            }
        }

        return cuts.ToArray();
    }

    /// <summary>The rows of each step of a tail, until it looks empty. With no histogram it has one step.</summary>
    private double[] TailRows(double[] tail)
    {
        if (counts is null)
        {
            return [1];
        }

        List<double> rows = [];
        for (int step = 0; step < tail.Length; step++)
        {
            rows.Add(Math.Max(RowsOfStep(tail, step), LeastTailRows / rate));
            if ((RowsOfStep(tail, step) + RowsOfStep(tail, step + 1)) * rate < EmptyTailRows)
            {
                break;
            }
        }

        return rows.ToArray();
    }

    private double RowsOfStep(double[] tail, int step) =>
        step < tail.Length ? RowsAround(tail == lowTail ? Cut.Above(tail[step]) : tail[step]) : 0;

    private double RowsAround(double value) => counts![Cut.BinOf(HistogramCuts, value)];

    /// <summary>If a drawn value is a tie, gives it two cuts, and the shares of the rows below and up to it.</summary>
    private void Widen(int index, double shareOfLowTail, double shareOfHighTail)
    {
        Drawn tie = drawn[index];
        bool repeats = tie.LastShare > tie.FirstShare;
        double counted = counts is null ? 0 : RowsAround(tie.Value);
        double spanned = tie.LastShare - tie.FirstShare;
        bool isExact = counts is null
            ? repeats && request.Options.Step is null
            : counted * rate >= TieRows && counted >= spanned * tableRows / 2;
        if (!isExact && !repeats)
        {
            return;
        }

        bool isFirst = index == 0;
        bool isLast = index == drawn.Count - 1;
        double roomBelow = tie.FirstShare - (isFirst ? 0 : drawn[index - 1].LastShare);
        double roomAbove = (isLast ? 1 : drawn[index + 1].FirstShare) - tie.LastShare;

        // A tie reaches beyond its outermost draws: as far as its count says, or else halfway to the next.
        double reach =
            isExact && counts is not null ? ((counted / tableRows) - spanned) / (roomBelow + roomAbove) : 0.5;
        reach = Cut.Clamp(reach, LeastTieReach, 1 - LeastTieReach);
        tie.FirstShare = isFirst ? Math.Min(tie.FirstShare, shareOfLowTail) : tie.FirstShare - (reach * roomBelow);
        tie.LastShare = isLast ? Math.Max(tie.LastShare, 1 - shareOfHighTail) : tie.LastShare + (reach * roomAbove);

        double gap = Math.Min(
            tie.Value - (isFirst ? lowTail[0] : drawn[index - 1].Value),
            (isLast ? highTail[0] : drawn[index + 1].Value) - tie.Value
        );
        double rounding = Math.Max(TieRounding * Math.Abs(tie.Value), (request.Options.Step ?? 0) / 2);
        double half = isExact ? 0 : Math.Min(rounding, 0.4 * gap);
        tie.Low = Math.Min(rules.JustBelow(tie.Value), rules.RoundNear(tie.Value - half, half / 10));
        tie.High = Math.Max(tie.Value, rules.RoundNear(tie.Value + half, half / 10));
    }

    private void Add(double value, double share)
    {
        int last = values.Count - 1;
        value = rules.Clamp(value);
        share = Math.Max(last < 0 ? 0 : shares[last], Math.Round(share, 6));
        if (last < 0 || value > values[last])
        {
            values.Add(value);
            shares.Add(share);
        }
        else
        {
            shares[last] = share;
        }
    }

    /// <summary>A drawn value, with the first and the last quantile that gave it.</summary>
    private sealed class Drawn(double value, double share)
    {
        public double Value { get; } = value;

        public double Low { get; set; } = value;

        public double High { get; set; } = value;

        public double FirstShare { get; set; } = share;

        public double LastShare { get; set; } = share;
    }
}
