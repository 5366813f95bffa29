namespace DpSqlQuantiles.Cli.Advice;

/// <summary>Advice on a table that was read from sketches. It follows from released values alone.</summary>
internal static class SketchHints
{
    /// <param name="table">What is shown.</param>
    /// <param name="released">The table as it was released. It differs if a new question was asked.</param>
    public static IEnumerable<string> For(QuantileResult table, QuantileResult released)
    {
        string?[] hints = [OnEmptyGroups(table), OnPools(table, released), Hints.OnOpenIntervals(table)];
        return hints.OfType<string>();
    }

    /// <summary>A pool's keys are not known, so it meets no condition on them.</summary>
    public static string? OnPoolsLeftOut(QuantileResult released, TableQuestion question) =>
        question.Where.Count > 0 && released.Groups.Any(IsAPoolWithRows)
            ? $"the release pools {PooledShare(released)} of its rows as the others. "
                + "A pooled key meets no --where, so such rows may be missing."
            : null;

    /// <summary>A pool of withheld cells that has no estimate. Unlike that of --other, nobody asked for it.</summary>
    public static bool IsAnEmptyPool(GroupEstimates group, QuantileResult table) =>
        !table.HasListedGroups && group.IsEmpty && IsAPool(group);

    private static bool IsAPool(GroupEstimates group) => group.KeyKinds.Contains(KeyKind.Others);

    private static bool IsAPoolWithRows(GroupEstimates group) => IsAPool(group) && !group.IsEmpty;

    private static string? OnEmptyGroups(QuantileResult table)
    {
        int empty = table.Groups.Count(group => group.IsEmpty && !IsAnEmptyPool(group, table));
        string which = table.Groups.Count == 1 ? "" : $" for {empty:N0} of the {table.Groups.Count:N0} groups shown";
        return empty == 0
            ? null
            : $"there is no estimate{which}, since the count cannot be told from zero. "
                + "Larger groups or a larger epsilon help.";
    }

    private static string? OnPools(QuantileResult table, QuantileResult released)
    {
        if (!table.Groups.Any(IsAPoolWithRows))
        {
            return table.Groups.Any(group => IsAnEmptyPool(group, table))
                ? "(other) pools the cells that are too small to show. It is there even when it has no rows, "
                    + "and here its count cannot be told from zero."
                : null;
        }

        const string Lacks = "The grand total has those rows, but a total for one key lacks any that lost that key.";
        if (!table.HasListedGroups)
        {
            return $"{PooledShare(table)} of the rows are in cells too small to show, and are pooled under (other). "
                + $"{Lacks} With --groups no cell is pooled.";
        }

        bool addsCells = table.By.Count < released.By.Count || table.Groups.Any(group => group.IsTotal);
        return addsCells && released.By.Count > 1
            ? $"{PooledShare(table)} of the rows are in no listed cell, and --other pools them under all keys. {Lacks}"
            : null;
    }

    /// <summary>By the noisy counts, which are of weight if the table has weights.</summary>
    private static string PooledShare(QuantileResult table)
    {
        GroupEstimates[] cells = [.. table.Groups.Where(group => !group.IsTotal)];
        double pooled = cells.Where(IsAPoolWithRows).Sum(cell => cell.Count!.Value);
        double percent = 100 * pooled / Math.Max(pooled, cells.Sum(cell => cell.Count!.Value));
        return percent >= 1 ? $"about {percent:0}%" : "under 1%";
    }
}
