namespace DpAggregate.Privacy.Sampling;

/// <summary>Picks among weights by exact coin tosses, so that even the lightest keeps its probability.</summary>
internal static class Choice
{
    /// <summary>An index in a range, in proportion to its weight. Some weight there is above 0.</summary>
    public static int Among<T>(T[] weights, int from, int to, Noise noise)
        where T : IWeight<T>
    {
        while (to - from > 1)
        {
            int middle = from + ((to - from) / 2);
            if (IsFirst(Sum(weights, from, middle), Sum(weights, middle, to), noise))
            {
                to = middle;
            }
            else
            {
                from = middle;
            }
        }

        return from;
    }

    /// <summary>
    /// The toss is for the lighter side, so both keep a small relative error however unequal they are.
    /// </summary>
    public static bool IsFirst(Weight first, Weight second, Noise noise)
    {
        Weight both = first + second;
        return first.IsAtMost(second) ? (first / both).Happens(noise) : !(second / both).Happens(noise);
    }

    public static Weight Sum<T>(T[] weights, int from, int to)
        where T : IWeight<T>
    {
        int done = WeightVectors.Sum(weights, from, to, out T sum);
        for (int i = done; i < to; i++)
        {
            sum = sum.Plus(weights[i]);
        }

        return sum.ToWeight();
    }
}
