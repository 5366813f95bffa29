namespace DpSqlQuantiles.Cli;

/// <summary>Advice on a table that was read from sketches. It follows from released values alone.</summary>
internal static class SketchHints
{
    public static IEnumerable<string> For(QuantileResult table)
    {
        int empty = table.Groups.Count(group => group.IsEmpty && !IsAnEmptyPool(group, table));
        if (empty > 0)
        {
            yield return $"{empty:N0} of the {table.Groups.Count:N0} groups shown have no estimate, since their count "
                + "cannot be told from zero. Larger groups or a larger epsilon help.";
        }

        if (!table.HasListedGroups && table.Groups.Any(IsAPoolWithRows))
        {
            yield return "cells too small to show are pooled under (other). The grand total has all their rows, but a "
                + "total for one key lacks those that were pooled without it. With --groups no cell is pooled.";
        }
        else if (table.Groups.Any(group => IsAnEmptyPool(group, table)))
        {
            yield return "(other) pools the cells that are too small to show. It is there even when it has no rows, "
                + "and here its count cannot be told from zero.";
        }

        if (Hints.OnOpenIntervals(table) is string open)
        {
            yield return open;
        }
    }

    /// <summary>A pool's keys are not known, so it meets no condition on them.</summary>
    public static string? OnPoolsLeftOut(QuantileResult stored, TableQuestion question) =>
        question.Where.Count > 0 && stored.Groups.Any(IsAPoolWithRows)
            ? "the release pools some rows as the others. A pooled key meets no --where, so such rows may be missing."
            : null;

    /// <summary>A pool of withheld cells with no estimate. The user did not ask for it, as they do for --other.</summary>
    public static bool IsAnEmptyPool(GroupEstimates group, QuantileResult table) =>
        !table.HasListedGroups && group.IsEmpty && group.KeyKinds.Contains(KeyKind.Others);

    private static bool IsAPoolWithRows(GroupEstimates group) =>
        group.KeyKinds.Contains(KeyKind.Others) && !group.IsEmpty;
}
