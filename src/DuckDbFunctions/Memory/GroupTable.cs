using System.Runtime.CompilerServices;

namespace DuckDbFunctions.Memory;

/// <summary>
/// Owns every group in the process, since DuckDB skips some destructors after a LIMIT, an error or a cancellation. A
/// group is dropped when its state is destroyed, when its owner has ended, or at the buffer limit. At the limit, a
/// running query may still need it. So a state holds the group's slot and serial number (its ticket), and not a
/// pointer. If they no longer match, the query fails, and never reads another group's rows.
/// </summary>
internal static unsafe class GroupTable
{
    /// <summary>Groups are destroyed this many at a time, so that threads seldom wait for the lock.</summary>
    private const int Batch = 128;

    /// <summary>
    /// Each callback takes the read lock. Dropping groups at the limit takes the write lock, so that no callback is
    /// writing to a group while it is freed.
    /// </summary>
    private static readonly ReaderWriterLockSlim InUse = new();
    private static readonly Lock SlotsLock = new();
    private static readonly GroupSlots Slots = new();
    private static long serial;

    /// <summary>
    /// Changes whenever groups that may be live are dropped. A state of an earlier epoch must be looked up with
    /// <see cref="Find"/> before its cursor is used.
    /// </summary>
    public static int Epoch { get; private set; } = 1;

    public static Use Enter()
    {
        InUse.EnterReadLock();
        return default;
    }

    /// <summary>Gives a state that has no group an empty one.</summary>
    public static ref GroupBuffer Attach(State* state, GroupOwner owner, IGroupContents? contents = null)
    {
        lock (SlotsLock)
        {
            state->Slot = Slots.Take();

            // A free slot has the serial 0, which no ticket may match.
            serial += (int)serial == -1 ? 2 : 1;
            state->Ticket = (int)serial;
            state->Cursor = state->End = null;
            state->Epoch = Epoch;
            Slots[state->Slot] = new GroupBuffer
            {
                Serial = serial,
                Owner = owner,
                Contents = contents,
            };
            owner.Count++;
        }

        BufferLimit.Add(GroupBuffer.Overhead);
        return ref Slots[state->Slot];
    }

    /// <summary>The group of a state that has one. Throws if it was dropped at the limit.</summary>
    public static ref GroupBuffer Find(State* state)
    {
        if (!Holds(state))
        {
            throw new InsufficientMemoryException();
        }

        state->Epoch = Epoch;
        return ref Slots[state->Slot];
    }

    /// <summary>Brings these states' groups into the cache together, so that the misses overlap.</summary>
    public static void Fetch(State** states, int count)
    {
        for (int i = 0; i < count; i++)
        {
            CpuCache.Fetch(Unsafe.AsPointer(ref Slots[states[i]->Slot]), Unsafe.SizeOf<GroupBuffer>());
        }

        for (int i = 0; i < count; i++)
        {
            Slots[states[i]->Slot].FetchHeaders();
        }
    }

    public static void Destroy(State** states, int count)
    {
        GroupBuffer[] removed = new GroupBuffer[Math.Min(count, Batch)];
        for (int done = 0; done < count; done += Batch)
        {
            int length = Math.Min(Batch, count - done);
            Fetch(states + done, length);
            long bytes = 0;
            foreach (ref GroupBuffer group in removed.AsSpan(0, RemoveAll(states + done, length, removed)))
            {
                bytes += group.Free();
            }

            BufferLimit.Add(-bytes);
        }
    }

    /// <summary>Drops what DuckDB has left of an owner's groups. None of their states may be used again.</summary>
    public static void DropAll(GroupOwner owner)
    {
        using Use use = Enter();
        for (int slot = 1; owner.Count > 0 && slot < Slots.End; slot++)
        {
            if (Slots[slot].Owner == owner)
            {
                Drop(slot, owner);
            }
        }
    }

    /// <summary>
    /// Past the limit, drops the oldest groups, which are the likeliest to be abandoned. A live one fails its query
    /// when it is next used.
    /// </summary>
    public static void KeepLimit()
    {
        if (BufferLimit.Used <= BufferLimit.Bytes)
        {
            return;
        }

        InUse.EnterWriteLock();
        try
        {
            // Going well below the limit keeps this search rare.
            DropOldest(downTo: BufferLimit.Bytes / 8 * 7);
        }
        finally
        {
            InUse.ExitWriteLock();
        }
    }

    private static bool Holds(State* state) => state->HasGroup && (int)Slots[state->Slot].Serial == state->Ticket;

    private static void DropOldest(long downTo)
    {
        Epoch = Epoch == int.MaxValue ? 1 : Epoch + 1;
        IEnumerable<int> oldestFirst = Enumerable
            .Range(1, Slots.End - 1)
            .Where(slot => Slots[slot].Owner is not null)
            .OrderBy(slot => Slots[slot].Serial);
        foreach (int slot in oldestFirst.TakeWhile(_ => BufferLimit.Used > downTo))
        {
            Drop(slot, Slots[slot].Owner!);
        }
    }

    private static void Drop(int slot, GroupOwner owner)
    {
        GroupBuffer group;
        lock (SlotsLock)
        {
            // A destructor on another thread may have removed the group meanwhile.
            if (Slots[slot].Owner != owner)
            {
                return;
            }

            group = Remove(slot);
        }

        BufferLimit.Add(-group.Free());
    }

    /// <summary>Clears the states, and returns how many groups it wrote for the caller to free.</summary>
    private static int RemoveAll(State** states, int count, GroupBuffer[] removed)
    {
        int written = 0;
        lock (SlotsLock)
        {
            for (int i = 0; i < count; i++)
            {
                if (Holds(states[i]))
                {
                    removed[written++] = Remove(states[i]->Slot);
                }

                *states[i] = default;
            }
        }

        return written;
    }

    /// <summary>The caller holds <see cref="SlotsLock"/>.</summary>
    private static GroupBuffer Remove(int slot)
    {
        GroupBuffer group = Slots[slot];
        Slots.Free(slot);
        group.Owner!.Count--;
        return group;
    }

    /// <summary>While it lasts, no group is dropped at the limit.</summary>
    public readonly struct Use : IDisposable
    {
        public void Dispose() => InUse.ExitReadLock();
    }
}
