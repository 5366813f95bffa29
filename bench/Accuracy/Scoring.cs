using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpAggregate.Tuning;
using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>A group's rows, and how far an estimate of them may be off before that counts as an error.</summary>
/// <param name="Column">The rows.</param>
/// <param name="Slack">An estimate may be off by 0.5% of its size, but by no more than this.</param>
internal sealed record Sample(SortedArray Column, double Slack)
{
    /// <summary>2% of the distance from the first decile to the last.</summary>
    public static double SlackOf(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return 0.02 * (sorted[sorted.Length * 9 / 10] - sorted[sorted.Length / 10]);
    }

    public double WorstError(IReadOnlyList<double> quantiles, IReadOnlyList<double> estimates) =>
        quantiles.Zip(estimates, RankError).Max();

    /// <summary>Whether an estimate lies beyond the data by more than the data's range and half its median.</summary>
    public bool IsWild(IReadOnlyList<double> estimates)
    {
        double[] rows = Column.Sorted;
        double room = Math.Max(rows[^1] - rows[0], Math.Abs(rows[rows.Length / 2]) / 2);
        return estimates.Min() < rows[0] - room || estimates.Max() > rows[^1] + room;
    }

    private double RankError(double quantile, double estimate)
    {
        double near = Math.Min(Math.Abs(estimate) * 0.005, Slack) + 1e-9;
        long[] ranks = Column.CountBelow([estimate - near, Math.BitIncrement(estimate + near)]);
        double wanted = quantile * Column.Count;
        return Math.Max(0, Math.Max(ranks[0] - wanted, wanted - ranks[1]));
    }
}

/// <summary>Means over the runs that were answered.</summary>
/// <param name="Error">The worst rank error, with the sample's slack.</param>
/// <param name="StrictError">The same with no slack.</param>
/// <param name="Wild">The share of runs with a wild estimate.</param>
/// <param name="Answered">The share of runs that were not withheld.</param>
/// <param name="Predicted">The reported typical_rank_error.</param>
/// <param name="Covered">The share of runs within rank_error_95, with the sample's slack.</param>
internal sealed record Score(
    double Error,
    double StrictError,
    double Wild,
    double Answered,
    double Predicted,
    double Covered
)
{
    public static Score Of(IReadOnlyList<Sample> samples, Request request, int runsEach)
    {
        Estimator estimator = new(request);
        List<Score> runs = [];
        for (int run = 0; run < samples.Count * runsEach; run++)
        {
            Sample sample = samples[run / runsEach];
            if (estimator.Run(sample.Column, SeededBits.Noise(run)) is QuantileReport report)
            {
                runs.Add(OfOne(sample, report));
            }
        }

        return new Score(
            Mean(run => run.Error),
            Mean(run => run.StrictError),
            Mean(run => run.Wild),
            (double)runs.Count / (samples.Count * runsEach),
            Mean(run => run.Predicted),
            Mean(run => run.Covered)
        );

        double Mean(Func<Score, double> part) => runs.Count == 0 ? double.NaN : runs.Average(part);
    }

    private static Score OfOne(Sample sample, QuantileReport report)
    {
        double error = sample.WorstError(report.Quantiles, report.Estimates);
        return new Score(
            error,
            sample.Column.WorstError(report),
            Wild: sample.IsWild(report.Estimates) ? 1 : 0,
            Answered: 1,
            report.TypicalRankError,
            Covered: error <= report.RankError95 || IsWholeGroup(report) ? 1 : 0
        );
    }

    /// <summary>A bound that was capped at the noisy count promises nothing.</summary>
    private static bool IsWholeGroup(QuantileReport report) =>
        report.RankError95 * PlanInputs.CountRounding >= report.NoisyCount;
}
