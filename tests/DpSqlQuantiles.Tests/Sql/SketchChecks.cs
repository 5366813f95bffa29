namespace DpSqlQuantiles.Tests.Sql;

/// <summary>
/// Queries on sketches that count what is wrong, and so must give 0. They are plain SQL, so that Node can run them on
/// DuckDB 1.4 too. At ε = 200 the noise in a count is 0 but for a chance below e^-50, so counts are compared exactly.
/// </summary>
internal static class SketchChecks
{
    private const string Exact = "200, 'delta=0'";

    /// <summary>More rows than one of DuckDB's vectors holds, in 3 × 6 cells of unequal size.</summary>
    private const string Rows = """
        (SELECT i, i % 3 AS g, 'team number ' || (i * i % 11) AS h, 1000 * (i % 3) + i % 97 AS x
         FROM range(9000) AS r(i))
        """;

    private const string Cells = $"""
        (SELECT c.keys[1]::INT AS g, c.keys[2] AS h, c.sketch
         FROM (SELECT unnest(dp_sketches(x, (g, h), {Exact})) AS c FROM {Rows}))
        """;

    /// <summary>For each type of key, values that are hard to write as text.</summary>
    private static readonly (string Type, string Values)[] Keys =
    [
        ("VARCHAR", "'', 'é😀', 'a' || chr(0) || 'b', 'a', 'NULL', '(other)', repeat('long ', 200)"),
        ("ENUM('low', 'high')", "'low', 'high'"),
        ("BOOLEAN", "true, false"),
        ("TINYINT", "-128, 0, 127"),
        ("USMALLINT", "0, 65535"),
        ("UBIGINT", "'18446744073709551615'"),
        ("HUGEINT", "'-170141183460469231731687303715884105727', '5'"),
        ("DECIMAL(4, 2)", "-0.05, 0, 12.5"),
        ("DECIMAL(3, 3)", "-0.05, 0, 0.125"),
        ("DECIMAL(38, 10)", "'-1234567890123456789012345678.0123456789', '1'"),
        ("FLOAT", "'0.1', '-2024', '16777216', '1e20', '1e-5', 'inf'"),
        ("DOUBLE", "'0', '2024', '0.1', '0.0001', '1.5e-5', '1e15', '1e16', '-1.25e300', '5e-324', 'nan', '-inf'"),
        ("UUID", "'00000000-0000-0000-0000-000000000001', 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6'"),
        ("DATE", "'2024-02-29', '0001-01-01', '0044-03-15 (BC)', '123456-12-31', 'infinity', '-infinity'"),
        ("TIME", "'00:00', '08:15:30.25', '24:00:00'"),
        ("TIMESTAMP", "'2024-02-29 12:30:45.000001', '1969-12-31 23:59:59.5', '0044-03-15 (BC) 12:00:00', 'infinity'"),
        ("TIMESTAMP_S", "'2024-02-29 12:30:45'"),
        ("TIMESTAMP_MS", "'2024-02-29 12:30:45.12'"),
        ("TIMESTAMP_NS", "'2024-02-29 12:30:45.123456789'"),
        ("TIMESTAMPTZ", "'2024-02-29 12:30:45+02'"),
        ("INTERVAL", "'0 days', '1 year 2 months 1 day', '-14 months -3 days -100 hours', '1.5 seconds'"),
    ];

    /// <summary>Each form of the argument keys, and the list of text that it stands for.</summary>
    private static readonly (string Keys, string Text)[] Forms =
    [
        ("h", "[h]"),
        ("[g::VARCHAR, h]", "[g::VARCHAR, h]"),
        ("(h, g, nullif(g, 1) > 0)", "[h, g::VARCHAR, (nullif(g, 1) > 0)::VARCHAR]"),
        ("{'team': h, 'kind': 'the same in every row'}", "[h, 'the same in every row']"),
        ("if(g = 0, NULL, {'team': h, 'g': g})", "if(g = 0, [NULL, NULL], [h, g::VARCHAR])"),
        ("array_value(g, i % 2)", "[g::VARCHAR, (i % 2)::VARCHAR]"),
        ("[7, g, i % 2, 9][2:3]", "[g::VARCHAR, (i % 2)::VARCHAR]"),
        ("['ab'[:g], 'ab'[g + 1:]]", "['ab'[:g], 'ab'[g + 1:]]"),
        ("['all', 'rows']", "['all', 'rows']"),
        ("(1, 'a')", "['1', 'a']"),
        ("[]", "[]::VARCHAR[]"),
        ("NULL", "[NULL::VARCHAR]"),
        ("(i // 3, nullif(i % 2, 0))", "[(i // 3)::VARCHAR, nullif(i % 2, 0)::VARCHAR]"),
    ];

    /// <summary>The ways to make sketches inside a larger query. Each gives the columns g and cells.</summary>
    private static readonly string[] Makings =
    [
        $"SELECT g, dp_sketches(x, h, {Exact}) AS cells FROM {Rows} GROUP BY g",
        $"SELECT g, dp_sketches(x, h, {Exact} ORDER BY i DESC) AS cells FROM {Rows} GROUP BY g",
        $"SELECT DISTINCT g, dp_sketches(x, h, {Exact}) OVER (PARTITION BY g) AS cells FROM {Rows}",
        $"SELECT g, dp_sketches_per_user(x, h, i, {Exact}) AS cells FROM {Rows} GROUP BY g",
        $"SELECT k AS g, (SELECT dp_sketches(x, h, {Exact}) FILTER (g = k) FROM {Rows}) AS cells FROM range(3) AS r(k)",
    ];

    private static readonly string[] Frames =
    [
        "()",
        "(PARTITION BY g)",
        "(ORDER BY g, h)",
        "(PARTITION BY g ORDER BY h ROWS 2 PRECEDING)",
        "(ORDER BY h, g ROWS BETWEEN 1 PRECEDING AND 17 FOLLOWING EXCLUDE CURRENT ROW)",
    ];

    public static IEnumerable<string> All =>
        [
            .. Keys.Select(key => KeysAreTheirCastToText(key.Type, key.Values)),
            .. Forms.Select(form => EachCellHasItsOwnRows(form.Keys, form.Text)),
            .. Makings.Select(EachGroupGetsItsOwnTable),
            .. Frames.Select(AWindowAddsUpItsFrame),
            EveryTotalIsRight("CUBE (g, h)"),
            EveryTotalIsRight("ROLLUP (h, g)"),
            AMovingWindowOfTablesLeavesItsPartsWhole(),
        ];

    private static string Differences(string ours, string exact) =>
        $"""
            SELECT count(*) FROM (
                WITH ours AS MATERIALIZED ({ours}), exact AS MATERIALIZED ({exact})
                (FROM ours EXCEPT ALL FROM exact) UNION ALL (FROM exact EXCEPT ALL FROM ours)
            )
            """;

    private static string KeysAreTheirCastToText(string type, string values)
    {
        string keys = $"(SELECT k::{type} AS k FROM unnest([{values}, NULL]) AS u(k))";
        string text = type == "TIMESTAMPTZ" ? "make_timestamp(epoch_us(k))::VARCHAR || '+00'" : "k::VARCHAR";
        return Differences(
            $"SELECT c.keys[1] FROM (SELECT unnest(dp_sketches(1, k, {Exact})) AS c FROM {keys})",
            $"SELECT {text} FROM {keys}"
        );
    }

    private static string EachCellHasItsOwnRows(string keys, string text) =>
        Differences(
            $"""
            SELECT c.keys, sketch_count(c.sketch).estimate
            FROM (SELECT unnest(dp_sketches(x, {keys}, {Exact})) AS c FROM {Rows}) GROUP BY ALL
            """,
            $"SELECT {text}, count(*) FROM {Rows} GROUP BY ALL"
        );

    private static string EachGroupGetsItsOwnTable(string making) =>
        Differences(
            $"""
            SELECT g, c.keys[1], sketch_count(c.sketch).estimate
            FROM (SELECT g, unnest(cells) AS c FROM ({making})) GROUP BY ALL
            """,
            $"SELECT g, h, count(*) FROM {Rows} GROUP BY ALL"
        );

    private static string AWindowAddsUpItsFrame(string frame) =>
        Differences(
            $"SELECT g, h, (sketch_count(sketch) OVER {frame}).estimate FROM {Cells}",
            $"SELECT g, h, sum(count(*)) OVER {frame} FROM {Rows} GROUP BY g, h"
        );

    /// <summary>The values lie in three clusters, and the quantile 0.4 of any total is well inside one.</summary>
    private static string EveryTotalIsRight(string grouping) =>
        Differences(
            $"""
            SELECT g, h, sketch_count(sketch).estimate, round(sketch_quantiles(sketch, [0.4])[1].estimate / 1000),
                round(3 * sketch_share(sketch, 500).estimate)
            FROM {Cells} GROUP BY {grouping}
            """,
            $"""
            SELECT g, h, count(*), quantile_disc(x, 0.4) // 1000, round(3 * avg((x <= 500)::INT))
            FROM {Rows} GROUP BY {grouping}
            """
        );

    /// <summary>DuckDB combines each of its partial states into many frames.</summary>
    private static string AMovingWindowOfTablesLeavesItsPartsWhole()
    {
        const string Frame = "OVER (ORDER BY i ROWS 40 PRECEDING)";
        const string Few = "range(80) AS r(i)";
        return Differences(
            $"""
            SELECT i, sketch_count(c.sketch).estimate
            FROM (SELECT i, unnest(cells) AS c
                  FROM (SELECT i, dp_sketches_per_user(i, i % 2, i // 3, {Exact}) {Frame} AS cells FROM {Few}))
            GROUP BY i
            """,
            $"SELECT i, count(DISTINCT i // 3) {Frame} FROM {Few}"
        );
    }
}
