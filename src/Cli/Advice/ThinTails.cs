using DpAggregate.Requests;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Cli.Advice;

/// <summary>
/// Tells of quantiles with so few rows between them and a bound that their estimates can land beyond the data. The rank
/// error stays small there, so no reported error shows it. It reads released values alone.
/// </summary>
internal static class ThinTails
{
    public static IEnumerable<string> Warnings(QuantileResult result, QuantileQuery query)
    {
        foreach (ResultColumn column in ResultColumn.AllOf(result).Where(column => !column.Options.NullTails))
        {
            QuantileList quantiles = QuantileList.Parse(query.Quantiles);
            Request whole = new(quantiles, query.Epsilon, column.OptionsText, column.Kind, true, null, query.Intervals);
            Request request = whole.Share(query.MaxGroups * query.Columns.Count);
            long[] thin =
            [
                .. from own in column.Groups
                where !own.IsEmpty && own.NoisyCount is not null
                where Describe(request, own.NoisyCount!.Value) is not null
                select own.NoisyCount!.Value,
            ];
            if (thin.Length > 0)
            {
                string where = result.By.Count == 0 ? "" : $" in {thin.Length:N0} of the groups shown";
                yield return $"for '{column.Name}'{where}, {Describe(request, thin.Min())}";
            }
        }
    }

    /// <summary>Null unless a group of this size has such a quantile.</summary>
    public static string? Describe(Request request, long rows)
    {
        double fewest = Doubts.FewestRowsBeyond * request.ProtectedRows / request.Epsilon / Math.Max(1, rows);
        double lowest = request.Quantiles.Distinct[0];
        double highest = request.Quantiles.Distinct[^1];
        if (request.Options.Upper is not null && highest > 0.5 && 1 - highest < fewest)
        {
            return Describe(request, highest, "above", "upper");
        }

        bool isThinBelow = request.Options.Lower is not null && lowest < 0.5 && lowest < fewest;
        return isThinBelow ? Describe(request, lowest, "below", "lower") : null;
    }

    private static string Describe(Request request, double quantile, string side, string bound)
    {
        string cause = $"so few rows lie {side} the quantile {MovedQuantiles.Show(quantile)} that";
        return request.Options.NullTails
            ? $"{cause} tails=null will leave its estimate empty."
            : $"{cause} its estimate may be anywhere between the data and the bound '{bound}'. "
                + "The option tails=null leaves such an estimate empty. "
                + "If that bound is loose, ask for a quantile nearer the middle, or use --sketches.";
    }
}
