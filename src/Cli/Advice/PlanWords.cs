using DpAggregate;
using DpAggregate.Requests;
using DpAggregate.Tuning;
using static System.FormattableString;

namespace DpSqlQuantiles.Cli.Advice;

/// <summary>Says in plain words what a group will get, and what would get it all that was asked.</summary>
/// <param name="rows">A public guess at the rows.</param>
/// <param name="epsilon">The budget.</param>
/// <param name="quantiles">What is asked.</param>
/// <param name="forecast">The plan for any rows and ε.</param>
internal sealed class PlanWords(
    long rows,
    double epsilon,
    QuantileList quantiles,
    Func<long, double, QuantilePlan> forecast
)
{
    /// <summary>Beyond these, a request is taken to be out of reach.</summary>
    private const double MostRows = 1e12;
    private const double MostEpsilon = 100;

    private readonly QuantilePlan plan = forecast(rows, epsilon);

    public IEnumerable<string> Sentences()
    {
        yield return Error();
        if (plan.RoundsTies)
        {
            yield return "A value that many rows share may come out rounded, to three digits or more.";
        }

        if (plan.IsDrawnAsAsked)
        {
            yield return "Every quantile is drawn as asked.";
            yield break;
        }

        if (plan.Draws < quantiles.Distinct.Length)
        {
            string count = Invariant($"{plan.Draws:N0} of the {quantiles.Distinct.Length:N0} quantiles");
            yield return $"It is too small to draw more than {count}. The others are worked out from those.";
        }

        (double asked, double drawn) = quantiles
            .Asked.Zip(plan.DrawnQuantiles)
            .MaxBy(pair => Math.Abs(pair.First - pair.Second));
        if (MovedQuantiles.Show(asked) != MovedQuantiles.Show(drawn))
        {
            yield return $"The estimate for {MovedQuantiles.Show(asked)} aims at {MovedQuantiles.Show(drawn)}."
                + (Doubts.IsMoved(asked, drawn) ? " With the option tails=null it is empty." : "");
        }

        yield return Needs();
    }

    /// <summary>
    /// The least number of two digits in a range that will do, by bisection; null if the last will not.
    /// </summary>
    private static double? Least(double above, double most, Func<double, bool> suffices)
    {
        double[] candidates =
        [
            .. from power in Enumerable.Range(-4, 16)
            from digits in Enumerable.Range(10, 90)
            let candidate = (double)(digits * (decimal)Math.Pow(10, power))
            where candidate > above && candidate <= most
            select candidate,
        ];
        int low = 0;
        int high = candidates.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (suffices(candidates[middle]))
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return low < candidates.Length ? candidates[low] : null;
    }

    private string Error()
    {
        double points = 100 * Math.Min(1, plan.TypicalRankError / Math.Max(1, rows));
        string share = points < 0.1 ? "under 0.1" : Invariant($"{points:0.#}");
        return Invariant($"In a group of {rows:N0} rows, the worst estimate is typically off by ")
            + Invariant($"{plan.TypicalRankError:#,0.#} rows, or {share} percentile points.");
    }

    private string Needs()
    {
        bool Suffices(double count, double budget) =>
            forecast((long)count, budget) is { IsDrawnAsAsked: true } other && count >= other.MinRows;

        List<string> ways = [];
        if (Least(rows, MostRows, count => Suffices(Math.Floor(count), epsilon)) is double moreRows)
        {
            ways.Add(Invariant($"about {Math.Floor(moreRows):N0} rows"));
        }

        if (Least(epsilon, MostEpsilon, budget => Suffices(rows, budget)) is double moreEpsilon)
        {
            ways.Add(Invariant($"epsilon {moreEpsilon}"));
        }

        return ways.Count == 0
            ? "No group is large enough to draw all of these as asked. Ask for fewer quantiles."
            : $"To be drawn as asked, the request needs {string.Join(", or ", ways)}.";
    }
}
