using System.Text.Json.Nodes;
using DpSqlQuantiles.Cli.Advice;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Statements;

/// <summary>Explains a NULL that one of our functions gave. A NULL key, as ROLLUP makes, needs no such hint.</summary>
internal static class WithheldHint
{
    public static string? For(ResultTable result, IEnumerable<ParsedCall> calls)
    {
        ParsedCall[] spending = [.. calls.Where(call => call.SpendsEpsilon)];
        if (spending is [] || !ShowsAWithheldGroup(result, spending))
        {
            return null;
        }

        string tails = spending.Any(call => call.HasNullTails) ? ", or that tails=null held back that quantile" : "";
        string hint = Hints.Withheld(
            $"NULL from a dp_ function means that the group was withheld{tails}",
            isPure: spending.All(call => call.HasZeroDelta)
        );
        return spending.Any(call => call is { HasZeroDelta: false, Block.HasGroups: true })
            ? $"{hint} Unless the keys are public, drop these rows before you publish."
            : hint;
    }

    /// <summary>
    /// Columns are known by their names, which last through subqueries and stored tables. Where no column has the name
    /// of an estimate, as after unnest, a withheld group is a row with nothing but its keys.
    /// </summary>
    private static bool ShowsAWithheldGroup(ResultTable result, ParsedCall[] calls)
    {
        ILookup<bool, string> selected = calls
            .SelectMany(call => call.Block.Columns)
            .ToLookup(column => ParsedCall.AllIn(column).Any(call => call.SpendsEpsilon), NameOf);

        int[] estimates = ColumnsWhere(name => IsAmong(selected[true], name) || calls.Any(call => Spells(name, call)));
        if (estimates.Length > 0)
        {
            return result.Rows.Any(row => estimates.Any(column => row[column] is null));
        }

        int[] others = ColumnsWhere(name => !IsAmong(selected[false], name));
        return others.Length > 0 && result.Rows.Any(row => others.All(column => row[column] is null));

        int[] ColumnsWhere(Func<string, bool> holds) =>
            [.. Enumerable.Range(0, result.Columns.Count).Where(column => holds(result.Columns[column]))];
    }

    private static string NameOf(JsonNode column) =>
        column.Text("alias") is { Length: > 0 } alias ? alias : column.ColumnName();

    private static bool IsAmong(IEnumerable<string> names, string name) =>
        names.Contains(name, StringComparer.OrdinalIgnoreCase);

    /// <summary>A column with no alias is called by its expression.</summary>
    private static bool Spells(string columnName, ParsedCall call) =>
        columnName.Contains($"{call.Function}(", StringComparison.OrdinalIgnoreCase);
}
