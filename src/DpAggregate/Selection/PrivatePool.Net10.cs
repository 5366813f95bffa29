using DpAggregate.Lines;

namespace DpAggregate.Selection;

/// <summary>
/// Lends the arrays that a group is worked on in. With many groups, new ones would cost as much as the work. They hold
/// private rows, so they never go to the pool that the rest of the process shares.
/// </summary>
internal static class PrivatePool
{
    /// <summary>A longer array is kept only until the garbage collector next runs.</summary>
    private const int LongestKept = 512;

    /// <summary>An array of at least this length, which may hold anything.</summary>
    public static T[] Borrow<T>(int length) => Shelves<T>.For(length).Take(length);

    /// <param name="array">What <see cref="Borrow"/> gave.</param>
    public static void Return<T>(T[] array) => Shelves<T>.For(array.Length).Keep(array);

    /// <summary>One thread's spare arrays. Those on shelf k are 2^k long.</summary>
    private sealed class Shelves<T>
    {
        [ThreadStatic]
        private static Shelves<T>? shortArrays;

        [ThreadStatic]
        private static WeakReference<Shelves<T>?>? longArrays;

        private readonly Stack<T[]>?[] shelves = new Stack<T[]>?[32];

        public static Shelves<T> For(int length)
        {
            if (length <= LongestKept)
            {
                return shortArrays ??= new();
            }

            longArrays ??= new(null);
            if (!longArrays.TryGetTarget(out Shelves<T>? found))
            {
                longArrays.SetTarget(found = new());
            }

            return found;
        }

        public T[] Take(int length)
        {
            int shelf = ShelfFor(length);
            return shelves[shelf]?.TryPop(out T[]? spare) == true
                ? spare
                : GC.AllocateUninitializedArray<T>(1 << shelf);
        }

        public void Keep(T[] array) => (shelves[ShelfFor(array.Length)] ??= new()).Push(array);

        private static int ShelfFor(int length) => Point.BitLength((ulong)Math.Max(16, length) - 1);
    }
}
