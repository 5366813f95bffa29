using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.JointDraw;

/// <summary>
/// The rows wanted in one of the parts that the estimates cut the column into (τ). A part of c rows has the weight
/// exp(-ε·max(0, c - τ)), so one more row lowers it by a factor from 1 to e^ε, and never raises it.
/// </summary>
internal sealed class Part(double rows, double epsilon)
{
    /// <summary>The most rows that cost nothing.</summary>
    private readonly int free = (int)rows;

    private readonly Weight firstSurplus = Weight.Exp(-epsilon * (Math.Floor(rows) + 1 - rows));
    private readonly Weight furtherSurplus = Weight.Exp(-epsilon);

    public double Rows => rows;

    public double Epsilon => epsilon;

    public double Surplus(int part) => Math.Max(0, part - rows);

    /// <summary>Writes the weights of parts that grow by a row at a time.</summary>
    /// <param name="fewest">The rows of the first part.</param>
    /// <param name="weights">Where to write.</param>
    /// <param name="count">How many to write.</param>
    public void Weigh<T>(int fewest, T[] weights, int count)
        where T : IWeight<T>
    {
        int freeParts = FreeParts(fewest, count);
        T one = Weight.One.As<T>();
        for (int part = 0; part < freeParts; part++)
        {
            weights[part] = one;
        }

        Fall(LeastSurplus(fewest).As<T>(), furtherSurplus.As<T>(), weights, freeParts, count);
    }

    /// <summary>Multiplies ways by the weights of parts that shrink by a row at a time.</summary>
    /// <param name="ways">What to multiply.</param>
    /// <param name="fewest">The rows of the last part.</param>
    /// <param name="products">Where to write.</param>
    /// <param name="count">How many to write.</param>
    public void WeighBackwards<T>(T[] ways, int fewest, T[] products, int count)
        where T : IWeight<T>
    {
        int surplusParts = count - FreeParts(fewest, count);
        Array.Copy(ways, surplusParts, products, surplusParts, count - surplusParts);
        FallBackwards(LeastSurplus(fewest).As<T>(), furtherSurplus.As<T>(), ways, products, surplusParts);
    }

    /// <summary>
    /// Writes for each p the sum over s &lt; p of before[s] times the weight of a part of p - s rows. It takes linear
    /// time, and never subtracts.
    /// </summary>
    public void Spread<T>(T[] before, T[] after, int count)
        where T : IWeight<T>
    {
        Array.Clear(after, 0, Math.Min(count, free + 1));
        SumSurplusParts(firstSurplus.As<T>(), furtherSurplus.As<T>(), before, after, count);
        for (int start = 0; free > 0 && start < count; start += free)
        {
            AddFreeParts(before, after, start, count);
        }
    }

    private static void Fall<T>(T weight, T factor, T[] weights, int from, int to)
        where T : IWeight<T>
    {
        for (int part = from; part < to; part++)
        {
            weights[part] = weight;
            weight = weight.Times(factor);
        }
    }

    private static void FallBackwards<T>(T weight, T factor, T[] ways, T[] products, int count)
        where T : IWeight<T>
    {
        for (int part = count - 1; part >= 0; part--)
        {
            products[part] = weight.Times(ways[part]);
            weight = weight.Times(factor);
        }
    }

    /// <summary>Of some parts that grow from this many rows, how many cost nothing.</summary>
    private int FreeParts(int fewest, int count) => Math.Max(0, Math.Min(count, free + 1 - fewest));

    /// <summary>The weight of the smallest part that has a surplus, and at least this many rows.</summary>
    private Weight LeastSurplus(int fewest) => fewest > free ? Weight.Exp(-epsilon * (fewest - rows)) : firstSurplus;

    private void SumSurplusParts<T>(T first, T further, T[] before, T[] after, int count)
        where T : IWeight<T>
    {
        T surplus = default!;
        for (int s = 0, p = free + 1; p < count; s++, p++)
        {
            surplus = surplus.Times(further).Plus(first.Times(before[s]));
            after[p] = surplus;
        }
    }

    /// <summary>
    /// The free parts that end in a block start in it or in the block before. So a block adds the sums of its
    /// beginnings to itself, and those of its ends to the next.
    /// </summary>
    private void AddFreeParts<T>(T[] before, T[] after, int start, int count)
        where T : IWeight<T>
    {
        int end = Math.Min(count, start + free);
        T beginning = default!;
        T ending = default!;
        for (int up = start, down = end - 1; up < end; up++, down--)
        {
            after[up] = beginning.Plus(after[up]);
            beginning = beginning.Plus(before[up]);
            ending = ending.Plus(before[down]);
            if (down + free < count)
            {
                after[down + free] = ending.Plus(after[down + free]);
            }
        }
    }
}
