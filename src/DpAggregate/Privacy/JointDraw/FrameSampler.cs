using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>
/// Samples a list by adaptive rejection. The frames are divided among candidates, each with an upper bound on the
/// weight of its lists. A round picks a candidate by its bound, looks closer, and goes on with the chance of the new
/// bound over the old. So it returns each list with the chance of its weight over the sum of the bounds, whatever
/// those are. A round that fails leaves tighter bounds, which changes the time alone.
/// </summary>
internal sealed class FrameSampler : IDisposable
{
    private readonly Part[] parts;
    private readonly FramePrior prior;
    private readonly PointArray rows;
    private readonly Action? checkpoint;
    private readonly List<Candidate> candidates = [];

    /// <summary>One for each candidate.</summary>
    private Weight[] bounds = new Weight[32];

    /// <summary>Only the latest pass is kept. Another is run again if its frame is picked.</summary>
    private IForwardPass? pass;
    private Candidate? passed;

    /// <param name="parts">One for each of the m + 1 parts.</param>
    /// <param name="prior">The frames.</param>
    /// <param name="rows">All the column's points.</param>
    /// <param name="checkpoint">Called now and then, so that a host can stop the draw.</param>
    public FrameSampler(Part[] parts, FramePrior prior, PointArray rows, Action? checkpoint)
    {
        this.parts = parts;
        this.prior = prior;
        this.rows = rows;
        this.checkpoint = checkpoint;
        Add(prior.Root(shifted: false, rows.Length), Known.Nothing);
        Add(prior.Root(shifted: false, rows.Length), Known.Subtree);
        Add(prior.Root(shifted: true, rows.Length), Known.Subtree);

        // Rounds would find the frames that hold most of the rows too, but more slowly.
        for (int index = 0; index < candidates.Count; index++)
        {
            if (candidates[index].Known == Known.Subtree && 2 * candidates[index].Frame.RowsInside > rows.Length)
            {
                Split(index);
            }
        }
    }

    /// <summary>What a candidate stands for, and how well its weight is known.</summary>
    private enum Known
    {
        /// <summary>A frame together with all the narrower ones in it.</summary>
        Subtree,

        /// <summary>One frame that has had no pass.</summary>
        Nothing,

        /// <summary>One frame whose bound is the total of a quick pass.</summary>
        Roughly,

        /// <summary>One frame whose bound is its weight.</summary>
        Exactly,
    }

    /// <summary>One round. Null means that it failed.</summary>
    public Point[]? TrySample(Noise noise)
    {
        int picked = Choice.Among(bounds, 0, candidates.Count, noise);
        while (candidates[picked].Known == Known.Subtree)
        {
            Weight whole = bounds[picked];
            int first = candidates.Count;
            Split(picked);
            if (!(Choice.Sum(bounds, first, candidates.Count) / whole).Happens(noise))
            {
                return null;
            }

            picked = Choice.Among(bounds, first, candidates.Count, noise);
        }

        Candidate candidate = candidates[picked];
        if (candidate.Known == Known.Nothing)
        {
            Weight bound = bounds[picked];
            Weigh(picked, Known.Roughly);
            if (!bounds[picked].IsAtMost(bound))
            {
                Weigh(picked, Known.Exactly);
            }

            if (!(bounds[picked] / bound).Happens(noise))
            {
                return null;
            }
        }

        Point[]? list = (passed == candidate ? pass! : RunPass(candidate)).TrySample(noise);
        if (list is null)
        {
            Weigh(picked, Known.Exactly);
        }

        return list;
    }

    public void Dispose()
    {
        pass?.Dispose();
        pass = null;
    }

    /// <summary>Rows outside a frame all lie in the two outer parts, and no part weighs more than 1.</summary>
    private void Add(Frame? frame, Known known)
    {
        if (frame is null)
        {
            return;
        }

        Weight mass = known == Known.Subtree ? prior.SubtreeMass(frame) : prior.Mass(frame);
        if (mass.IsZero)
        {
            return;
        }

        if (candidates.Count == bounds.Length)
        {
            Array.Resize(ref bounds, 4 * bounds.Length);
        }

        double surplus = parts[0].Surplus(frame.FirstRow) + parts[parts.Length - 1].Surplus(rows.Length - frame.EndRow);
        bounds[candidates.Count] = surplus == 0 ? mass : mass * Weight.Exp(-parts[0].Epsilon * surplus);
        candidates.Add(new Candidate(frame, known));
    }

    /// <summary>Replaces a subtree by its top frame and its two halves, which come last among the candidates.</summary>
    private void Split(int index)
    {
        Frame frame = candidates[index].Frame;
        bounds[index] = default;
        prior.Halve(frame, rows, out Frame? lower, out Frame? upper);
        Add(frame.Depth == 0 ? null : frame, Known.Nothing);
        Add(lower, Known.Subtree);
        Add(upper, Known.Subtree);
    }

    /// <summary>A frame has all the lists of the frames in it, so its pass bounds those too.</summary>
    private void Weigh(int index, Known known)
    {
        Candidate weighed = candidates[index];
        weighed.Known = known;
        Weight lists = RunPass(weighed).Total * prior.Volume(weighed.Frame);
        bounds[index] = lists * prior.Density(weighed.Frame);
        for (int other = 0; other < candidates.Count; other++)
        {
            Frame frame = candidates[other].Frame;
            if (candidates[other].Known == Known.Nothing && weighed.Frame.Holds(frame))
            {
                Weight bound = lists * prior.Density(frame) * FramePrior.Headroom;
                bounds[other] = bound.IsAtMost(bounds[other]) ? bound : bounds[other];
            }
        }
    }

    private IForwardPass RunPass(Candidate candidate)
    {
        Dispose();
        passed = candidate;
        Pieces pieces = new(rows, candidate.Frame, prior.FullWidth(candidate.Frame));
        return pass = pieces.Pass(parts, exact: candidate.Known == Known.Exactly, checkpoint);
    }

    private sealed class Candidate(Frame frame, Known known)
    {
        public Frame Frame { get; } = frame;

        public Known Known { get; set; } = known;
    }
}
