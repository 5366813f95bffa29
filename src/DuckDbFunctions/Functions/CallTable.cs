using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Functions;

/// <summary>
/// The checked arguments that a binding has seen, under numbers from 1 that fit in a state. DuckDB 2 never says that a
/// statement has ended, so the table is bounded by size: it holds about the latest 30,000 different calls. A statement
/// that stays paused through more than that gets an error, and never another call's arguments.
/// </summary>
internal sealed class CallTable
{
    private const long MostBytes = 16 << 20;

    /// <summary>The arguments, and their entries in both caches.</summary>
    private const int BytesWithoutText = 500;

    private readonly LruCache<Arguments, int> numbers = new(MostBytes);
    private readonly LruCache<int, Arguments> byNumber = new(MostBytes);
    private uint callsSeen;

    public Arguments this[int call] =>
        byNumber.TryGet(call, out Arguments? arguments)
            ? arguments
            : throw new InvalidOperationException(
                "this statement was paused while too many calls with other arguments ran. Run it again."
            );

    /// <summary>Throws if the arguments are bad.</summary>
    public int NumberOf(Arguments arguments)
    {
        long characters = (arguments.Quantiles?.Length ?? 0) + (arguments.Options?.Length ?? 0);
        long bytes = BytesWithoutText + (characters * sizeof(char));
        if (!numbers.TryGet(arguments, out int call))
        {
            arguments.Check();
            int unused = (int)(Interlocked.Increment(ref callsSeen) % int.MaxValue) + 1;
            call = numbers.GetOrAdd(arguments, unused, bytes);
        }

        byNumber.GetOrAdd(call, arguments, bytes);
        return call;
    }

    public void Clear()
    {
        numbers.Clear();
        byNumber.Clear();
    }
}
