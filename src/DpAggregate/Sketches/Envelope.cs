namespace DpAggregate.Sketches;

/// <summary>
/// What the intervals of a sketch rest on. For each cut it has two sums of noisy counts, with the variance of each:
/// that of the bins that lie wholly at or below the cut, and that of the bins that reach down to it or below. The true
/// rank lies between the true values of those two sums, on any data. The last number is the variance of the total.
/// </summary>
internal readonly struct Envelope(double[] numbers, double total)
{
    public const int PerCut = 4;

    public double[] Numbers { get; } = numbers;

    /// <summary>The sum of all the noisy counts.</summary>
    public NoisySum Total => new(total, Numbers[Numbers.Length - 1]);

    private int CutCount => Numbers.Length / PerCut;

    /// <summary>A cell's own sketch stores none: both sums are its running total.</summary>
    public static Envelope Of(Sketch sketch)
    {
        double[] counts = sketch.CountArray;
        if (sketch.Envelope.Length > 0)
        {
            return new Envelope(sketch.Envelope, counts.Sum());
        }

        double variance = 2 * sketch.Noise * sketch.Noise;
        Envelope envelope = Empty(sketch.Cuts.Length, counts.Sum());
        double running = 0;
        for (int cut = 0; cut < sketch.Cuts.Length; cut++)
        {
            running += counts[cut];
            NoisySum upTo = new(running, (cut + 1) * variance);
            envelope.Add(cut, upTo, upTo);
        }

        envelope.AddToTotalVariance(counts.Length * variance);
        return envelope;
    }

    public static Envelope Empty(int cuts, double total) => new(new double[(PerCut * cuts) + 1], total);

    /// <summary>Whether stored numbers have the right length, and variances from 0 to that of the total.</summary>
    public static bool Fits(double[] numbers, int cuts)
    {
        if (numbers.Length != (PerCut * cuts) + 1)
        {
            return numbers.Length == 0;
        }

        double totalVariance = numbers[numbers.Length - 1];
        for (int i = 1; i < numbers.Length; i += 2)
        {
            if (numbers[i] < 0 || numbers[i] > totalVariance * (1 + 1e-9))
            {
                return false;
            }
        }

        return totalVariance > 0;
    }

    /// <summary>At most the rows up to a cut. Before the first cut it is 0.</summary>
    public NoisySum Fewest(int cut) => cut < 0 ? default : new(Numbers[PerCut * cut], Numbers[(PerCut * cut) + 1]);

    /// <summary>At least the rows up to a cut. After the last cut it is the total.</summary>
    public NoisySum Most(int cut) =>
        cut >= CutCount ? Total : new(Numbers[(PerCut * cut) + 2], Numbers[(PerCut * cut) + 3]);

    public void Add(int cut, NoisySum fewest, NoisySum most)
    {
        Numbers[PerCut * cut] += fewest.Value;
        Numbers[(PerCut * cut) + 1] += fewest.Variance;
        Numbers[(PerCut * cut) + 2] += most.Value;
        Numbers[(PerCut * cut) + 3] += most.Variance;
    }

    public void AddToTotalVariance(double variance) => Numbers[Numbers.Length - 1] += variance;
}

/// <summary>A sum of noisy counts. Each count with noise of the scale b adds 2b² to the variance.</summary>
internal readonly struct NoisySum(double value, double variance)
{
    public double Value { get; } = value;

    public double Variance { get; } = variance;
}
