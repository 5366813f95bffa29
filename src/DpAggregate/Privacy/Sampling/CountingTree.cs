namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Continual-counting noise N₁..N_steps. A node of level j covers arity^j consecutive steps and has its own discrete
/// Laplace noise; N_t adds and subtracts nodes that together cover steps 1..t once. A step lies in one node per level,
/// so adding 1 to any suffix of N moves <see cref="Height"/> nodes by 1.
/// An odd arity uses subtraction (Andersson, Pagh, Steiner and Torkamani, arXiv 2408.07021); arity 2 is the binary
/// tree.
/// </summary>
internal sealed class CountingTree
{
    private CountingTree(int steps, int arity, int height)
    {
        Steps = steps;
        Arity = arity;
        Height = height;
    }

    public int Steps { get; }

    public int Arity { get; }

    public int Height { get; }

    /// <summary>The most nodes in one N_t.</summary>
    public int NodesInStep => Math.Min(Steps, Height * (Arity / 2));

    /// <summary>The most nodes in one N_t - N_(t+1). None appears in it twice.</summary>
    public int NodesInDifference => ((Arity - 1) * (Height - 1)) + 1;

    /// <summary>The narrowest tree with subtraction of this height. Height 1 gives plain running sums.</summary>
    public static CountingTree OfHeight(int steps, int height)
    {
        int arity = height == 1 ? (2 * steps) + 1 : 3;
        while ((Math.Pow(arity, height) - 1) / 2 < steps)
        {
            arity += 2;
        }

        return new CountingTree(steps, arity, height);
    }

    public static CountingTree Binary(int steps)
    {
        int height = 1;
        while (steps >> height > 0)
        {
            height++;
        }

        return new CountingTree(steps, 2, height);
    }

    /// <summary>The rate of each node, such that a suffix shift costs at most <paramref name="epsilon"/>.</summary>
    public Rate NodeRate(double epsilon) => Rate.AtMost(epsilon / Height);

    public long[] Sample(Rate nodeRate, Noise noise)
    {
        long[] sums = new long[Steps];
        long span = 1;
        for (int level = 0; level < Height; level++, span *= Arity)
        {
            // On this level, step t walks from where the level above left it to its own nearest node boundary.
            long[] running = new long[(Math.Max(Boundary(Steps, span), Boundary(Steps, span * Arity)) / span) + 1];
            for (int node = 1; node < running.Length; node++)
            {
                running[node] = running[node - 1] + noise.Laplace(nodeRate);
            }

            for (int step = 1; step <= Steps; step++)
            {
                sums[step - 1] += running[Boundary(step, span) / span] - running[Boundary(step, span * Arity) / span];
            }
        }

        return sums;
    }

    /// <summary>The multiple of the span nearest to a step; for the binary tree, the one at or below it.</summary>
    private long Boundary(int step, long span) => (step + (Arity == 2 ? 0 : span / 2)) / span * span;
}
