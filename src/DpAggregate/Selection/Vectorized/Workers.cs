namespace DpAggregate.Selection.Vectorized;

/// <summary>Shares numbered items among threads. Each takes the next item as it becomes free.</summary>
internal static class Workers
{
    /// <summary>
    /// Returns what <paramref name="start"/> made for each worker, which no other has touched. One worker runs on the
    /// calling thread.
    /// </summary>
    public static T[] Share<T>(int workers, int items, Func<T> start, Action<int, T> work)
    {
        T[] own = new T[workers];
        int taken = -1;
        if (workers == 1)
        {
            Work(0);
        }
        else
        {
            Parallel.For(0, workers, Work);
        }

        return own;

        void Work(int worker)
        {
            own[worker] = start();
            for (int item; (item = Interlocked.Increment(ref taken)) < items; )
            {
                work(item, own[worker]);
            }
        }
    }
}
