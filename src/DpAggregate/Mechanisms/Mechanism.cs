using DpAggregate.Columns;
using DpAggregate.Sampling;

namespace DpAggregate.Mechanisms;

/// <summary>A private algorithm whose parameters are all fixed before it sees the column.</summary>
internal abstract class Mechanism
{
    /// <summary>One key for each of the mechanism's quantiles, ascending.</summary>
    public abstract Key[] Run(IKeyColumn column, Noise noise);
}
