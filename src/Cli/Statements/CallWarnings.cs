using System.Text.Json.Nodes;

namespace DpSqlQuantiles.Cli.Statements;

/// <summary>
/// Names the calls that spend or show more than they seem to, in ways that the functions cannot see. It reads the
/// statements' text alone, and so depends on no data.
/// </summary>
internal static class CallWarnings
{
    private const string ConditionInTheValue = "Write the value as CASE WHEN condition THEN value END";

    public static string[] For(IEnumerable<ParsedCall> calls) => [.. calls.SelectMany(For).Distinct()];

    private static IEnumerable<string> For(ParsedCall call) =>
        [
            .. call.SpendsEpsilon ? OnSpending(call) : [],
            .. call is { SpendsEpsilon: true, HasZeroDelta: true } ? OnZeroDelta(call) : [],
            .. OnArguments(call),
        ];

    private static IEnumerable<string> OnSpending(ParsedCall call)
    {
        string function = call.Function;
        if (call.DrawsForEachRow)
        {
            yield return $"{function} draws anew for each row of this window, even where two rows have the same "
                + "frame, and each draw spends epsilon. For one draw, use GROUP BY, or OVER (PARTITION BY ...) with "
                + "no ORDER BY, frame or DISTINCT.";
        }

        if (!call.IsWindow && call.Block.Levels is > 1 and int levels)
        {
            yield return $"{function} draws anew at each of the {levels} levels of this ROLLUP, CUBE or GROUPING "
                + $"SETS, so each row spends {levels} times epsilon. To spend it once, store the result of dp_sketches "
                + "for the finest groups, and total that with sketch_quantiles.";
        }

        if (call.GroupsByPerson)
        {
            yield return $"{function} is grouped by its own user id, so each group is one person, and the keys name "
                + "them. Group by something that many people share.";
        }
    }

    /// <summary>With delta=0 nothing hides whether a call had a row.</summary>
    private static IEnumerable<string> OnZeroDelta(ParsedCall call)
    {
        string function = call.Function;
        if (call.HasFilter)
        {
            yield return $"with FILTER and delta=0, {function} gives NULL whenever no row passes, which can show one "
                + $"row. {ConditionInTheValue}, with no FILTER.";
        }

        if (!call.HasGroups)
        {
            if (call.Block.MayLoseAllRows)
            {
                yield return $"with delta=0, {function} gives NULL whenever no row passes the WHERE or the join, which "
                    + $"can show one row. {ConditionInTheValue} over the whole table, or leave delta out.";
            }
        }
        else if (call.Block.TableOfKeys is not JsonNode table)
        {
            yield return $"with delta=0 every group of {function} that has a row is shown, even a group of one person, "
                + "so its key is not protected. Take the keys from a public list, as in FROM regions LEFT JOIN people "
                + "USING (region) with no WHERE, or leave delta out.";
        }
        else if (!QueryBlock.IsWrittenOut(table))
        {
            string name = table.Text("table_name") is { Length: > 0 } own ? $"'{own}'" : "the join's outer table";
            yield return $"with delta=0 every key in {name} is shown, so that table must be public.";
        }
    }

    private static IEnumerable<string> OnArguments(ParsedCall call)
    {
        string function = call.Function;
        if (call.ArgumentNames.FirstOrDefault() is string name)
        {
            string epsilon = call.SpendsEpsilon ? "which one is epsilon" : "their order";
            yield return $"DuckDB ignores the name in '{name} := ...', and gives {function} its arguments by "
                + $"position. Check {epsilon}, and put options in one string, as in 'lower=0, upper=1e6'.";
        }

        if (call.OrdersDescending && call.TakesQuantiles)
        {
            yield return $"{function} ignores ORDER BY ... DESC, and counts from the smallest value. "
                + "For the top tenth ask for 0.9, not 0.1.";
        }
    }
}
