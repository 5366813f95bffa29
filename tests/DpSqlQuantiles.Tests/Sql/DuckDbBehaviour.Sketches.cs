using Dapper;
using DpAggregate;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>Making sketches in DuckDB, and reading them.</summary>
public abstract partial class DuckDbBehaviour
{
    private static readonly string[] SketchQueries = [.. SketchChecks.All];

    public static TheoryData<int> SketchQueryNumbers => [.. Enumerable.Range(0, SketchQueries.Length)];

    [Theory]
    [MemberData(nameof(SketchQueryNumbers))]
    public void SketchesAgreeWithExactSql(int query) =>
        Assert.True(Db.ExecuteScalar<long>(SketchQueries[query]) == 0, SketchQueries[query]);

    [Fact]
    public void SmallCellsArePooledAndTheResultIsSorted()
    {
        // Four large cells, 300 cells of one row in the department b, and 300 departments of one row.
        Release(
            "dp_sketches(x, (department, team), 10.0, 'other=rest')",
            """
            (SELECT range AS x, ['b', 'a', NULL, 'rest'][range % 4 + 1] AS department, 'big' AS team FROM range(4000)
             UNION ALL SELECT range, 'b', 'secret ' || range FROM range(300)
             UNION ALL SELECT range, 'secret ' || range, 'big' FROM range(300))
            """
        );
        (string Keys, int Pooled, double Rows)[] cells =
        [
            .. Db.Query<(string, int, double)>(
                "SELECT concat(keys[1], '/', keys[2]), pooled, list_sum(sketch.counts) FROM released"
            ),
        ];
        Assert.Equal(
            [("a/big", 0), ("b/big", 0), ("b/rest", 1), ("rest/big", 0), ("/big", 0), ("rest/rest", 2)],
            cells.Select(cell => (cell.Keys, cell.Pooled))
        );
        Assert.All(cells, cell => Assert.Equal(cell.Pooled > 0 ? 300 : 1000, cell.Rows, 100.0));
    }

    [Theory]
    [InlineData("range(0)", "range")]
    [InlineData("range(1)", "range")]
    [InlineData("range(5000)", "NULL::DOUBLE")]
    public void ATableThatIsTooSmallLooksLikeAnEmptyOne(string table, string value) =>
        Assert.True(Db.ExecuteScalar<bool>($"SELECT dp_sketches({value}, range % 2, 1.0) IS NULL FROM {table}"));

    [Theory]
    [InlineData("dp_sketches(if(range < 2, NULL, range), least(range, 2), 1.0, 'delta=0')")]
    [InlineData("dp_sketches_per_user(range, least(range, 2), if(range < 2, NULL, 1), 1.0, 'delta=0')")]
    public void APublicCellIsReleasedEvenIfAllItsRowsAreSkipped(string call) =>
        Assert.Equal(3, Db.ExecuteScalar<long>($"SELECT len({call}) FROM range(100)"));

    [Theory]
    [InlineData("range % 1000")]
    [InlineData("'a rather long prefix to every id ' || range % 1000")]
    public void APersonIsLimitedOverAllCellsAndThreads(string id)
    {
        // Each of 1,000 people has 400 rows, which lie in all seven cells and in every thread's part.
        Db.Execute("SET threads = 4; CREATE TABLE t AS FROM range(400000)");
        Release($"dp_sketches_per_user(range, range % 7, {id}, 600, 'delta=0, max_rows=3')", "t");
        Assert.Equal(3000, Db.ExecuteScalar<double>("SELECT sketch_count(sketch).estimate FROM released"));
    }

    [Fact]
    public void ThreadsNumberTheirCellsApartAndStillAgree()
    {
        Db.Execute(
            "SET threads = 4; CREATE TABLE t AS SELECT range AS x, range // 1000 % 601 AS g FROM range(1202000)"
        );
        Release("dp_sketches(x, g, 200, 'delta=0')", "t");
        Assert.Equal(
            (601, 2000, 2000),
            Db.QuerySingle<(long, double, double)>(
                "SELECT count(*), min(list_sum(sketch.counts)), max(list_sum(sketch.counts)) FROM released"
            )
        );
    }

    [Fact]
    public void WeightsAreCappedAndBadOnesCountAsZero()
    {
        // The lower half of the values has the weight 1. In the upper half, one row in four has a weight, of 12.
        const string Weight = "if(range < 20000, 1, [1e300, NULL, 'NaN'::DOUBLE, -5][range % 4 + 1])";
        Release($"dp_sketches_weighted(range, range % 3, {Weight}, 10.0, 'max_weight=12')", "range(40000)");
        (double weight, double median) = Db.QuerySingle<(double, double)>(
            "SELECT sketch_count(sketch).estimate, sketch_quantiles(sketch, 'median')[1].estimate FROM released"
        );
        Assert.Equal(80_000, weight, 1500.0);
        Assert.Equal(26_667, median, 2000.0);
    }

    [Theory]
    [InlineData("range::SMALLINT", "DOUBLE", "2500", "3500")]
    [InlineData("(range / 100)::DECIMAL(9, 2)", "DOUBLE", "25", "35")]
    [InlineData("DATE '2000-01-01' + range::INT", "DATE", "2006-11-05", "2009-08-01")]
    [InlineData(
        "(TIMESTAMP '2024-01-01' + to_minutes(range))::TIMESTAMP_MS",
        "TIMESTAMP",
        "2024-01-02 17:40:00",
        "2024-01-03 10:20:00"
    )]
    [InlineData(
        "to_timestamp(60 * range)",
        "TIMESTAMP WITH TIME ZONE",
        "1970-01-02 17:40:00+00",
        "1970-01-03 10:20:00+00"
    )]
    [InlineData("TIME '08:00' + to_seconds(range)", "TIME", "08:41:40", "08:58:20")]
    [InlineData("to_minutes(range)", "INTERVAL", "2500 minutes", "3500 minutes")]
    public void ASketchKeepsItsTypeThroughParquetAndMerging(string value, string type, string below, string above)
    {
        using Scratch scratch = new();
        string path = scratch.PathOf("released.parquet");
        Release($"dp_sketches({value}, range % 2, 10.0)", "range(6000)");
        Db.Execute($"COPY released TO '{path}'");
        Db.Execute($"COPY (SELECT sketch_merge(sketch) AS sketch FROM '{path}') TO '{path}.merged' (FORMAT parquet)");
        string Read(string source) =>
            $"""
                SELECT typeof(median.estimate), median.estimate BETWEEN '{below}' AND '{above}', share, median::VARCHAR
                FROM (SELECT sketch_quantiles(sketch, 'median')[1] AS median,
                             sketch_share(sketch, '{above}'::{type}).estimate AS share FROM {source})
                """;
        (string Type, bool IsNear, double Share, string) read = Db.QuerySingle<(string, bool, double, string)>(
            Read("released")
        );
        Assert.Equal((type, true), (read.Type, read.IsNear));
        Assert.Equal(3500 / 6000.0, read.Share, 0.05);
        Assert.Equal(read, Db.QuerySingle<(string, bool, double, string)>(Read($"'{path}'")));
        Assert.Equal(read, Db.QuerySingle<(string, bool, double, string)>(Read($"read_parquet('{path}.merged')")));
    }

    [Fact]
    public void TheLibraryAndSqlReadEachOthersSketches()
    {
        Release("dp_sketches(range, [], 1.0)", "range(5000)");
        string json = Db.ExecuteScalar<string>("SELECT to_json(sketch)::VARCHAR FROM released")!;
        SketchEstimate expected = Sketch.Parse(json).Quantiles("0.9", confidence: 0.8)[0];
        foreach (string sketch in new[] { "sketch", $"'{Sketch.Parse(json).ToJson()}'" })
        {
            Assert.Equal(
                (0.9, expected.Estimate, expected.Low, expected.High),
                Db.QuerySingle<(double, double, double?, double?)>(
                    $"SELECT unnest(sketch_quantiles({sketch}, [0.9], 'confidence=0.8')[1]) FROM released"
                )
            );
        }
    }

    [Fact]
    public void MembersMayChangeTheirOrderAndTypesAsInADataFrame()
    {
        const string Changed = """
            {'about': sketch.about, 'counts': sketch.counts::INT[], 'edges': sketch.edges, 'envelope': [],
             'format': sketch.format::BIGINT, 'noise': sketch.noise}
            """;
        Release("dp_sketches(range, range % 2, 1.0)", "range(5000)");
        Assert.True(
            Db.ExecuteScalar<bool>(
                $"SELECT sketch_quantiles({Changed}, 'deciles') = sketch_quantiles(sketch, 'deciles') FROM released"
            )
        );
    }

    [Fact]
    public void EachGroupMayAskForTheShareOfAnotherValue()
    {
        Release("dp_sketches(range, range % 2, 10.0)", "range(10000)");
        Assert.All(
            Db.Query<(double X, double Share)>(
                """
                SELECT x::DOUBLE, sketch_share(sketch, x).estimate
                FROM released, range(1000, 9001, 2000) AS r(x) GROUP BY x
                """
            ),
            point => Assert.Equal(point.X / 10_000, point.Share, 0.05)
        );
    }

    [Theory]
    [InlineData("sketch_quantiles(if(false, sketch, NULL), 'median')")]
    [InlineData("sketch_count(sketch) FILTER (false)")]
    [InlineData("sketch_count(NULL).low")]
    [InlineData("sketch_share(sketch, NULL)")]
    [InlineData("(sketch_merge(sketch) FILTER (pooled > 5)).edges")]
    public void NoSketchGivesNull(string call)
    {
        Release("dp_sketches(range, 'a', 1.0)", "range(1000)");
        Assert.True(Db.ExecuteScalar<bool>($"SELECT {call} IS NULL FROM released"));
    }

    [Theory]
    [InlineData("dp_sketches(x, k, -1)", "dp_sketches: epsilon must be")]
    [InlineData("dp_sketches(x, k, -1) OVER ()", "epsilon must be")]
    [InlineData("dp_sketches(x, k, x)", "epsilon must be a constant")]
    [InlineData("dp_sketches(k, k, 1.0)", "value must be a number")]
    [InlineData("dp_sketches(x, k, 1.0, 'max_rows=2')", "dp_sketches_per_user(")]
    [InlineData("dp_sketches(x, k, 1.0, 'max_weight=2')", "dp_sketches_weighted(")]
    [InlineData("dp_sketches(x, [[k]], 1.0)", "each of the keys must be")]
    [InlineData("dp_sketches(x, (k, k::BLOB), 1.0)", "each of the keys must be")]
    [InlineData("dp_sketches(x, (k, k, k, k, k, k, k, k, k), 1.0)", "at most 8")]
    [InlineData("dp_sketches(x, [k, k][:1 + x % 2], 1.0)", "the same length")]
    [InlineData("dp_sketches(x, [k, k][:1 + (x > 987000 + 2047)::INT], 1.0)", "the same length")]
    [InlineData("dp_sketches(x, if(x % 2 = 0, [k], NULL), 1.0)", "the same length")]
    [InlineData("dp_sketches_per_user(x, k, [k], 1.0)", "user_id must be")]
    [InlineData("sketch_count(k)", "is no sketch")]
    [InlineData("sketch_count(x)", "is no sketch")]
    [InlineData("sketch_count([{'keys': [k], 'sketch': {'format': 1}}])", "Pass cell.sketch")]
    [InlineData("sketch_count({'edges': [x]})", "no member format")]
    [InlineData("sketch_count({'format': x})", "later format")]
    public void ABadCallOnSketchesIsNamedWithoutAnyData(string call, string message)
    {
        string error = ErrorOf(
            $"SELECT {call} FROM (SELECT 987000 + range AS x, 'Confidential' AS k FROM range(3000))"
        );
        Assert.Contains(message, error);
        Assert.DoesNotMatch("Confidential|98[0-9]{4}", error);
    }

    /// <summary>Makes the table released(keys, pooled, sketch).</summary>
    private void Release(string call, string table) =>
        Db.Execute($"CREATE OR REPLACE TABLE released AS SELECT c.* FROM (SELECT unnest({call}) AS c FROM {table})");
}
