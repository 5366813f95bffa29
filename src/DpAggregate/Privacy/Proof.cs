namespace DpAggregate.Privacy;

/// <summary>Checks what the proof assumes, at the place where it is used.</summary>
internal static class Proof
{
    /// <param name="holds">It follows from the arguments and from noisy values, so the error shows no row.</param>
    /// <param name="otherwise">What is wrong if it does not hold.</param>
    public static void Needs(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidOperationException($"refused, because {otherwise}. This is a bug; please report it.");
        }
    }

    /// <summary>Quantiles must ascend, and lie from 0 to 1.</summary>
    public static void NeedsQuantiles(double[] quantiles)
    {
        Needs(quantiles.Length > 0 && quantiles[0] >= 0, "a plan has no quantile, or one below 0");
        Needs(quantiles[quantiles.Length - 1] <= 1, "a plan has a quantile above 1");
        for (int i = 1; i < quantiles.Length; i++)
        {
            Needs(quantiles[i - 1] < quantiles[i], "a plan's quantiles do not ascend");
        }
    }
}
