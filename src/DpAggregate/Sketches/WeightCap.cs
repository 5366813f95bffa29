using static DpAggregate.Sketches.SketchTuning;

namespace DpAggregate.Sketches;

/// <summary>Chooses the cap on weights from a noisy histogram of them, whose bins are the powers of two.</summary>
internal static class WeightCap
{
    private const int LowestPower = -32;
    private const int HighestPower = 40;

    public static double[] Limits()
    {
        double[] limits = new double[HighestPower - LowestPower + 1];
        for (int i = 0; i < limits.Length; i++)
        {
            limits[i] = Math.Pow(2, LowestPower + i);
        }

        return limits;
    }

    /// <summary>The weight that about this share of the positive weights exceed. It is always positive.</summary>
    public static double Choose(long[] noisyCounts, double rate, double cappedShare)
    {
        // The first bin holds the weights of 0. Of the others, the fullest counts even if it may be noise.
        int fullest = 1;
        for (int bin = 2; bin < noisyCounts.Length; bin++)
        {
            fullest = noisyCounts[bin] > noisyCounts[fullest] ? bin : fullest;
        }

        double[] rows = new double[noisyCounts.Length];
        for (int bin = 1; bin < rows.Length; bin++)
        {
            double needed = rows[bin - 1] > 0 ? EmptyNextWeightRows : EmptyWeightRows;
            rows[bin] = bin == fullest || noisyCounts[bin] * rate >= needed ? Math.Max(1, noisyCounts[bin]) : 0;
        }

        double toCap = cappedShare * rows.Sum();
        int top = rows.Length - 1;
        while (rows[top] <= toCap)
        {
            toCap -= rows[top--];
        }

        double cap = Math.Pow(2, LowestPower + top - (toCap / rows[top]));
        return Cut.Roundest(cap, 1.05 * cap);
    }
}
