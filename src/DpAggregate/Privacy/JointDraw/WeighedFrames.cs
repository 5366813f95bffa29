using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>Some frames, each with the weight of all its lists.</summary>
internal sealed class WeighedFrames(Quota[] quotas, PointArray rows, Action? checkpoint) : IDisposable
{
    private readonly List<Frame> frames = [];
    private readonly List<Weight> weights = [];

    /// <summary>Only the pass of the heaviest frame is kept. Another is run again if it is picked.</summary>
    private IForwardPass? heaviestPass;
    private int heaviest;

    public Weight Total { get; private set; }

    public void Add(Frame frame)
    {
        IForwardPass pass = Pass(frame);
        Weight weight = pass.Total * frame.Prior;
        if (heaviestPass is null || weights[heaviest].IsAtMost(weight))
        {
            heaviestPass?.Dispose();
            heaviestPass = pass;
            heaviest = weights.Count;
        }
        else
        {
            pass.Dispose();
        }

        frames.Add(frame);
        weights.Add(weight);
        Total += weight;
    }

    public Point[] Sample(Noise noise)
    {
        int picked = Choice.Among(weights.ToArray(), weights.Count, noise);
        Frame frame = frames[picked];
        using IForwardPass? again = picked == heaviest ? null : Pass(frame);
        Point[] estimates = (again ?? heaviestPass!).Sample(noise);
        Point shift = frame.Tiling.StartOf(frame, noise.Uniform(frame.Copies)) - frame.Start;
        for (int i = 0; i < estimates.Length; i++)
        {
            estimates[i] += shift;
        }

        return estimates;
    }

    public void Dispose()
    {
        heaviestPass?.Dispose();
        heaviestPass = null;
    }

    private IForwardPass Pass(Frame frame) => new Pieces(rows, frame).Pass(quotas, checkpoint);
}
