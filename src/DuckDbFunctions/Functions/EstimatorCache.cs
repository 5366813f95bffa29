using DpAggregate.Privacy;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Functions;

/// <summary>Keeps the latest estimators between queries, since each caches the plans that it has made.</summary>
internal static class EstimatorCache
{
    /// <summary>More calls than one query is likely to have. An estimator that was forgotten is made again.</summary>
    private const int MostKept = 32;

    private static readonly LruCache<Arguments, Estimator> Kept = new(MostKept);

    /// <summary>Throws if the arguments are bad.</summary>
    public static Estimator For(Arguments arguments) =>
        Kept.TryGet(arguments, out Estimator? kept)
            ? kept
            : Kept.GetOrAdd(arguments, new Estimator(arguments.ToRequest()));
}
