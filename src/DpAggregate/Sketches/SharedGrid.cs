using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>
/// The bins that every cell starts with, and a fine grid of cuts from which a cell splits them. Cuts that cells have in
/// common make the intervals of their sums narrow, and let an engine answer several questions from one scan.
/// </summary>
internal sealed class SharedGrid
{
    private readonly Shape shape;
    private readonly List<double> ties;
    private readonly double spread;
    private readonly double[] grid;

    /// <summary>For each cut of the grid, a number that rises by 1 across each shared bin.</summary>
    private readonly double[] positions;
    private readonly bool[] endsATie;

    /// <param name="shape">The table's shape.</param>
    /// <param name="ties">The upper cuts of its segments that are ties.</param>
    /// <param name="rules">Where cuts may lie.</param>
    public SharedGrid(Shape shape, List<double> ties, CutRules rules)
    {
        this.shape = shape;
        this.ties = ties;
        Rules = rules;
        Shared = SharedCuts();
        SharedLimits = Cut.ToLimits(Shared);
        TableShares = SharesOf(Shared);
        double width = shape.ValueAt(1 - HighTailShare) - shape.ValueAt(LowTailShare);
        spread = width > 10 * rules.LeastWidth(shape.Last) ? width : CutRules.SizeOf(shape.Last);
        grid = GridCuts();
        GridLimits = Cut.ToLimits(grid);
        positions = Array.ConvertAll(grid, PositionOf);
        endsATie = Array.ConvertAll(grid, ties.Contains);
    }

    public CutRules Rules { get; }

    public double[] Shared { get; }

    public double[] SharedLimits { get; }

    /// <summary>The share of the table in each shared bin.</summary>
    public double[] TableShares { get; }

    public double[] GridLimits { get; }

    /// <summary>Adds cuts that split a bin into about this many parts. An outer bin has an infinite end.</summary>
    public void Split(double low, double high, int parts, List<double> cuts)
    {
        if (parts < 2)
        {
            return;
        }

        int first = Cut.BinOf(grid, Cut.Above(low));
        int end = Cut.BinOf(grid, high);
        if (2 * (end - first + 1) > parts && end > first)
        {
            SplitOnGrid(first, end, parts, cuts);
        }
        else if (double.IsInfinity(low) != double.IsInfinity(high))
        {
            double start = double.IsInfinity(high) ? low : high;
            double step = Math.Max(spread, Math.Abs(start - shape.ValueAt(0.5)));
            AddSteps(start, double.IsInfinity(high) ? step : -step, FarGrowth, parts - 1, cuts);
        }
        else if (!double.IsInfinity(high))
        {
            Rules.SplitEvenly(low, high, parts, cuts);
        }
    }

    private void SplitOnGrid(int first, int end, int parts, List<double> cuts)
    {
        double from = first > 0 ? positions[first - 1] : 0;
        double to = end < grid.Length ? positions[end] : Shared.Length + 1;
        for (int part = 1, next = first; part < parts; part++)
        {
            double wanted = from + ((to - from) * part / parts);
            while (next < end - 1 && positions[next] < wanted)
            {
                next++;
            }

            cuts.Add(grid[next]);
            if (endsATie[next] && next > first)
            {
                cuts.Add(grid[next - 1]);
            }
        }
    }

    private double[] SharedCuts()
    {
        List<double> targets = [LowTailShare, 1 - HighTailShare, 1 - HighestTailShare];
        for (int edge = 1; edge < SharedBins; edge++)
        {
            double even = edge / SharedBins;
            targets.Add(((1 - TowardEnds) * even) + (TowardEnds * (1 - Math.Cos(Math.PI * even)) / 2));
        }

        List<double> cuts = [];
        foreach (double tie in ties)
        {
            double low = StartOf(tie);
            double from = shape.ShareUpTo(low);
            double to = shape.ShareUpTo(tie);
            if (to - from >= SharedTieShare)
            {
                // The tie's own two cuts stand in for those that would lie near them.
                double near = Math.Min(Math.Min(from, 1 - to), 1 / SharedBins) / TieRoomDivisor;
                targets.RemoveAll(target => target >= from - near && target <= to + near);
                cuts.Add(low);
                cuts.Add(tie);
            }
        }

        foreach (double target in targets)
        {
            double slack = Math.Min(target, 1 - target) * SharedEdgeRounding;
            double low = shape.ValueAt(target - slack);
            double high = shape.ValueAt(target + slack);
            cuts.Add(OutOfTies(Rules.RoundNear((low + high) / 2, (high - low) / 2)));
        }

        return Rules.Allowed(cuts);
    }

    private double[] GridCuts()
    {
        List<double> cuts = [.. Shared];
        foreach (double tie in ties)
        {
            cuts.Add(StartOf(tie));
            cuts.Add(tie);
        }

        for (int bin = 1; bin < Shared.Length; bin++)
        {
            AddGridSteps(Shared[bin - 1], Shared[bin], cuts);
        }

        if (Shared.Length > 0)
        {
            AddSteps(Shared[0], -FirstOuterStep * spread, 1 + OuterWidening, (int)GridSteps - 1, cuts);
            AddSteps(Shared[Shared.Length - 1], FirstOuterStep * spread, 1 + OuterWidening, (int)GridSteps - 1, cuts);
        }

        return Rules.Allowed(cuts);
    }

    private void AddGridSteps(double low, double high, List<double> cuts)
    {
        if (high - low <= Rules.LeastWidth(high))
        {
            return;
        }

        double[] corners = [low, .. Array.FindAll(shape.Values, value => value > low && value < high), high];
        double[] along = Array.ConvertAll(corners, corner => Along(low, high, corner));
        bool isOneTie = corners.Length == 2 && ties.Contains(high);
        for (int step = 1; step < GridSteps; step++)
        {
            double from = Shape.Interpolate(along, corners, (step - 0.3) / GridSteps);
            double to = Shape.Interpolate(along, corners, (step + 0.3) / GridSteps);
            double cut = Rules.RoundNear((from + to) / 2, (to - from) / 2);
            cuts.Add(isOneTie ? cut : OutOfTies(cut));
        }
    }

    private void AddSteps(double start, double step, double growth, int count, List<double> cuts)
    {
        for (double at = start; count > 0 && Math.Abs(at + step) < Cut.Largest; count--, step *= growth)
        {
            at += step;
            cuts.Add(Rules.RoundNear(at, Math.Abs(step) / 4));
        }
    }

    /// <summary>How far along a shared bin a value is, from 0 to 1.</summary>
    private double Along(double low, double high, double value)
    {
        double byWidth = (value - low) / (high - low);
        double share = shape.ShareUpTo(high) - shape.ShareUpTo(low);
        double byShare = share > 0 ? (shape.ShareUpTo(value) - shape.ShareUpTo(low)) / share : byWidth;
        return (GridFollowsShape * byShare) + ((1 - GridFollowsShape) * byWidth);
    }

    private double PositionOf(double cut)
    {
        int bin = Cut.BinOf(Shared, cut);
        if (bin > 0 && bin < Shared.Length)
        {
            return bin + Along(Shared[bin - 1], Shared[bin], cut);
        }

        // The steps of the outer bins count alike.
        int from = bin == 0 ? 0 : Cut.BinOf(grid, Shared[bin - 1]) + 1;
        int to = bin == Shared.Length ? grid.Length : Cut.BinOf(grid, Shared[0]);
        return bin + ((Cut.BinOf(grid, cut) - from + 1.0) / (to - from + 1));
    }

    private double StartOf(double tie) => shape.Values[Math.Max(0, Cut.BinOf(shape.Values, tie) - 1)];

    /// <summary>A cut that would split a tie moves to its upper end.</summary>
    private double OutOfTies(double cut)
    {
        int next = Cut.BinOf(shape.Values, cut);
        return next < shape.Values.Length && ties.Contains(shape.Values[next]) ? shape.Values[next] : cut;
    }

    private double[] SharesOf(double[] cuts)
    {
        double[] shares = new double[cuts.Length + 1];
        for (int bin = 0; bin < shares.Length; bin++)
        {
            double upTo = bin < cuts.Length ? shape.ShareUpTo(cuts[bin]) : 1;
            shares[bin] = upTo - (bin > 0 ? shape.ShareUpTo(cuts[bin - 1]) : 0);
        }

        return shares;
    }
}
