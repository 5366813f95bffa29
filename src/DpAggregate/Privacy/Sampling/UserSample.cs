using DpAggregate.Selection;

namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Keeps at most <paramref name="maxRows"/> rows of each person, uniformly at random. Every row gets an independent
/// random priority and the lowest are kept, so the order of rows and merges does not matter, and one person's rows
/// never affect another's.
/// </summary>
internal sealed class UserSample<TId>(int maxRows)
    where TId : notnull
{
    /// <summary>For each person, a heap with the highest priority first.</summary>
    private readonly Dictionary<TId, List<SampledRow>> people = [];

    public IReadOnlyDictionary<TId, List<SampledRow>> People => people;

    /// <summary>The rows that are kept.</summary>
    public long Count { get; private set; }

    /// <summary>Offers a row; NaN is skipped.</summary>
    public void Add(TId person, double value, Noise noise)
    {
        if (!double.IsNaN(value))
        {
            Add(person, new SampledRow(noise.Priority(), value));
        }
    }

    public void Add(TId person, SampledRow row)
    {
        if (!people.TryGetValue(person, out List<SampledRow>? heap))
        {
            people.Add(person, heap = new List<SampledRow>(1));
        }

        if (heap.Count < maxRows)
        {
            Count++;
            heap.Add(row);
            int at = heap.Count - 1;
            for (; at > 0 && heap[(at - 1) / 2].Priority < row.Priority; at = (at - 1) / 2)
            {
                heap[at] = heap[(at - 1) / 2];
            }

            heap[at] = row;
        }
        else if (row.Priority < heap[0].Priority)
        {
            ReplaceHighest(heap, row);
        }
    }

    public void AddAll(UserSample<TId> other)
    {
        foreach (KeyValuePair<TId, List<SampledRow>> person in other.people)
        {
            foreach (SampledRow row in person.Value)
            {
                Add(person.Key, row);
            }
        }
    }

    public BlockColumn ToColumn()
    {
        BlockColumn column = new();
        foreach (List<SampledRow> heap in people.Values)
        {
            foreach (SampledRow row in heap)
            {
                column.Add(row.Value);
            }
        }

        return column;
    }

    private static void ReplaceHighest(List<SampledRow> heap, SampledRow row)
    {
        int at = 0;
        for (int child = 1; child < heap.Count; child = (2 * at) + 1)
        {
            child += child + 1 < heap.Count && heap[child + 1].Priority > heap[child].Priority ? 1 : 0;
            if (heap[child].Priority <= row.Priority)
            {
                break;
            }

            heap[at] = heap[child];
            at = child;
        }

        heap[at] = row;
    }
}

/// <summary>A row and its place in the draw for its person's sample.</summary>
internal readonly struct SampledRow(ulong priority, double value)
{
    public ulong Priority { get; } = priority;

    public double Value { get; } = value;
}
