using DpSqlQuantiles.Cli.Statements;
using DpSqlQuantiles.Tests.Sql;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Cli;

/// <summary>The warnings of <c>dpq query</c> on calls that spend or show more than they seem to.</summary>
public sealed class QueryWarningTests : IDisposable
{
    private const string EachRow = "draws anew for each row";
    private const string Filter = "with FILTER";
    private const string Where = "passes the WHERE";
    private const string Keys = "its key is not protected";
    private const string Person = "each group is one person";
    private const string Pure = "dp_median(x, 1, 'delta=0')";
    private const string Named = "ignores the name";
    private const string Descending = "ignores ORDER BY";

    private readonly DuckDBConnection db = new("Data Source=:memory:");

    public QueryWarningTests() => db.Open();

    public void Dispose() => db.Dispose();

    [Fact]
    public void ExactlyTheWindowsThatDrawForEachRowAreNamed()
    {
        Assert.All(WindowForms.DrawnOnce, form => Assert.DoesNotContain(EachRow, Warnings(form)));
        Assert.All(WindowForms.DrawnForEachRow, form => Assert.Contains(EachRow, Warnings(form)));

        string Warnings(string form) => string.Concat(For(WindowForms.CountDraws(form)));
    }

    [Theory]
    [InlineData("SELECT dp_median(x, 1) OVER (ORDER BY i ROWS 5 PRECEDING) FROM t", EachRow)]
    [InlineData("SELECT dp_median(x, 1) OVER w FROM t WINDOW v AS (), w AS (ORDER BY g)", EachRow)]
    [InlineData("SELECT dp_median(x, 1) OVER (\"a w\") FROM t WINDOW \"a w\" AS (ORDER BY g)", EachRow)]
    [InlineData("CREATE TABLE r AS SELECT DP_MEDIAN(DISTINCT x, 1) /* ) */ over () FROM t", EachRow)]
    [InlineData("SELECT 1; INSERT INTO r SELECT dp_median(x, 1, 'delta=0') FILTER (s = ')') FROM t", Filter)]
    [InlineData("SELECT dp_median(x, 1, 'lower=0,' || ' Delta = 0.0') FILTER (WHERE a) OVER () FROM t", Filter)]
    [InlineData("COPY (SELECT x.dp_median(lower := 500) FROM t) TO 'r.csv'", Named)]
    [InlineData("PIVOT t ON g USING \"dp_quantiles\"(x, epsilon => 0.5, q => 1)", Named)]
    [InlineData("SELECT dp_quantiles_interval(x, '0.5', 1) OVER (ORDER BY g) FROM t", EachRow)]
    [InlineData("SELECT dp_quantiles_interval(x, '0.5', confidence := 0.9) FROM t", Named)]
    [InlineData("CREATE MACRO m(x) AS dp_quantile(x, 0.1, 1 ORDER BY x DESC)", Descending)]
    [InlineData("SELECT $$'$$, E'\\'', dp_quantiles(x, [0.1], 1 ORDER BY x DESC) OVER () FROM t", Descending)]
    [InlineData($"SELECT g, {Pure} FROM t GROUP BY g", Keys)]
    [InlineData($"COPY (FROM t SELECT lower(g), {Pure} GROUP BY ALL) TO 'r.csv' (HEADER)", Keys)]
    [InlineData($"INSERT INTO r SELECT g, {Pure} FROM t GROUP BY 1 ON CONFLICT DO NOTHING RETURNING *", Keys)]
    [InlineData($"SELECT DISTINCT g, {Pure} OVER (PARTITION BY g) FROM t", Keys)]
    [InlineData($"CREATE TABLE r AS PIVOT t ON g USING {Pure}", Keys)]
    [InlineData($"SELECT g, {Pure} FROM range(3) r(g) LEFT JOIN t USING (g) WHERE age > 90 GROUP BY g", Keys)]
    [InlineData($"SELECT g, {Pure} FROM t LEFT JOIN range(3) r(g) USING (g) GROUP BY g", "every key in 't'")]
    [InlineData("SELECT unnest(dp_sketches(x, [g, h], 1, 'delta=0')) FROM t", Keys)]
    [InlineData($"SELECT {Pure} FROM t WHERE name = 'Ann'", Where)]
    [InlineData($"CREATE VIEW v(m) AS WITH t AS (FROM t WHERE a) SELECT {Pure} FROM (FROM t)", Where)]
    [InlineData($"SET VARIABLE m = (SELECT {Pure} FROM t JOIN u USING (id))", Where)]
    [InlineData("SELECT dp_sketches(x, [], 1, 'delta=0') FROM t WHERE a", Where)]
    [InlineData("SELECT g, dp_median(x, 1) FROM t GROUP BY ROLLUP (g)", "2 times epsilon")]
    [InlineData("CREATE TABLE r AS (SELECT dp_median(x, 1) FROM t GROUP BY CUBE (g, h))", "4 times epsilon")]
    [InlineData("SELECT dp_sketches(x, [a], 1) FROM t GROUP BY GROUPING SETS (g, h, ())", "3 times epsilon")]
    [InlineData("SELECT dp_sketches_weighted(x, [g], w, 1) OVER (ORDER BY i) FROM t", EachRow)]
    [InlineData("SELECT t.id, dp_quantiles_per_user(x, ID, '0.5', 1) FROM t GROUP BY 1", Person)]
    [InlineData("SELECT dp_sketches_per_user(x, [g, id], id, 1) FROM t", Person)]
    [InlineData("SELECT sketch_quantiles(s, '0.5', confidence := 0.9) FROM r", Named)]
    public void AMisleadingCallIsFoundInAnyStatement(string sql, string warning) =>
        Assert.Contains(warning, Assert.Single(For(sql)));

    [Theory]
    [InlineData("SELECT dp_median(x, 1), sum(x) OVER (ORDER BY i), round(x, digits := 1) FROM t ORDER BY 1 DESC")]
    [InlineData("SELECT dp_median(x, 1) OVER w FROM t WINDOW v AS (ORDER BY g), w AS (PARTITION BY g)")]
    [InlineData("SELECT dp_median(x, 1, 'delta=0.001') FILTER (a), dp_median(x, 1, 'delta=0') FROM t")]
    [InlineData("SELECT dp_median(x, 1, 'delta=0.1e-9') FILTER (a), dp_median(x, 1 ORDER BY x DESC) FROM t")]
    [InlineData("SELECT dp_median(struct_pack(a := x).a, 1) FROM t")]
    [InlineData("SELECT 'dp_median(x, a := 1)', $a$dp_median(x, a := 1)$a$ AS \"dp_median(x, a := 1)\"")]
    [InlineData("SELECT 1 /* /* */ dp_median(x, a := 1) */ -- dp_median(x, a := 1)")]
    [InlineData("SELECT dp_median(x, a := ) FROM t; SELECT dp_median((x")]
    [InlineData($"SELECT g, {Pure} FROM (VALUES ('a'), ('b')) v(g) LEFT JOIN (FROM t WHERE a) USING (g) GROUP BY g")]
    [InlineData($"WITH v AS (SELECT unnest([1, 2]) AS g) SELECT g, {Pure} FROM t RIGHT JOIN v USING (g) GROUP BY ALL")]
    [InlineData($"SELECT 'all', {Pure} FROM t GROUP BY ALL UNION ALL SELECT g, 1 FROM u WHERE a GROUP BY ROLLUP (g)")]
    [InlineData($"SELECT * FROM (SELECT {Pure} AS m FROM t HAVING m > 0) WHERE m < 9; SELECT 1 FROM t WHERE a")]
    [InlineData("SELECT g, dp_median(x, 1) FROM t WHERE a GROUP BY g")]
    [InlineData("SELECT g, dp_quantiles_per_user(x, id, '0.5', 1) FROM t GROUP BY g")]
    [InlineData("SELECT dp_quantiles_plan(n, '0.5', 1, 'delta=0') FROM t WHERE a GROUP BY ROLLUP (n)")]
    [InlineData("SELECT sketch_quantiles(s, '0.5'), sketch_count(s) OVER (ORDER BY g) FROM r GROUP BY ROLLUP (g, s)")]
    [InlineData(
        "SELECT sketch_count(s) FROM (SELECT dp_sketches(x, [g], 1 ORDER BY x DESC) s FROM t) GROUP BY CUBE (g)"
    )]
    public void AnythingElseBringsNoWarning(string sql) => Assert.Empty(For(sql));

    [Fact]
    public void ALongExpressionIsStillRead()
    {
        string sum = string.Join(" + ", Enumerable.Repeat("x", 300));
        Assert.Contains(Named, Assert.Single(For($"SELECT dp_median({sum}, lower := 1) FROM t")));
    }

    [Fact]
    public void TheWarningGoesToStandardErrorAndTheQueryRuns()
    {
        Outcome outcome = Programs
            .Dpq("query", "--format", "csv", "SELECT dp_median(7, lower := 500) AS m FROM range(2000)")
            .Succeeded();
        Assert.Equal("m\n7\n", outcome.Output);
        Assert.StartsWith("warning: DuckDB ignores the name in 'lower := ...'", outcome.Error);
    }

    [Theory]
    [InlineData(false, "SELECT g, dp_median(x, 1) FROM t WHERE g < 2 GROUP BY ROLLUP (g)")]
    [InlineData(false, "SELECT g + 1, dp_median(x, 1) AS m, NULL FROM t WHERE g < 2 GROUP BY ROLLUP (g + 1)")]
    [InlineData(false, "SELECT g, unnest(dp_quantiles_report(x, '0.5', 1)) FROM t WHERE g < 2 GROUP BY ROLLUP (g)")]
    [InlineData(false, "SELECT NULL, dp_quantiles_plan(9, '0.5', 1)")]
    [InlineData(true, "SELECT g, dp_median(x, 1) FROM t GROUP BY ROLLUP (g)")]
    [InlineData(true, "SELECT g, unnest(dp_quantiles_report(x, '0.5', 1)) FROM t GROUP BY g")]
    [InlineData(true, "CREATE TABLE r AS SELECT g, dp_median(x, 1) AS m FROM t GROUP BY g; FROM r")]
    [InlineData(true, "SELECT g, round(m) AS rounded FROM (SELECT g, dp_median(x, 1) AS m FROM t GROUP BY g)")]
    public void OnlyANullEstimateBringsTheHintOnWithheldGroups(bool isHinted, string query)
    {
        const string TwoLargeGroupsAndOneRow = "CREATE TABLE t AS SELECT range // 500 AS g, 7 AS x FROM range(1001)";
        string error = Programs.Dpq("query", $"{TwoLargeGroupsAndOneRow}; {query}").Succeeded().Error;
        Assert.Equal(isHinted, error.Contains("was withheld", StringComparison.Ordinal));
        Assert.Equal(
            isHinted,
            error.Contains("delta far below one over the number of people", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void AQueryWithZeroDeltaIsNotAdvisedToUseIt()
    {
        string error = Programs.Dpq("query", $"SELECT {Pure} FROM range(9) t(x) WHERE x > 9").Succeeded().Error;
        Assert.DoesNotContain("delta", error[error.IndexOf("hint: NULL", StringComparison.Ordinal)..]);
    }

    private string[] For(string sql) => CallWarnings.For(new CallFinder(sql, db).Calls());
}
