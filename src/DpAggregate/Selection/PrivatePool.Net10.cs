using DpAggregate.Lines;

namespace DpAggregate.Selection;

/// <summary>
/// Lends the arrays that a group is worked on in. With many small groups, new ones would cost as much as the work. They
/// hold private rows, so they never go to the pool that the rest of the process shares.
/// </summary>
internal static class PrivatePool
{
    /// <summary>A longer array is not worth the memory that it would hold between queries.</summary>
    private const int LongestKept = 4096;

    /// <summary>What one thread keeps of one type, at most.</summary>
    private const int MostEntriesKept = 16 * LongestKept;

    /// <summary>An array of at least this length, which may hold anything.</summary>
    public static T[] Borrow<T>(int length) => length <= LongestKept ? Shelves<T>.Own.Take(length) : new T[length];

    public static void Return<T>(T[] table)
    {
        if (table.Length <= LongestKept)
        {
            Shelves<T>.Own.Keep(table);
        }
    }

    /// <summary>One thread's spare arrays. Those on shelf k are 2^k long.</summary>
    private sealed class Shelves<T>
    {
        [ThreadStatic]
        private static Shelves<T>? own;

        private readonly Stack<T[]>[] shelves =
        [
            .. Enumerable.Range(0, ShelfFor(LongestKept) + 1).Select(_ => new Stack<T[]>()),
        ];
        private int entries;

        public static Shelves<T> Own => own ??= new();

        public T[] Take(int length)
        {
            int shelf = ShelfFor(length);
            if (!shelves[shelf].TryPop(out T[]? table))
            {
                return new T[1 << shelf];
            }

            entries -= table.Length;
            return table;
        }

        public void Keep(T[] table)
        {
            // Starting afresh makes room for the lengths that are in use now.
            if (entries + table.Length > MostEntriesKept)
            {
                Array.ForEach(shelves, shelf => shelf.Clear());
                entries = 0;
            }

            shelves[ShelfFor(table.Length)].Push(table);
            entries += table.Length;
        }

        private static int ShelfFor(int length) => Point.BitLength((ulong)Math.Max(16, length) - 1);
    }
}
