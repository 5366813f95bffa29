using DpAggregate.Lines;

namespace DpAggregate.Selection;

/// <summary>
/// The plain column: rows in small blocks, each sorted alone, with positions found by bisecting the values.
/// It never needs one large array, which SQL Server's heap handles badly.
/// </summary>
internal sealed class BlockColumn : ISortedColumn
{
    /// <summary>64 KB, below the size at which .NET uses its large object heap.</summary>
    public const int BlockLength = 8192;

    private readonly List<double[]> blocks = [];
    private double[] tail = [];
    private int tailLength;
    private bool sorted;

    public long Count { get; private set; }

    public int BlockCount => blocks.Count + 1;

    /// <summary>Adds a row; NaN is skipped.</summary>
    public void Add(double value)
    {
        if (double.IsNaN(value))
        {
            return;
        }

        if (tailLength == BlockLength)
        {
            blocks.Add(tail);
            tail = new double[BlockLength];
            tailLength = 0;
        }
        else if (tailLength == tail.Length)
        {
            Array.Resize(ref tail, Math.Max(4, 2 * tailLength));
        }

        tail[tailLength++] = value;
        Count++;
        sorted = false;
    }

    /// <summary>Adds another column's rows. Full blocks never gain or lose a value, so they are shared.</summary>
    public void AddAll(BlockColumn other)
    {
        blocks.AddRange(other.blocks);
        Count += (long)other.blocks.Count * BlockLength;
        sorted = false;
        for (int i = 0; i < other.tailLength; i++)
        {
            Add(other.tail[i]);
        }
    }

    public ArraySegment<double> Block(int index) =>
        index < blocks.Count ? new ArraySegment<double>(blocks[index]) : new ArraySegment<double>(tail, 0, tailLength);

    public double[][] Values(RankRange[] windows)
    {
        SortBlocks();
        double[][] values = new double[windows.Length][];
        for (int i = 0; i < windows.Length; i++)
        {
            values[i] = Window(windows[i]);
        }

        return values;
    }

    public long[] CountBelow(double[] limits)
    {
        SortBlocks();
        long[] counts = new long[limits.Length];
        for (int i = 0; i < limits.Length; i++)
        {
            counts[i] = Below(limits[i]);
        }

        return counts;
    }

    private void SortBlocks()
    {
        for (int i = 0; !sorted && i < BlockCount; i++)
        {
            Array.Sort(Block(i).Array!, 0, Block(i).Count);
        }

        sorted = true;
    }

    private double[] Window(RankRange window)
    {
        double[] values = new double[window.Length];
        if (blocks.Count == 0)
        {
            Array.Copy(tail, (int)window.Start, values, 0, values.Length);
            return values;
        }

        // Copies of the first value, then everything strictly between the ends, then copies of the last value.
        double first = ValueAt(window.Start);
        double last = ValueAt(window.End - 1);
        int filled = 0;
        if (first < last)
        {
            double afterFirst = OrderedBits.ToDouble(OrderedBits.Of(first) + 1);
            for (long copies = Below(afterFirst) - window.Start; filled < copies; filled++)
            {
                values[filled] = first;
            }

            for (int i = 0; i < BlockCount; i++)
            {
                ArraySegment<double> block = Block(i);
                int from = OrderedBits.CountBelow(block.Array!, block.Count, afterFirst);
                int length = OrderedBits.CountBelow(block.Array!, block.Count, last) - from;
                Array.Copy(block.Array!, from, values, filled, length);
                filled += length;
            }

            Array.Sort(values, 0, filled);
        }

        while (filled < values.Length)
        {
            values[filled++] = last;
        }

        return values;
    }

    /// <summary>The largest double that has at most <paramref name="rank"/> values below it.</summary>
    private double ValueAt(long rank)
    {
        long low = -OrderedBits.PositiveInfinity;
        long high = OrderedBits.PositiveInfinity;
        while (low < high)
        {
            long middle = OrderedBits.Middle(low, high) + 1;
            if (Below(OrderedBits.ToDouble(middle)) <= rank)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return OrderedBits.ToDouble(low);
    }

    private long Below(double limit)
    {
        long count = OrderedBits.CountBelow(tail, tailLength, limit);
        foreach (double[] block in blocks)
        {
            count += OrderedBits.CountBelow(block, BlockLength, limit);
        }

        return count;
    }
}
