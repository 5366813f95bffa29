using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Selection;

namespace DpAggregate;

/// <summary>Differentially private quantiles of values in memory, with no database.</summary>
public static class PrivateQuantiles
{
    /// <summary>Estimates quantiles. Each call spends <paramref name="epsilon"/> anew.</summary>
    /// <param name="values">One value for each protected row. NaN is skipped.</param>
    /// <param name="quantiles">Text such as <c>0.25,0.5,0.75</c>, <c>25%, 50%</c> or <c>deciles</c>.</param>
    /// <param name="epsilon">The privacy budget, from 0.001 to 1,000,000.</param>
    /// <param name="options">Text such as <c>lower=0, upper=1e6</c>.</param>
    /// <returns>The estimates, or null if there are too few values to answer privately.</returns>
    /// <exception cref="DpArgumentException">An argument is bad. The values have not been read.</exception>
    public static QuantileReport? Estimate(
        IEnumerable<double> values,
        string quantiles,
        double epsilon,
        string options = ""
    ) => Run(new Request(QuantileList.Parse(quantiles), epsilon, options), values);

    /// <summary>Estimates quantiles and gives each an interval, for one <paramref name="epsilon"/> in all.</summary>
    /// <param name="values">As for <see cref="Estimate"/>.</param>
    /// <param name="quantiles">As for <see cref="Estimate"/>.</param>
    /// <param name="epsilon">As for <see cref="Estimate"/>.</param>
    /// <param name="options">As for <see cref="Estimate"/>, and <c>confidence</c> and <c>population</c>.</param>
    /// <returns>A report with <see cref="QuantileReport.Intervals"/>, or null if there are too few values.</returns>
    /// <exception cref="DpArgumentException">An argument is bad. The values have not been read.</exception>
    public static QuantileReport? EstimateIntervals(
        IEnumerable<double> values,
        string quantiles,
        double epsilon,
        string options = ""
    ) => Run(new Request(QuantileList.Parse(quantiles), epsilon, options, intervals: true), values);

    /// <summary>Says what <see cref="Estimate"/> would do with this many values. It spends nothing.</summary>
    /// <param name="rows">A public guess at the number of rows. The true count is private.</param>
    /// <param name="quantiles">As for <see cref="Estimate"/>.</param>
    /// <param name="epsilon">As for <see cref="Estimate"/>.</param>
    /// <param name="options">As for <see cref="Estimate"/>; <c>max_rows</c> is allowed too.</param>
    /// <returns>The mechanism, its expected error and the rows that it needs.</returns>
    /// <exception cref="DpArgumentException">An argument is bad.</exception>
    public static QuantilePlan Plan(long rows, string quantiles, double epsilon, string options = "") =>
        new Estimator(new Request(QuantileList.Parse(quantiles), epsilon, options, perUser: true)).Forecast(rows);

    private static QuantileReport? Run(Request request, IEnumerable<double> values)
    {
        BlockColumn column = new();
        foreach (double value in values ?? throw new ArgumentNullException(nameof(values)))
        {
            column.Add(value);
        }

        return new Estimator(request).Run(column, Noise.FromSystem());
    }
}
