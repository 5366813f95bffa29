using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>
/// Adds up the weight of all lists of m points within one frame, and samples one. A pile of k estimates in a piece of
/// width w weighs w^k/k!. A pass that is not exact takes 2^(k-1) for k! in the inner pieces, which makes it m times
/// quicker. That overrates piles of three or more, and sampling rejects them to match.
/// </summary>
internal sealed class ForwardPass<T> : IForwardPass
    where T : IWeight<T>
{
    private readonly Part[] parts;
    private readonly Pieces pieces;
    private readonly bool exact;

    /// <summary>
    /// For estimate j and piece p: the ways to put all estimates before j in earlier pieces, and parts 0 to j.
    /// </summary>
    private readonly T[][] entering;

    /// <summary>For estimate j and piece p: the ways to put estimates 0 to j, with j in p, and parts 0 to j.</summary>
    private readonly T[][] ending;

    /// <summary>For each piece: all lists whose last estimate lies there.</summary>
    private readonly T[] complete;

    /// <param name="parts">One for each of the m + 1 parts.</param>
    /// <param name="pieces">Where the estimates may lie. The pass disposes of them.</param>
    /// <param name="exact">Whether every pile gets its true weight.</param>
    /// <param name="checkpoint">Called before each estimate's tables are filled.</param>
    public ForwardPass(Part[] parts, Pieces pieces, bool exact, Action? checkpoint = null)
    {
        this.parts = parts;
        this.pieces = pieces;
        this.exact = exact;
        int count = parts.Length - 1;
        entering = new T[count][];
        ending = new T[count][];
        for (int estimate = 0; estimate < count; estimate++)
        {
            checkpoint?.Invoke();
            entering[estimate] = PrivatePool.Borrow<T>(pieces.Count);
            if (estimate == 0)
            {
                parts[0].Weigh(pieces.RowsBefore, entering[0], pieces.Count);
            }
            else
            {
                parts[estimate].Spread(ending[estimate - 1], entering[estimate], pieces.Count);
            }

            ending[estimate] = Piles(estimate);
        }

        complete = PrivatePool.Borrow<T>(pieces.Count);
        parts[count].WeighBackwards(ending[count - 1], pieces.RowsAfter, complete, pieces.Count);
        Total = Choice.Sum(complete, 0, pieces.Count);
    }

    public Weight Total { get; }

    /// <summary>It chooses from the last estimate to the first.</summary>
    public Point[]? TrySample(Noise noise)
    {
        Point[] estimates = new Point[ending.Length];
        T[] onward = PrivatePool.Borrow<T>(pieces.Count);
        T[] candidates = complete;
        int piece = pieces.Count;
        for (int last = estimates.Length - 1; last >= 0; )
        {
            piece = Choice.Among(candidates, 0, piece, noise);
            int size = SizeOfPile(last, piece, noise);
            if (!Accepts(size, piece, noise))
            {
                return null;
            }

            for (; size > 0; size--)
            {
                estimates[last--] = pieces.PointIn(piece, noise);
            }

            if (last >= 0)
            {
                parts[last + 1].WeighBackwards(ending[last], fewest: 1, onward, piece);
                candidates = onward;
            }
        }

        PrivatePool.Return(onward);
        Array.Sort(estimates);
        return estimates;
    }

    /// <summary>Gives the tables back. It is called once, and nothing after it.</summary>
    public void Dispose()
    {
        pieces.Dispose();
        PrivatePool.Return(complete);
        for (int estimate = 0; estimate < ending.Length; estimate++)
        {
            PrivatePool.Return(entering[estimate]);
            PrivatePool.Return(ending[estimate]);
        }
    }

    /// <summary>An estimate either starts a pile, or joins the one before it at half the weight.</summary>
    private static void QuickPiles(T[] starting, T[]? joining, double[] widths, T[] sums, int count)
    {
        for (int piece = 0; piece < count; piece++)
        {
            T ways = joining is null ? starting[piece] : starting[piece].Plus(joining[piece].Times(0.5));
            sums[piece] = ways.Times(widths[piece]);
        }
    }

    private bool IsExact(int piece) => exact || piece == 0 || piece == pieces.Count - 1;

    /// <summary>For each piece, the sum over k of entering[last - k + 1] times the weight of a pile of k.</summary>
    private T[] Piles(int last)
    {
        T[] sums = PrivatePool.Borrow<T>(pieces.Count);
        if (!exact)
        {
            QuickPiles(entering[last], last == 0 ? null : ending[last - 1], pieces.Widths, sums, pieces.Count);
        }

        int stride = exact ? 1 : Math.Max(1, pieces.Count - 1);
        for (int piece = 0; piece < pieces.Count; piece += stride)
        {
            sums[piece] = ExactPiles(last, piece);
        }

        return sums;
    }

    /// <summary>By Horner's rule. The empty parts within a pile cost nothing.</summary>
    private T ExactPiles(int last, int piece)
    {
        T sum = default!;
        for (int first = 0; first <= last; first++)
        {
            sum = entering[first][piece].Plus(sum).Times(pieces.Widths[piece] / (last - first + 1));
        }

        return sum;
    }

    /// <summary>How many estimates lie in a piece, given that this one is the last of them.</summary>
    private int SizeOfPile(int last, int piece, Noise noise)
    {
        T[] bySize = new T[last + 1];
        T pile = Weight.One.As<T>();
        for (int size = 1; size <= bySize.Length; size++)
        {
            pile = pile.Times(pieces.Widths[piece] / (IsExact(piece) ? size : Math.Min(2, size)));
            bySize[size - 1] = pile.Times(entering[last - size + 1][piece]);
        }

        return 1 + Choice.Among(bySize, 0, bySize.Length, noise);
    }

    /// <summary>True with the chance of a pile's true weight over the one that the pass gave it.</summary>
    private bool Accepts(int size, int piece, Noise noise)
    {
        bool accepted = true;
        for (int factor = 3; accepted && factor <= size && !IsExact(piece); factor++)
        {
            accepted = noise.Bernoulli(2.0 / factor);
        }

        return accepted;
    }
}
