using DpAggregate.Requests;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Advice;

/// <summary>Tells of estimates that sit on a bound. It reads released values alone.</summary>
internal static class BoundEstimates
{
    public static IEnumerable<string> Warnings(QuantileResult result)
    {
        foreach (ResultColumn column in ResultColumn.AllOf(result))
        {
            double[] estimates = [.. column.Groups.SelectMany(group => group.Estimates).Where(double.IsFinite)];
            Options options = column.Options;

            // A bound between two steps is moved to one of them.
            double slack = options.Step ?? 0;
            int onLower = estimates.Count(value => value <= options.Lower || value - options.Lower < slack * 0.999);
            int onUpper = estimates.Count(value => value >= options.Upper || options.Upper - value < slack * 0.999);
            if (onLower > 0)
            {
                yield return Describe(onLower, "lower", options.Lower!.Value, "below");
            }

            if (onUpper > 0)
            {
                yield return Describe(onUpper, "upper", options.Upper!.Value, "above");
            }

            string Describe(int count, string name, double bound, string side) =>
                $"{count:N0} of the {estimates.Length:N0} estimates of '{column.Name}' sit on the bound "
                + $"{name}={ResultTable.Spell(EstimateCells.Show(bound, result.Type))}. Values {side} it count as the "
                + $"bound, so if there can be any, the true quantile may lie {side} it.";
        }
    }
}
