using DpAggregate;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Cli.Advice;

/// <summary>Advice on results. It follows from released values alone.</summary>
internal static class Hints
{
    public const string SharedEstimates =
        "some quantiles share an estimate. Either values are tied there, or the group is too small to tell these "
        + "quantiles apart. Fewer quantiles help, and so do the options lower and upper, set to the least and the "
        + "greatest value that this column could hold. `dpq plan` shows the error to expect.";

    public static bool SharesEstimates(this QuantileResult result) =>
        result.Groups.Any(group =>
            result
                .Quantiles.Zip(group.Estimates, (quantile, estimate) => (quantile, estimate))
                .Where(pair => !double.IsNaN(pair.estimate))
                .Distinct()
                .CountBy(pair => pair.estimate)
                .Any(sharing => sharing.Value > 1)
        );

    public static string? OnEmptyGroups(QuantileResult result)
    {
        int empty = result.Groups.Count(group => group.IsEmpty);
        string which =
            result.Groups.Count == 1
                ? "there are too few rows for an estimate, by their noisy count"
                : $"{empty:N0} of the {result.Groups.Count:N0} groups shown are too small for an estimate, "
                    + "by their noisy counts";
        string pure = result is { HasListedGroups: true, Delta: > 0 }
            ? " With listed groups the option delta=0 is safe, and answers smaller ones."
            : "";
        return empty == 0 ? null : $"{which}. Larger groups or a larger epsilon help.{pure}";
    }

    public static string? OnEmptyTails(QuantileResult result)
    {
        double[] estimates = [.. result.Groups.Where(group => !group.IsEmpty).SelectMany(group => group.Estimates)];
        int empty = estimates.Count(double.IsNaN);
        return empty == 0
            ? null
            : $"tails=null left {empty:N0} of the {estimates.Length:N0} estimates empty, since too few rows lie beyond "
                + "their quantiles. Larger groups, a larger epsilon or --sketches help.";
    }

    public static string? OnOpenIntervals(QuantileResult result)
    {
        QuantileInterval[] intervals = [.. result.Groups.SelectMany(group => group.Intervals ?? [])];
        int open = intervals.Count(interval => interval.Low is null || interval.High is null);
        return open == 0
            ? null
            : $"{open:N0} of the {intervals.Length:N0} intervals have an open side, where the quantile may lie any "
                + "distance away. Larger groups, a larger epsilon or a lower confidence help.";
    }

    public static string? OnOptionsAsFlags(IEnumerable<string> unknown)
    {
        IEnumerable<string> names = unknown.Select(word => word.Split('=')[0].TrimStart('-').Replace('-', '_'));
        return names.FirstOrDefault(Options.Names.Contains) is string name
            ? $"{name} is an option and not a flag. Write it as --options '{name}=VALUE'."
            : null;
    }

    /// <param name="lead">What was withheld.</param>
    /// <param name="isPure">Whether delta is 0 already.</param>
    public static string Withheld(string lead, bool isPure)
    {
        const string WithDelta =
            "A group too small to answer privately looks like an empty one: at epsilon 1, below about 57 rows. "
            + "Use larger groups, a larger epsilon, or a larger delta, as in the option delta=1e-7. "
            + "Keep delta far below one over the number of people. "
            + "If the groups come from a public list, delta=0 answers smaller ones.";
        const string Pure = "A group with too few rows has no estimate. Use larger groups or a larger epsilon.";
        return $"{lead}. {(isPure ? Pure : WithDelta)} `dpq plan` shows the rows needed.";
    }
}
