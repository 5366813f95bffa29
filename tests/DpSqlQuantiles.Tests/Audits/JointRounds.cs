using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>
/// The joint draw repeats rounds until one succeeds, so it has no last outcome to follow. But if each round gives the
/// lists the same chances when it succeeds, whatever came before it, those are the draw's chances.
/// </summary>
internal static class JointRounds
{
    /// <summary>The chances of one round's outcomes, given that it succeeds.</summary>
    /// <param name="sampler">Makes the state before the first round.</param>
    /// <param name="earlierRounds">Seeded rounds that run first, and change the bounds.</param>
    /// <param name="explorer">Follows the round.</param>
    /// <param name="round">Runs it, and names its outcome.</param>
    public static Dictionary<T, double> Outcomes<T>(
        Func<FrameSampler> sampler,
        int earlierRounds,
        Explorer explorer,
        Func<FrameSampler, T?> round
    )
        where T : struct
    {
        Dictionary<(bool Succeeds, T Outcome), double> all = explorer.Outcomes(_ =>
        {
            using FrameSampler own = sampler();
            Noise seeded = SeededBits.Noise(earlierRounds);
            for (int earlier = 0; earlier < earlierRounds; earlier++)
            {
                own.TrySample(seeded);
            }

            return round(own) is T outcome ? (true, outcome) : default;
        });
        double success = all.Where(pair => pair.Key.Succeeds).Sum(pair => pair.Value);
        return all.Where(pair => pair.Key.Succeeds)
            .ToDictionary(pair => pair.Key.Outcome, pair => pair.Value / success);
    }
}
