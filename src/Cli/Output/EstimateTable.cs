namespace DpSqlQuantiles.Cli.Output;

/// <summary>Lays out a result with one row for each column, group and quantile.</summary>
internal static class EstimateTable
{
    public static ResultTable Of(QuantileResult result, bool details)
    {
        List<(string Name, Func<Row, object?> Cell)> before = [];
        if (result.Columns.Count > 1)
        {
            before.Add(("column", row => row.Group.Column));
        }

        List<(string Name, Func<Row, object?> Cell)> after =
        [
            ("quantile", row => result.Quantiles[row.Index]),
            ("estimate", row => Shown(row.Group.Estimates[row.Index])),
        ];
        if (result.HasIntervals)
        {
            after.Add(("low", row => Shown(row.Group.Intervals?[row.Index].Low)));
            after.Add(("high", row => Shown(row.Group.Intervals?[row.Index].High)));
        }

        if (result.HasSketches)
        {
            after.Add(("count", row => ShownCount(row.Group.Count!.Value)));
        }
        else if (details)
        {
            after.Add(("noisy_count", row => row.Group.NoisyCount));
            after.Add(("drawn_quantile", row => Rounded(row.Group.DrawnQuantiles?[row.Index], decimals: 9)));
            after.Add(("typical_rank_error", row => Rounded(row.Group.TypicalRankError, decimals: 1)));
        }

        string[] taken = [.. before.Concat(after).Select(column => column.Name)];
        IEnumerable<int> indexes = Enumerable.Range(0, result.Quantiles.Count);
        IEnumerable<Row> rows = result.Groups.SelectMany(_ => indexes, (group, index) => new Row(group, index));
        return ResultTable.Of(rows, [.. before, .. result.By.Select(KeyColumn), .. after]);

        (string, Func<Row, object?>) KeyColumn(string name, int key) =>
            (taken.Contains(name) ? $"group_{name}" : name, row => EstimateCells.Key(row.Group, key, result));

        object? Shown(double? value) =>
            value is double known && double.IsFinite(known) ? EstimateCells.Show(known, result.Type) : null;
    }

    /// <summary>A total of weights has many digits that mean nothing. Small weights need some decimals.</summary>
    private static double ShownCount(double count) =>
        Math.Abs(count) >= 1000 || count == 0
            ? Math.Round(count)
            : Math.Round(count, Math.Min(15, 3 - (int)Math.Floor(Math.Log10(Math.Abs(count)))));

    private static double? Rounded(double? number, int decimals) =>
        number is double known && double.IsFinite(known) ? Math.Round(known, decimals) : null;

    /// <summary>A group, and the place of one of its quantiles.</summary>
    private readonly record struct Row(GroupEstimates Group, int Index);
}
