using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>
/// Adds up the weight of all lists of m points within one frame, and samples one. A list counts once for each of its
/// orders, over m!, so k estimates in a piece of width w weigh w^k/k!.
/// </summary>
internal sealed class ForwardPass<T> : IForwardPass
    where T : IWeight<T>
{
    private readonly Quota[] quotas;
    private readonly Pieces pieces;

    /// <summary>
    /// For estimate j and piece p: the ways to put all estimates before j in earlier pieces, and parts 0 to j.
    /// </summary>
    private readonly T[][] entering;

    /// <summary>For estimate j and piece p: the ways to put estimates 0 to j, with j in p, and parts 0 to j.</summary>
    private readonly T[][] ending;

    /// <summary>For each piece: all lists whose last estimate lies there.</summary>
    private readonly T[] complete;

    /// <param name="quotas">One for each of the m + 1 parts.</param>
    /// <param name="pieces">Where the estimates may lie. The pass disposes of them.</param>
    /// <param name="checkpoint">Called before each estimate's tables are filled.</param>
    public ForwardPass(Quota[] quotas, Pieces pieces, Action? checkpoint = null)
    {
        this.quotas = quotas;
        this.pieces = pieces;
        int count = quotas.Length - 1;
        entering = new T[count][];
        ending = new T[count][];
        for (int estimate = 0; estimate < count; estimate++)
        {
            checkpoint?.Invoke();
            entering[estimate] = PrivatePool.Borrow<T>(pieces.Count);
            if (estimate == 0)
            {
                quotas[0].Weigh(pieces.RowsBefore, entering[0], pieces.Count);
            }
            else
            {
                quotas[estimate].Spread(ending[estimate - 1], entering[estimate], pieces.Count);
            }

            ending[estimate] = Piles(estimate);
        }

        complete = PrivatePool.Borrow<T>(pieces.Count);
        quotas[count].WeighBackwards(ending[count - 1], pieces.RowsAfter, complete, pieces.Count);
        Total = Choice.Sum(complete, 0, pieces.Count);
    }

    public Weight Total { get; }

    /// <summary>It chooses from the last estimate to the first.</summary>
    public Point[] Sample(Noise noise)
    {
        Point[] estimates = new Point[ending.Length];
        T[] onward = PrivatePool.Borrow<T>(pieces.Count);
        T[] candidates = complete;
        int piece = pieces.Count;
        for (int last = estimates.Length - 1; last >= 0; )
        {
            piece = Choice.Among(candidates, piece, noise);
            for (int left = SizeOfPile(last, piece, noise); left > 0; left--)
            {
                estimates[last--] = pieces.PointIn(piece, noise);
            }

            if (last >= 0)
            {
                quotas[last + 1].WeighBackwards(ending[last], fewest: 1, onward, piece);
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

    private static void AddToPiles(T[] ways, double[] widths, double share, T[] sums, int count)
    {
        for (int piece = WeightVectors.AddAndScale(ways, widths, share, sums, count); piece < count; piece++)
        {
            sums[piece] = ways[piece].Plus(sums[piece]).Times(widths[piece] * share);
        }
    }

    /// <summary>
    /// For each piece, the sum over k of entering[last - k + 1]·w^k/k!, by Horner's rule. The empty parts within a pile
    /// cost nothing.
    /// </summary>
    private T[] Piles(int last)
    {
        T[] sums = PrivatePool.Borrow<T>(pieces.Count);
        Array.Clear(sums, 0, pieces.Count);
        for (int first = 0; first <= last; first++)
        {
            AddToPiles(entering[first], pieces.Widths, 1.0 / (last - first + 1), sums, pieces.Count);
        }

        return sums;
    }

    /// <summary>How many estimates lie in a piece, given that this one is the last of them.</summary>
    private int SizeOfPile(int last, int piece, Noise noise)
    {
        T[] bySize = new T[last + 1];
        T pile = Weight.One.As<T>();
        for (int size = 1; size <= bySize.Length; size++)
        {
            pile = pile.Times(pieces.Widths[piece] / size);
            bySize[size - 1] = pile.Times(entering[last - size + 1][piece]);
        }

        return 1 + Choice.Among(bySize, bySize.Length, noise);
    }
}
