namespace DpSqlQuantiles.Tests.Sql;

/// <summary>
/// The list of docs/draws.md: which windows draw once for a partition. Each form is what follows the
/// function's name.
/// </summary>
internal static class WindowForms
{
    private const string Arguments = "x, 0.1, 'delta=0, lower=0, upper=1'";
    private const string Unbounded = "BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING";

    public static readonly string[] DrawnOnce =
    [
        $"({Arguments}) OVER ()",
        $"({Arguments}) OVER (PARTITION BY g)",
        $"({Arguments}) FILTER (i > 3) OVER (PARTITION BY g)",
        $"({Arguments} ORDER BY i) OVER (PARTITION BY g)",
        $"({Arguments}) OVER (PARTITION BY g ORDER BY i ROWS {Unbounded})",
        $"({Arguments}) OVER (PARTITION BY g ORDER BY i RANGE {Unbounded})",
        $"({Arguments}) OVER (PARTITION BY g ORDER BY i GROUPS {Unbounded})",
        $"({Arguments}) OVER (ROWS {Unbounded} EXCLUDE NO OTHERS)",
        $"({Arguments}) OVER (RANGE UNBOUNDED PRECEDING)",
        $"({Arguments}) OVER (RANGE BETWEEN CURRENT ROW AND CURRENT ROW)",
        $"({Arguments}) OVER (PARTITION BY g RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)",
    ];

    public static readonly string[] DrawnForEachRow =
    [
        $"(DISTINCT {Arguments}) OVER ()",
        $"({Arguments}) OVER (PARTITION BY g ORDER BY g)",
        $"({Arguments}) OVER (ORDER BY i // 1000)",
        $"({Arguments}) OVER (GROUPS UNBOUNDED PRECEDING)",
        $"({Arguments}) OVER (ROWS BETWEEN 1000 PRECEDING AND 1000 FOLLOWING)",
        $"({Arguments}) OVER (ROWS {Unbounded} EXCLUDE CURRENT ROW)",
    ];

    /// <summary>A query for the most different estimates that the rows of one partition get.</summary>
    public static string CountDraws(string form) =>
        $"""
            SELECT max(draws) FROM (
                SELECT count(DISTINCT m) AS draws
                FROM (SELECT g, dp_median{form} AS m FROM (SELECT i, i % 2 AS g, i / 200 AS x FROM range(200) AS r(i)))
                GROUP BY g
            )
            """;
}
