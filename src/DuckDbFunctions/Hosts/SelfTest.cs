using DuckDbFunctions.Functions;

namespace DuckDbFunctions.Hosts;

/// <summary>
/// Checks, before any function is registered, that DuckDB calls an aggregate as this code expects. The C API does not
/// say whether a vector is flat, constant or a dictionary, and update assumes flat. So these queries make vectors of
/// each kind, add them up with <see cref="TestSum"/>, and compare that with DuckDB's own sum.
/// </summary>
internal static class SelfTest
{
    private const string Name = "test_sum";

    /// <summary>Few rows, so that taking a constant for a flat vector reads only a few bytes too many.</summary>
    private const string Setup = """
        CREATE TABLE t AS
        SELECT
            i,
            CASE WHEN i <> 7 THEN i * i * i END AS whole,
            {'member': 1000 * i} AS fields,
            [100000 * i, 1]::DOUBLE[] AS numbers,
            (7 * i * i)::DOUBLE AS number,
            repeat('x', i) AS letters,
            coalesce(whole, 0) + 1000 * i + 100000 * i + number + i AS total
        FROM range(1, 13) AS r(i)
        """;

    private static readonly Call Columns = new("whole", "fields", "numbers", "number", "letters", Total: "total");

    private static readonly Call Constants = new("5", "{'member': 70::BIGINT}", "[900.0]", "3000", "'ab'", "3977");

    private static readonly Call Sequence = Constants with { Whole = "i", Total = "i + 3972" };

    /// <summary>What each query checks, and the query.</summary>
    private static readonly (string Subject, string Query)[] Checks =
    [
        ("the states of a query without groups", Columns.Compare(from: "t")),
        ("the states of groups", Columns.Compare(from: "t GROUP BY i % 3")),
        ("constant arguments", Constants.Compare(from: "t GROUP BY i % 3")),
        ("the values of range()", Sequence.Compare(from: "range(1, 13) AS r(i)")),
        ("filtered rows", Columns.Compare(from: "t", clause: "FILTER (i % 3 <> 1)")),
        ("joined rows", Columns.Compare(from: "t JOIN (SELECT 12 - i // 2 AS i FROM t) USING (i) GROUP BY i % 2")),
        ("the states of a whole window", Columns.Compare(from: "t", clause: "OVER ()")),
        ("the states of a running window", Columns.Compare(from: "t", clause: "OVER (ROWS UNBOUNDED PRECEDING)")),
        ("the states of a moving window", Columns.Compare(from: "t", clause: "OVER (ORDER BY i ROWS 3 PRECEDING)")),
        ("the states of an ordered call", Columns.Compare(from: "t GROUP BY i % 2", order: "ORDER BY i DESC")),
    ];

    private static readonly Lock RunLock = new();

    /// <summary>Throws if a check fails.</summary>
    public static void Run(Host host)
    {
        lock (RunLock)
        {
            using SelfTestDatabase database = new();
            Binding binding = host.CreateBinding(TestSum.Overload, TestSum.Callbacks, testNoise: null);
            Registration.RegisterAggregates(database.Connection, Name, [binding]);
            HostVersion.Require(database.TryRun(Setup), "the SQL that it accepts");
            foreach ((string subject, string query) in Checks)
            {
                TestSum.Reset();
                HostVersion.Require(database.TryRun(query) && !TestSum.SawNonsense, $"how it passes {subject}");
            }

            // Each finalize of a real function spends epsilon.
            TestSum.Reset();
            bool ran = database.TryRun(Columns.Compare(from: "t", clause: "OVER ()"));
            HostVersion.Require(ran && TestSum.Finalized == 1, "how often it finalizes a whole window");
        }
    }

    /// <summary>The SQL of each argument of <see cref="TestSum"/>, and of what they add up to in one row.</summary>
    private sealed record Call(string Whole, string Fields, string Numbers, string Number, string Letters, string Total)
    {
        /// <summary>A query that fails unless both sums agree in every row of its result.</summary>
        public string Compare(string from, string clause = "", string order = "") =>
            $"""
                SELECT CASE WHEN bool_and(ours IS NOT DISTINCT FROM theirs) THEN 0 ELSE error('The sums differ.') END
                FROM (
                    SELECT
                        ({Name}({Whole}, {Fields}, {Numbers}, {Number}, {Letters} {order}) {clause})[1] AS ours,
                        sum({Total}) {clause} AS theirs
                    FROM {from}
                )
                """;
    }
}
