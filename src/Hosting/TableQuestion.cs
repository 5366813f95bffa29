namespace DpSqlQuantiles;

/// <summary>A new question about a table that was made with sketches. See <see cref="QuantileResult.Ask"/>.</summary>
public sealed class TableQuestion
{
    /// <summary>Text such as <c>deciles</c>. The default is the table's own quantiles.</summary>
    public string? Quantiles { get; init; }

    /// <summary>Some of the table's key columns to group by. With none, all its cells are added up.</summary>
    public IReadOnlyList<string> By { get; init; } = [];

    /// <summary>Conditions on the table's key columns, such as <c>region in (north, west)</c>.</summary>
    public IReadOnlyList<string> Where { get; init; } = [];

    /// <summary>The totals to add.</summary>
    public Totals Totals { get; init; }

    /// <summary>Text such as <c>confidence=0.9</c>, the only option. The default is the table's own.</summary>
    public string Options { get; init; } = "";
}
