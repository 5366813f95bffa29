using DpAggregate.Lines.Grids;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>Plans <see cref="Joint"/>: its quantiles, grid and prior, and its error.</summary>
internal sealed class JointPlanner(PlanInputs inputs, GridChoice grids)
{
    /// <summary>
    /// The share of ε that the count deserves. Its error is spread over the parts, so more parts need less. But a count
    /// that is too high by a whole outer part lets that estimate leave the data for free.
    /// </summary>
    public static double CountShare(int quantiles)
    {
        double share = Tuned.Count.ShareOfAllParts / (quantiles + 1);
        return Math.Max(Tuned.Count.LeastShare, Math.Min(Tuned.Count.MostShare, share));
    }

    /// <summary>Null if the group is too large to read whole.</summary>
    /// <param name="mostEntries">The most that quantiles times rows may be.</param>
    public Plan? Best(double mostEntries)
    {
        double affordable = Math.Min(Joint.MostEntries / inputs.RoomNeeded, mostEntries / inputs.Rows);
        int most = (int)Math.Min(Joint.MostEstimates, affordable);
        bool fits = most >= Math.Min(JointQuantiles.FewestToFrame, inputs.Quantiles.Length);
        return fits ? Plan(new JointQuantiles(inputs, most).Drawn()) : null;
    }

    private Plan Plan(double[] drawn)
    {
        double epsilon = (inputs.Budget.Epsilon - Joint.RoundingEpsilon) / (1 + Joint.RoundingEpsilon);
        Grid grid = grids.For(inputs, drawn);
        FramePrior prior = FrameWidths.Prior(grid.Range, drawn, inputs);
        double rowsInAPart = inputs.EffectiveRows / (drawn.Length + 1);
        int extraDigits = (int)(rowsInAPart / Tuned.Digits.RowsPerDigit);
        Interpolation layout = new(inputs, drawn, grid.Cells, extraDigits);
        Joint joint = new(drawn, inputs.Rows, epsilon, prior);
        return new Plan(MechanismNames.Joint, joint, grid, layout, TypicalError(layout), Error95(layout, grid, prior));
    }

    private double TypicalError(Interpolation layout)
    {
        // The parts' errors add up to a Brownian bridge. The count's error is shared among the parts at random.
        double[] drawn = layout.Drawn;
        double parts = drawn.Length + 1;
        double bridge = (Tuned.Forecast.JointSlope * Math.Sqrt(parts)) - Tuned.Forecast.JointOffset;
        double uneven = 0;
        for (int i = 0; i < drawn.Length; i++)
        {
            uneven = Math.Max(uneven, Math.Abs(drawn[i] - ((i + 1) / parts)));
        }

        double fromCount = (uneven + (Tuned.Forecast.CountSpread / Math.Sqrt(parts))) / inputs.CountRate;
        double fromDraw = ErrorModel.Combine(Math.Max(0, bridge) / inputs.Budget.Epsilon, Tuned.Forecast.Granularity);
        double fromInterpolation = Tuned.Forecast.Interpolation * Math.Sqrt(layout.WidestGap * inputs.Rows);
        double noise = ErrorModel.Combine(ErrorModel.Combine(fromDraw, fromCount), fromInterpolation);
        return ErrorModel.ExpectedWorst(noise, layout, inputs.Rows);
    }

    /// <summary>
    /// The best list has a prior of at least that of m of the narrowest gaps between rows. So a list with much more
    /// surplus is rare, and no estimate is further from its rank than the surplus and the count's error.
    /// </summary>
    private double Error95(Interpolation layout, Grid grid, FramePrior prior)
    {
        int count = layout.Drawn.Length;
        double logGaps = count * (grid.LogResolution + Math.Log(2 * inputs.MostRows));
        double logOdds = logGaps + prior.LogMassOverWholeLine - Math.Log(PlanInputs.ReportedDrawFailures);
        double surplus = count + (logOdds / inputs.Budget.Epsilon);
        double countError = inputs.MostRows - inputs.Rows;
        return surplus + countError + ((layout.LargestShift + layout.Reach) * inputs.MostRows);
    }
}
