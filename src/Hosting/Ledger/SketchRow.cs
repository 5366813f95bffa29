using System.Text.Json;

namespace DpSqlQuantiles.Ledger;

/// <summary>A row of dp_release_sketches: the sketch of one cell of one column.</summary>
internal sealed record SketchRow(long Ordinal, string ColumnName, string GroupKeys, string KeyKinds, string Sketch)
{
    /// <summary>The rows of a result, as JSON.</summary>
    public static string JsonOf(QuantileResult result)
    {
        IEnumerable<SketchRow> rows =
            from each in result.Groups.Index()
            let cell = each.Item
            where cell.Sketch is not null
            select new SketchRow(
                (long)each.Index * result.Quantiles.Count,
                cell.Column,
                JsonSerializer.Serialize(cell.Keys),
                JsonSerializer.Serialize(cell.KeyKinds, EstimateRow.SqlNames),
                cell.Sketch!.ToJson()
            );
        return JsonSerializer.Serialize(rows, EstimateRow.SqlNames);
    }
}
