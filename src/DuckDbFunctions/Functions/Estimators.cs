using System.Collections.Concurrent;
using DpAggregate.Privacy;

namespace DuckDbFunctions.Functions;

/// <summary>Keeps estimators between queries for the plans that they hold. One that is lost is made again.</summary>
internal static class Estimators
{
    private const int Remembered = 1024;

    private static readonly ConcurrentDictionary<Arguments, Estimator> Known = new();

    /// <summary>Throws if the arguments are bad.</summary>
    public static Estimator For(Arguments arguments)
    {
        if (Known.TryGetValue(arguments, out Estimator? known))
        {
            return known;
        }

        Estimator estimator = new(arguments.ToRequest());
        if (Known.Count >= Remembered)
        {
            Known.Clear();
        }

        return Known.GetOrAdd(arguments, estimator);
    }
}
