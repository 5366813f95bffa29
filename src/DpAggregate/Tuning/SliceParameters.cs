using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Tuning;

/// <summary>The two ways to get the most out of a budget for <see cref="Slice"/>.</summary>
internal static class SliceParameters
{
    /// <summary>This project's calibration: ε = ε₁ + λ + 1/(2h), and G = 2h + 2 + w.</summary>
    /// <param name="budget">For adding or removing one row; δ is above 0.</param>
    /// <param name="tree">The counting noise.</param>
    /// <param name="countingShare">ε₁/ε.</param>
    /// <param name="exponent">The least λ·h.</param>
    public static SliceCalibration Sharp(Budget budget, CountingTree tree, double countingShare, double exponent)
    {
        Rate nodeRate = tree.NodeRate(countingShare * budget.Epsilon);
        double rest = budget.Epsilon - (nodeRate.Epsilon * tree.Height);

        // λ·h = rest·h - 1/2.
        long depth = (long)Math.Ceiling((exponent + 0.5) / rest) + 1;
        double decay = rest - (0.5 / depth);
        int pairs = tree.Steps - 2;
        long slack =
            pairs == 0 ? 0 : RarelyExceeded(nodeRate, tree.NodesInDifference, budget.LogDelta - Math.Log(pairs));
        return new SliceCalibration(tree, nodeRate, decay, depth, (2 * depth) + 2 + slack, published: false);
    }

    /// <summary>
    /// The paper's calibration: ε = ε₁ + 2ε₂, or 2ε₁ + 3ε₂ for a substitution, with half of ε to each term;
    /// λ = ε₂/2; and G above 2(w + h + 1), where w bounds every |Nᵢ|.
    /// </summary>
    public static SliceCalibration Paper(Budget budget, CountingTree tree, bool substitute, double exponent)
    {
        double countingEpsilon = budget.Epsilon / (substitute ? 4 : 2);
        double sliceEpsilon = budget.Epsilon / (substitute ? 6 : 4);
        double logDelta = budget.LogDelta;
        if (substitute)
        {
            logDelta -= Budget.LogOnePlusExp(countingEpsilon + (2 * sliceEpsilon));
        }

        Rate nodeRate = tree.NodeRate(countingEpsilon);
        double decay = sliceEpsilon / 2;
        long depth = (long)Math.Ceiling(exponent / decay) + 1;
        long slack = RarelyExceeded(nodeRate, tree.NodesInStep, logDelta - Math.Log(2 * tree.Steps));
        return new SliceCalibration(tree, nodeRate, decay, depth, (2 * (slack + depth + 1)) + 1, published: true);
    }

    /// <summary>
    /// The ln δ that a <see cref="PureMixture"/> can hide for this ε. A huge ε would allow a δ above 1, so it stops
    /// at γ.
    /// </summary>
    public static double HiddenLogDelta(double epsilon, DecimalLine line, int count) =>
        Math.Min(Math.Log(PureMixture.Chance), Budget.LogExpMinusOne(epsilon) + PureMixture.LogFloor(line, count))
        - PlanInputs.Reserve;

    /// <summary>The least w that a sum of so many noises exceeds with at most this chance, by bisection.</summary>
    public static long RarelyExceeded(Rate rate, int nodes, double logChance)
    {
        bool IsRare(long size) => TailBounds.LogChanceAbove(rate, nodes, size) <= logChance;

        long enough = 1;
        while (!IsRare(enough))
        {
            enough *= 2;
        }

        for (long tooSmall = -1; enough - tooSmall > 1; )
        {
            long middle = tooSmall + ((enough - tooSmall) / 2);
            if (IsRare(middle))
            {
                enough = middle;
            }
            else
            {
                tooSmall = middle;
            }
        }

        return enough;
    }
}
