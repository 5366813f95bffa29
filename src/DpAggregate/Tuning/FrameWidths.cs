using DpAggregate.Lines;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Tuning;

/// <summary>
/// Chooses the prior of <see cref="Joint"/>. Real quantiles lie near each other, at a place and a scale that are not
/// known. So the prior rewards a list for fitting in a narrow frame: the estimates then pay for finding the data once,
/// and not once each.
/// </summary>
internal static class FrameWidths
{
    /// <summary>A frame of this depth is about as wide as a value's 15th digit.</summary>
    private const int LastDepth = 55;

    public static FramePrior Prior(PointRange line, double[] drawn, PlanInputs inputs)
    {
        int skipped = NeedlessDepths(drawn, inputs);
        List<Weight> densities = [Weight.One];
        for (int depth = skipped + 1; depth <= LastDepth && drawn.Length > 1; depth += Math.Max(1, skipped))
        {
            densities.AddRange(new Weight[depth - densities.Count]);
            densities.Add(Reward(depth, drawn.Length));
        }

        return new FramePrior(line, drawn.Length, densities.ToArray());
    }

    /// <summary>The caps keep the reward from squeezing a long list together.</summary>
    private static Weight Reward(int depth, int estimates)
    {
        double wide = Math.Min(Tuned.Frames.WideDepths, depth);
        double narrow = Math.Max(0, depth - Tuned.Frames.OrdinaryDepths);
        double ordinary = depth - narrow - ((1 - Tuned.Frames.WideShare) * wide);
        double doublings =
            (ordinary * Math.Min(Tuned.Frames.OrdinaryDoublings, estimates - 1))
            + (narrow * Math.Min(Tuned.Frames.NarrowDoublings, estimates - 1));
        return Weight.Exp(doublings * Math.Log(2));
    }

    /// <summary>
    /// Estimates that have many rows beyond them stay in the data even if the frame is far wider than it. Each frame
    /// that is left out saves a pass over the rows.
    /// </summary>
    private static int NeedlessDepths(double[] drawn, PlanInputs inputs)
    {
        // The k outermost estimates leave the data together at the price of the rows beyond the innermost of them.
        double priceEach = double.MaxValue;
        for (int leaving = 1; leaving <= drawn.Length; leaving++)
        {
            double share = Math.Min(drawn[leaving - 1], 1 - drawn[drawn.Length - leaving]);
            priceEach = Math.Min(priceEach, inputs.EffectiveRows * share / leaving);
        }

        double safe = Tuned.Frames.SafeRows + (Tuned.Frames.SafeRowsEach * drawn.Length);
        double spare = (priceEach - safe) / Math.Log(2);
        double forLength = (drawn.Length - 9) * Tuned.Frames.SkippedEach;
        return (int)Math.Min(LastDepth, Math.Max(0, Math.Max(spare, forLength)));
    }
}
