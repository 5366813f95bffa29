namespace DpAggregate.Privacy;

/// <summary>
/// What one group may still spend. Each noisy step is charged before it runs, so a bug in a plan can cause an error,
/// but cannot overspend.
/// </summary>
internal sealed class Account(Budget budget)
{
    public Budget Left { get; private set; } = budget;

    /// <summary>The first step with a δ above 0 uses up all of δ. No caller has a second.</summary>
    public void Spend(Budget cost)
    {
        // Written so that a cost of NaN is refused too.
        bool fits = cost.Epsilon >= 0 && cost.Epsilon <= Left.Epsilon && cost.LogDelta <= Left.LogDelta;
        Proof.Needs(fits, "a plan costs more than is left of the privacy budget");
        Left = new Budget(Left.Epsilon - cost.Epsilon, cost.IsPure ? Left.LogDelta : double.NegativeInfinity);
    }
}
