using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.Mechanisms;

/// <summary>The parameters of <see cref="Slice"/>, and what they cost.</summary>
internal sealed class SliceCalibration(
    CountingTree tree,
    Rate nodeRate,
    double decay,
    long depth,
    long gap,
    bool published
)
{
    /// <summary>Has m + 1 steps: one for each quantile, and one for the row count.</summary>
    public CountingTree Tree { get; } = tree;

    /// <summary>ε₁ divided by the tree's height.</summary>
    public Rate NodeRate { get; } = nodeRate;

    /// <summary>λ.</summary>
    public double Decay { get; } = decay;

    /// <summary>h.</summary>
    public long Depth { get; } = depth;

    /// <summary>G, the least distance between two targets.</summary>
    public long Gap { get; } = gap;

    /// <summary>
    /// Whether this is the paper's variant: centres on half ranks, and no draws from slices that overlap.
    /// </summary>
    public bool Published { get; } = published;

    /// <summary>ε₁, what the counting noise costs.</summary>
    private double CountingEpsilon => NodeRate.Epsilon * Tree.Height;

    private double Rounding => Tree.Steps * Draw.RoundingEpsilon;

    /// <summary>What one added or removed row costs.</summary>
    public Budget Cost()
    {
        Proof.Needs(Decay > 0 && Depth > 0, "a slice has no decay or no depth");
        return Published ? PaperCost() : SharpCost();
    }

    /// <summary>The paper's bound for a replaced row: 2ε₁ + 3ε₂, and δ times 1 + e^(ε₁ + 2ε₂).</summary>
    public Budget PaperCostOfReplacedRow() =>
        new((2 * CountingEpsilon) + (6 * Decay) + (2 * Rounding), PaperCost().ForTwoRows().LogDelta);

    /// <summary>
    /// This project's bound: ε₁ + λ + ln(1 + 1/(2h)). δ is the chance that some Nᵢ - Nᵢ₊₁ exceeds G - 2h - 2.
    /// </summary>
    private Budget SharpCost()
    {
        int pairs = Tree.Steps - 2;
        double logEach = TailBounds.LogChanceAbove(NodeRate, Tree.NodesInDifference, Gap - (2 * Depth) - 2);

        // 1/(2h) is at least ln(1 + 1/(2h)).
        return new Budget(CountingEpsilon + Decay + (0.5 / Depth) + Rounding, Math.Log(pairs) + logEach);
    }

    /// <summary>
    /// The paper's bound: ε₁ + 2ε₂, with λ = ε₂/2. δ is the chance that some |Nᵢ| exceeds the largest w that has
    /// G > 2(w + h + 1).
    /// </summary>
    private Budget PaperCost()
    {
        double logEach = TailBounds.LogChanceAbove(NodeRate, Tree.NodesInStep, ((Gap - 1) / 2) - Depth - 1);
        return new Budget(CountingEpsilon + (4 * Decay) + Rounding, Math.Log(2 * Tree.Steps) + logEach);
    }
}
