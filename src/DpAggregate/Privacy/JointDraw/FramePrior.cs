using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>
/// The prior of <see cref="Joint"/>. It is fixed before any row is read, so any numbers are private. Two binary trees
/// cut the line into ever narrower frames. A list's prior is the sum of the densities of the frames that hold all of
/// it.
/// </summary>
internal sealed class FramePrior
{
    /// <summary>Upper bounds are this much too high, which is far more than rounding can take from them.</summary>
    public const double Headroom = 1.01;

    /// <summary>A frame at depth d is 2^(bits - d) points wide. A root is at least twice as wide as the line.</summary>
    private readonly int bits;
    private readonly Weight[] densities;

    /// <summary>For each depth, (a frame's width over a root's)^m.</summary>
    private readonly Weight[] volumes;

    /// <summary>For each depth, at least the prior of all lists in one frame.</summary>
    private readonly Weight[] masses;

    /// <summary>The same for a frame together with all the narrower ones in it. The last entry is 0.</summary>
    private readonly Weight[] subtreeMasses;

    /// <param name="line">The points that an estimate can take.</param>
    /// <param name="estimates">m, the length of a list.</param>
    /// <param name="densities">For each depth. Depth 0 is the whole line, and its density is above 0.</param>
    public FramePrior(PointRange line, int estimates, Weight[] densities)
    {
        Line = line;
        this.densities = densities;
        Estimates = estimates;
        bits = Point.BitLength(line.Size.High) + (line.Size.High > 0 ? 64 : Point.BitLength(line.Size.Low)) + 1;
        Proof.Needs(!densities[0].IsZero, "a prior leaves out part of the line");
        Proof.Needs(bits < 128 && densities.Length <= bits + 1, "a prior's frames do not fit the line");

        // Of the w^m lists of m points, those that ascend are 1/m!.
        Weight ascending = Weight.One;
        for (int factor = 2; factor <= estimates; factor++)
        {
            ascending *= 1.0 / factor;
        }

        volumes = new Weight[densities.Length];
        masses = new Weight[densities.Length];
        subtreeMasses = new Weight[densities.Length + 1];
        for (int depth = densities.Length - 1; depth >= 0; depth--)
        {
            volumes[depth] = Weight.Exp(-depth * estimates * Math.Log(2));
            masses[depth] = densities[depth] * volumes[depth] * ascending * Headroom;
            subtreeMasses[depth] = (depth == 0 ? default : masses[depth]) + (subtreeMasses[depth + 1] * 2);
        }
    }

    public PointRange Line { get; }

    public int Estimates { get; }

    /// <summary>At least ln(the prior of all lists / (the density of the whole line · its length^m)).</summary>
    public double LogMassOverWholeLine =>
        ((masses[0] + (subtreeMasses[0] * 2)) / densities[0]).Log
        + (Estimates * ((bits * Math.Log(2)) - Math.Log(Line.Size.ToDouble())));

    public Weight Density(Frame frame) => densities[frame.Depth];

    public Weight Volume(Frame frame) => volumes[frame.Depth];

    public Weight Mass(Frame frame) => masses[frame.Depth];

    /// <summary>The whole line is in both trees, so its own lists count in neither.</summary>
    public Weight SubtreeMass(Frame frame) => subtreeMasses[frame.Depth];

    /// <summary>The points in a frame that no end of the line cuts short.</summary>
    public double FullWidth(Frame frame) => ((Point)1 << (bits - frame.Depth)).ToDouble();

    /// <summary>
    /// The whole line, as the root of each tree. The second is shifted by a third, so that at no depth do both trees
    /// cut near the same point.
    /// </summary>
    public Frame Root(bool shifted, int rows)
    {
        Point third = new Point(0x5555555555555555, 0x5555555555555555) >> (128 - bits);
        Point uncutEnd = Line.First + ((Point)1 << bits) - (shifted ? third : 0);
        return new Frame(0, Line.First, Line.Last + 1, uncutEnd, 0, rows);
    }

    /// <summary>
    /// The two halves of a frame. One that lies beyond the line, or is too narrow for the prior, is null.
    /// </summary>
    public void Halve(Frame frame, PointArray rows, out Frame? lower, out Frame? upper)
    {
        int depth = frame.Depth + 1;
        lower = upper = null;
        if (depth == densities.Length)
        {
            return;
        }

        Point half = (Point)1 << (bits - depth);
        Point middle = frame.UncutEnd - frame.Start > half ? frame.UncutEnd - half : frame.Start;
        Point cut = Point.Min(middle, frame.End);
        int before = rows.CountBelow(cut, frame.FirstRow, frame.EndRow);
        lower = frame.Start < cut ? new Frame(depth, frame.Start, cut, middle, frame.FirstRow, before) : null;
        upper = cut < frame.End ? new Frame(depth, cut, frame.End, frame.UncutEnd, before, frame.EndRow) : null;
    }
}
