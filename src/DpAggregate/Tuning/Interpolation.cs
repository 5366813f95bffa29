using DpAggregate.Lines.Grids;

namespace DpAggregate.Tuning;

/// <summary>
/// A layout in which a quantile between two drawn ones is interpolated, and estimates lose the digits that are only
/// noise. It sees drawn values alone.
/// </summary>
internal sealed class Interpolation : Layout
{
    /// <summary>Rounding moves a quantile by at most one percentile point.</summary>
    private const double MostRounding = 0.01;

    /// <summary>Rounding goes no further than three digits, or ten minutes.</summary>
    private const int RoundestLevel = 2;

    private readonly double[] aims;
    private readonly OutlierFence fence;
    private readonly GridCells cells;
    private readonly int extraDigits;
    private readonly bool hasTrueZero;

    /// <summary>How far a quantile may move by rounding.</summary>
    private readonly double slack;

    /// <param name="inputs">What is asked.</param>
    /// <param name="drawn">Distinct and ascending.</param>
    /// <param name="cells">The grid that they are drawn on.</param>
    /// <param name="extraDigits">The digits beyond the grid's round values that a drawn estimate always keeps.</param>
    public Interpolation(PlanInputs inputs, double[] drawn, GridCells cells, int extraDigits)
        : base(inputs.Quantiles, drawn)
    {
        this.cells = cells;
        fence = new OutlierFence(inputs, drawn);
        this.extraDigits = extraDigits;
        hasTrueZero = inputs.Request.HasTrueZero;
        slack = Math.Min(MostRounding, Tuned.Digits.RoundingRanks / (inputs.Rows * Math.Max(1, inputs.Budget.Epsilon)));

        double[] asked = inputs.Quantiles;
        int last = drawn.Length - 1;
        aims = Array.ConvertAll(asked, quantile => Math.Max(drawn[0], Math.Min(drawn[last], quantile)));
        Array.Clear(Shifts, 0, Shifts.Length);
        Shifts[last] = Math.Max(0, asked[asked.Length - 1] - drawn[last]);
        Shifts[0] = Math.Max(Shifts[0], drawn[0] - asked[0]);
        foreach (double aim in aims)
        {
            int found = Array.BinarySearch(drawn, aim);
            WidestGap = Math.Max(WidestGap, found >= 0 ? 0 : drawn[~found] - drawn[~found - 1]);
        }
    }

    /// <summary>How far interpolation or the fence can take an estimate from its aim, on any data.</summary>
    public double Reach => Math.Max(WidestGap, fence.Reach);

    public override double AimOf(int asked) => aims[asked];

    public override double[] Estimates(double[] values)
    {
        values = fence.Apply(values);
        double[] estimates = new double[aims.Length];
        for (int i = 0; i < aims.Length; i++)
        {
            int found = Array.BinarySearch(Drawn, aims[i]);
            double estimate = found >= 0 ? Rounded(values, found) : Between(values, ~found - 1, aims[i]);
            estimates[i] = i == 0 ? estimate : Math.Max(estimates[i - 1], estimate);
        }

        return estimates;
    }

    private double Rounded(double[] values, int index)
    {
        long cell = cells.CellOf(values[index]);
        long[] spacings = cells.Scale.Spacings;
        int paid = Math.Min(spacings.Length - 1, cells.StretchOf(cell).Extent.Coarse + extraDigits);
        if (values.Length == 1 || cells.Scale.Excess(cell, spacings[paid]) == 0)
        {
            return values[index];
        }

        double below = index > 0 ? Tolerance(values, index - 1) : double.MaxValue;
        double above = index < values.Length - 1 ? Tolerance(values, index) : double.MaxValue;
        return Roundest(values[index], Math.Min(below, above));
    }

    /// <summary>Values of one sign are interpolated by their logarithms, which suits skewed data.</summary>
    private double Between(double[] values, int lower, double aim)
    {
        double low = values[lower];
        double high = values[lower + 1];
        double share = (aim - Drawn[lower]) / (Drawn[lower + 1] - Drawn[lower]);
        double value =
            hasTrueZero && (low > 0 || high < 0)
                ? Math.Sign(low) * Math.Pow(Math.Abs(low), 1 - share) * Math.Pow(Math.Abs(high), share)
                : (low * (1 - share)) + (high * share);
        return Roundest(Math.Max(low, Math.Min(high, value)), Tolerance(values, lower));
    }

    /// <summary>The slack as a distance between values, judging by two neighbouring estimates.</summary>
    private double Tolerance(double[] values, int lower) =>
        ((values[lower + 1] / 2) - (values[lower] / 2)) * Math.Min(1, 2 * slack / (Drawn[lower + 1] - Drawn[lower]));

    private double Roundest(double value, double tolerance)
    {
        long cell = cells.CellOf(value);
        CellScale scale = cells.Scale;
        int roundest = Math.Min(RoundestLevel, cells.StretchOf(cell).Extent.Coarse);
        for (int level = roundest; level < scale.Spacings.Length; level++)
        {
            double round = scale.ValueOf(cells.Clamp(scale.Round(cell, scale.Spacings[level])));
            if (Math.Abs(round - value) <= tolerance)
            {
                return round;
            }
        }

        return scale.ValueOf(cell);
    }
}
