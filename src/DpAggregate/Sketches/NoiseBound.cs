namespace DpAggregate.Sketches;

/// <summary>
/// The upper tail of a weighted sum of independent discrete Laplace noises, from its variance and its largest scale
/// alone. docs/sketches-proof.md derives the bound.
/// </summary>
internal static class NoiseBound
{
    /// <summary>True only if the sum reaches this size with at most this chance.</summary>
    /// <param name="size">The size.</param>
    /// <param name="variance">The sum of 2b² over the terms' scales b.</param>
    /// <param name="scale">At least the largest b.</param>
    /// <param name="chance">Below one half.</param>
    public static bool RarelyReaches(double size, double variance, double scale, double chance)
    {
        // No sum is this light-tailed, and most tests end here.
        if (size <= 0 || size * size < variance / 4)
        {
            return false;
        }

        // Chernoff's bound needs a tilt. This one is the best for so many terms of the largest scale.
        double terms = variance / (2 * scale * scale);
        double reach = size / scale;
        double tilt = Math.Min(0.999, reach / (Math.Sqrt((terms * terms) + (reach * reach)) + terms));
        double logMoment = terms * tilt * tilt * MinusLogOneMinusOver(tilt * tilt);
        double exponent = tilt * reach;

        // Laplace noise is a mixture of normal ones, which gives Mills's factor. Being discrete costs a factor of 2.
        double mills = 2 * Math.Exp(1 / (8 * exponent)) / Math.Sqrt(2 * Math.PI * exponent);
        return Math.Min(1, mills) * Math.Exp(logMoment - exponent) <= chance;
    }

    /// <summary>A size that the sum reaches with at most this chance.</summary>
    public static double Margin(double variance, double scale, double chance)
    {
        double tooSmall = 0;
        double enough = 20 * (Math.Sqrt(variance) + scale);
        for (int round = 0; round < 14; round++)
        {
            double middle = (tooSmall + enough) / 2;
            if (RarelyReaches(middle, variance, scale, chance))
            {
                enough = middle;
            }
            else
            {
                tooSmall = middle;
            }
        }

        return enough;
    }

    /// <summary>-ln(1 - x)/x, or slightly more where x is tiny.</summary>
    private static double MinusLogOneMinusOver(double x) => x < 1e-4 ? 1 + x : -Math.Log(1 - x) / x;
}
