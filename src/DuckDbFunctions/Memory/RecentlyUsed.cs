using System.Diagnostics.CodeAnalysis;

namespace DuckDbFunctions.Memory;

/// <summary>A cache that forgets what was used longest ago. Any thread may use it.</summary>
/// <param name="capacity">The most that the sizes of its entries may add up to.</param>
internal sealed class RecentlyUsed<TKey, TValue>(long capacity)
    where TKey : notnull
{
    private readonly Lock entriesLock = new();
    private readonly Dictionary<TKey, LinkedListNode<Entry>> entries = [];
    private readonly LinkedList<Entry> oldestFirst = [];
    private long totalSize;

    public bool TryGet(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        lock (entriesLock)
        {
            if (!entries.TryGetValue(key, out LinkedListNode<Entry>? node))
            {
                value = default;
                return false;
            }

            oldestFirst.Remove(node);
            oldestFirst.AddLast(node);
            value = node.Value.Value;
            return true;
        }
    }

    /// <summary>Returns the key's value, which is an earlier one if the key was there already.</summary>
    public TValue GetOrAdd(TKey key, TValue value, long size = 1)
    {
        lock (entriesLock)
        {
            if (TryGet(key, out TValue? earlier))
            {
                return earlier;
            }

            entries.Add(key, oldestFirst.AddLast(new Entry(key, value, size)));
            totalSize += size;
            while (totalSize > capacity)
            {
                Entry oldest = oldestFirst.First!.Value;
                oldestFirst.RemoveFirst();
                entries.Remove(oldest.Key);
                totalSize -= oldest.Size;
            }

            return value;
        }
    }

    public void Clear()
    {
        lock (entriesLock)
        {
            entries.Clear();
            oldestFirst.Clear();
            totalSize = 0;
        }
    }

    private sealed record Entry(TKey Key, TValue Value, long Size);
}
