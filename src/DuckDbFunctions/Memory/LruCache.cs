using System.Diagnostics.CodeAnalysis;

namespace DuckDbFunctions.Memory;

/// <summary>A cache that forgets what was used longest ago. Any thread may use it.</summary>
/// <param name="capacity">The most that the sizes of its entries may add up to.</param>
internal sealed class LruCache<TId, TValue>(long capacity)
    where TId : notnull
{
    private readonly Lock entriesLock = new();
    private readonly Dictionary<TId, LinkedListNode<CachedValue>> entries = [];
    private readonly LinkedList<CachedValue> oldestFirst = [];
    private long totalSize;

    public bool TryGet(TId id, [MaybeNullWhen(false)] out TValue value)
    {
        lock (entriesLock)
        {
            if (!entries.TryGetValue(id, out LinkedListNode<CachedValue>? node))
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

    /// <summary>Adds the value and returns it. If the id has a value already, it returns that one.</summary>
    public TValue GetOrAdd(TId id, TValue value, long size = 1)
    {
        lock (entriesLock)
        {
            if (TryGet(id, out TValue? earlier))
            {
                return earlier;
            }

            entries.Add(id, oldestFirst.AddLast(new CachedValue(id, value, size)));
            totalSize += size;
            while (totalSize > capacity)
            {
                CachedValue oldest = oldestFirst.First!.Value;
                oldestFirst.RemoveFirst();
                entries.Remove(oldest.Id);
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

    private sealed record CachedValue(TId Id, TValue Value, long Size);
}
