namespace DpSqlQuantiles.Files.Cells;

/// <summary>A cell that gives a limit in place of its value, such as &gt;960, &lt;0.5, ≥ 65 or 90+.</summary>
/// <param name="Limit">The text without its sign.</param>
/// <param name="Side">1 if the value is above the limit, -1 if it is below, and 0 if it may be equal.</param>
internal sealed record CensoredValue(string Limit, int Side)
{
    /// <summary>Null if the cell has no such sign.</summary>
    public static CensoredValue? In(ReadOnlySpan<char> cell) =>
        cell switch
        {
            ['>' or '<', '=', .. ReadOnlySpan<char> limit] => Of(limit, side: 0),
            ['≥' or '≤' or '≧' or '≦', .. ReadOnlySpan<char> limit] => Of(limit, side: 0),
            ['>' or '＞', .. ReadOnlySpan<char> limit] => Of(limit, side: 1),
            ['<' or '＜', .. ReadOnlySpan<char> limit] => Of(limit, side: -1),
            [.. ReadOnlySpan<char> limit, '+'] => Of(limit, side: 0),
            _ => null,
        };

    /// <summary>The nearest value that the cell allows, so that &gt;960 meets the condition x &gt; 960.</summary>
    public CellValue Beyond(CellValue limit) => new(Beyond(limit.Point), Beyond(limit.Comma));

    private static CensoredValue Of(ReadOnlySpan<char> limit, int side) => new(limit.Trim().ToString(), side);

    private double Beyond(double limit) =>
        Side switch
        {
            > 0 => Math.BitIncrement(limit),
            < 0 => Math.BitDecrement(limit),
            _ => limit,
        };
}
