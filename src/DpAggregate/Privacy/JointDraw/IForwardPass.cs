using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>A <see cref="ForwardPass{T}"/> on either kind of weight.</summary>
internal interface IForwardPass : IDisposable
{
    Weight Total { get; }

    /// <summary>A list in proportion to its weight, ascending.</summary>
    Point[] Sample(Noise noise);
}
