using System.Runtime.CompilerServices;
using DpAggregate.Requests;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>A process may run for months, with new arguments in every call.</summary>
public sealed class CacheTests
{
    public CacheTests() => Duck.Open().Dispose();

    [Fact]
    public void TheEntryThatWasUsedLongestAgoIsForgotten()
    {
        LruCache<string, int> cache = new(capacity: 10);
        cache.GetOrAdd("a", 1, size: 4);
        cache.GetOrAdd("b", 2, size: 4);
        Assert.Equal(1, cache.GetOrAdd("a", 99, size: 4));
        cache.GetOrAdd("c", 3, size: 4);
        Assert.Equal(["a", "c"], ((string[])["a", "b", "c"]).Where(key => cache.TryGet(key, out _)));
    }

    [Fact]
    public void OldEstimatorsAreFreed()
    {
        WeakReference first = Remember(Call(epsilon: 0.777));
        for (int call = 1; call <= 100; call++)
        {
            Remember(Call(epsilon: call));
        }

        GC.Collect();
        Assert.False(first.IsAlive);
    }

    [Fact]
    public void ACallThatWasForgottenIsAnErrorAndOneInUseIsKept()
    {
        CallTable calls = new();
        string longList = "0.5" + new string(' ', 200_000);
        int paused = calls.NumberOf(Call(epsilon: 0.1));
        int running = calls.NumberOf(Call(epsilon: 0.2));
        for (int call = 1; call <= 50; call++)
        {
            calls.NumberOf(Call(epsilon: call, longList));
            Assert.Equal(running, calls.NumberOf(Call(epsilon: 0.2)));
        }

        Assert.Equal(0.2, calls[running].Epsilon);
        Assert.Contains("Run it again", Assert.Throws<InvalidOperationException>(() => calls[paused]).Message);
    }

    private static Arguments Call(double epsilon, string quantiles = "0.5")
    {
        Overload overload = new(SqlFunction.Quantiles, TypeId.Any, TakesList: false, TakesOptions: false);
        return new Arguments(overload, ValueKind.Real, Scale: null, quantiles, epsilon, Options: "");
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference Remember(Arguments call) => new(EstimatorCache.For(call));
}
