using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>A <see cref="ForwardPass{T}"/> on either kind of weight.</summary>
internal interface IForwardPass : IDisposable
{
    /// <summary>At least the weight of all lists, and exactly that if the pass is exact.</summary>
    Weight Total { get; }

    /// <summary>
    /// Each ascending list with the chance of its weight over <see cref="Total"/>, and otherwise null.
    /// </summary>
    Point[]? TrySample(Noise noise);
}
