using System.Data.Common;
using Dapper;
using DuckDB.NET.Data;
using DuckDbFunctions.Version1Hooks;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>What only DuckDB has: its types, and the many ways in which it calls an aggregate.</summary>
public abstract partial class DuckDbBehaviour : Behaviour
{
    private const string Rows = "(SELECT i, i % 4 AS g, (i % 4) * 1000.0::DOUBLE AS x FROM range(12000) AS r(i))";

    [Theory]
    [InlineData("i::TINYINT", 100)]
    [InlineData("i::INTEGER", 5000)]
    [InlineData("i::UBIGINT", 5000)]
    [InlineData("i::HUGEINT", 5000)]
    [InlineData("i::UHUGEINT", 5000)]
    public void AnIntegerColumnGivesWholeDoubles(string value, int distinct)
    {
        double[] estimates = Db.QuerySingle<double[]>(
            $"SELECT dp_quantiles({value}, [0.25, 0.5], 1.0) FROM (SELECT range % {distinct} AS i FROM range(10000))"
        );
        Assert.All(estimates, estimate => Assert.True(double.IsInteger(estimate)));
        Assert.Equal(distinct / 2.0, estimates[1], distinct / 20.0);
    }

    [Theory]
    [InlineData("2.5::FLOAT", "DOUBLE", "2.5")]
    [InlineData("19.99::DECIMAL(9, 2)", "DOUBLE", "19.99")]
    [InlineData("DATE '1969-07-20'", "DATE", "1969-07-20")]
    [InlineData("TIMESTAMP '2024-02-29 12:30:45.5'", "TIMESTAMP", "2024-02-29 12:30:45.5")]
    [InlineData("TIMESTAMP_MS '2024-02-29 12:30:45'", "TIMESTAMP", "2024-02-29 12:30:45")]
    [InlineData("TIMESTAMPTZ '2024-02-29 12:30:45+02'", "TIMESTAMP WITH TIME ZONE", "2024-02-29 10:30:45+00")]
    [InlineData("'infinity'::DATE", "DATE", "9999-12-31")]
    [InlineData("TIME '08:15:30.25'", "TIME", "08:15:30.25")]
    [InlineData("INTERVAL '1:23:45'", "INTERVAL", "1:23:45")]
    [InlineData("-INTERVAL '2 days 3 hours'", "INTERVAL", "-2 days -3 hours")]
    [InlineData("INTERVAL '1 year 1 month'", "INTERVAL", "390 days")]
    [InlineData("-19.99::DECIMAL(30, 2)", "DOUBLE", "-19.99")]
    public void OtherTypesKeepTheirValue(string value, string type, string expected) =>
        Assert.Equal(
            (type, true),
            Db.QuerySingle<(string, bool)>(
                $"""
                SELECT typeof(m), m = '{expected}' AND q[2] = m
                FROM (SELECT dp_median({value}, 1.0) AS m, dp_quantiles({value}, 'quartiles', 1.0) AS q
                FROM range(5000))
                """
            )
        );

    [Fact]
    public void DateBoundsAreIsoDates() =>
        Assert.Equal(
            [new DateOnly(2020, 3, 1), new DateOnly(2020, 9, 1)],
            Db.ExecuteScalar<List<DateOnly>>(
                """
                SELECT dp_quantiles(DATE '2020-01-01' + (range % 366)::INT, [0.05, 0.9], 1.0,
                'lower=2020-03-01, upper=2020-09-01')
                FROM range(50000)
                """
            )
        );

    [Theory]
    [InlineData("to_seconds(i)", "lower=10 minutes, upper=1:30:00, step=5 minutes", "00:10:00 00:50:00 01:30:00")]
    [InlineData("to_seconds(i)", "lower=''10 min'', upper=5400, step=300", "00:10:00 00:50:00 01:30:00")]
    [InlineData("TIME '08:00' + to_seconds(i)", "lower=08:10, upper=09:30, step=10m", "08:10:00 08:50:00 09:30:00")]
    public void TimesTakeBoundsAndAStepInTheirOwnWords(string value, string options, string expected) =>
        Assert.Equal(
            expected,
            Db.ExecuteScalar<string>(
                $"""
                SELECT array_to_string(dp_quantiles({value}, [0.02, 0.5, 0.98], 5.0, '{options}'), ' ')
                FROM range(6000) AS r(i)
                """
            )
        );

    [Theory]
    [InlineData(4, 0)]
    [InlineData(4, 1)]
    [InlineData(9, 2)]
    [InlineData(18, 3)]
    [InlineData(38, 4)]
    public void ADecimalsEstimatesHaveAtMostItsDecimals(int precision, int scale)
    {
        double[] estimates = Db.QuerySingle<double[]>(
            $"SELECT dp_quantiles((range / 7)::DECIMAL({precision}, {scale}), 'deciles', 1.0) FROM range(6000)"
        );
        Assert.All(estimates, estimate => Assert.Equal(Math.Round(estimate, scale), estimate));
        Assert.Equal(3000 / 7.0, estimates[4], 100.0);
    }

    [Theory]
    [InlineData("x::VARCHAR")]
    [InlineData("x > 0")]
    [InlineData("[x]")]
    public void AValueOfAnotherTypeIsRefused(string value) =>
        Assert.Contains("value must be a number", ErrorOf($"SELECT dp_median({value}, 1.0) FROM {Rows}"));

    [Theory]
    [InlineData("'NaN'")]
    [InlineData("'inf', '-inf', 'NaN'")]
    [InlineData("'1e308', '-1.7976931348623157e308'")]
    [InlineData("'5e-324', '-0.0', '0'")]
    public void NoValueCausesAnErrorOrAnEstimateThatIsNotFinite(string values)
    {
        double[] estimates = Db.QuerySingle<double[]>(
            $"""
            SELECT dp_quantiles(x::DOUBLE, [0, 0.3, 0.7, 1], 1.0, 'delta=0')
            FROM range(3000), unnest([{values}]) AS u(x)
            """
        );
        Assert.All(estimates, estimate => Assert.True(double.IsFinite(estimate)));
        Assert.Equal(estimates.Order(), estimates);
    }

    [Theory]
    [InlineData("'0.5', 'NaN'::DOUBLE", "epsilon must be")]
    [InlineData("[0.5, NULL], 1.0", "quantiles: entry 2")]
    [InlineData("[]::DOUBLE[], 1.0", "at least 1")]
    [InlineData("[i / 1e6], 1.0", "quantiles must be a constant")]
    [InlineData("repeat('0.5,', 100000), 1.0", "250,000 characters")]
    [InlineData("'0.5', 1.0, NULL", "options: must be text")]
    public void BadListsAndLengthsAreRefused(string arguments, string message) =>
        Assert.Contains(message, ErrorOf($"SELECT dp_quantiles(x, {arguments}) FROM {Rows}"));

    [Theory]
    [InlineData("SELECT dp_median(x, -1) OVER () FROM {0}", "epsilon must be")]
    [InlineData("SELECT dp_median(x, -1 ORDER BY i) FROM {0} GROUP BY g", "epsilon must be")]
    [InlineData("SELECT dp_median(x, -1) OVER (ORDER BY i ROWS 40 PRECEDING) FROM {0}", "epsilon must be")]
    [InlineData("SELECT dp_median(DISTINCT x, -1) OVER () FROM {0}", "epsilon must be")]
    [InlineData("SELECT dp_median(x, 1 + i // 11000) OVER () FROM {0}", "epsilon must be a constant")]
    [InlineData("SELECT dp_median(x, 1.0) EXPORT_STATE FROM {0}", "export")]
    public void AnErrorInAnyShapeOfQueryReachesTheUser(string query, string message) =>
        Assert.Contains(
            message,
            ErrorOf(query.Replace("{0}", Rows, StringComparison.Ordinal)),
            StringComparison.OrdinalIgnoreCase
        );

    [Theory]
    [InlineData("SELECT dp_median(x, 1.0) FILTER (g = 2) FROM {0}", "2000")]
    [InlineData("SELECT dp_median(DISTINCT x, 1.0) FROM {0}", "")]
    [InlineData("SELECT dp_median(DISTINCT least(i, 2000), 1.0, 'step=1000') FROM {0}", "1000")]
    [InlineData(
        "SELECT dp_quantile(x, 0.6, 1.0) FROM {0} GROUP BY ROLLUP (g) ORDER BY g NULLS LAST",
        "0 1000 2000 3000 2000"
    )]
    [InlineData("SELECT dp_quantile(x, 0.6, 1.0 ORDER BY i DESC) FROM {0}", "2000")]
    [InlineData("SELECT dp_median(x, 1.0 ORDER BY i) FROM {0} GROUP BY g ORDER BY g", "0 1000 2000 3000")]
    [InlineData("SELECT DISTINCT dp_quantile(x, 0.6, 1.0) OVER () FROM {0}", "2000")]
    [InlineData("SELECT DISTINCT dp_median(x, 1.0) OVER (PARTITION BY g) FROM {0} ORDER BY 1", "0 1000 2000 3000")]
    [InlineData(
        """
            SET disabled_optimizers = 'window_self_join';
            SELECT DISTINCT dp_median(x, 1.0) OVER (PARTITION BY g) FROM {0} ORDER BY 1
            """,
        "0 1000 2000 3000"
    )]
    [InlineData(
        """
            SELECT DISTINCT dp_quantile(x, 0.6, 1.0)
            OVER (ORDER BY i ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
            FROM {0}
            """,
        "2000"
    )]
    [InlineData(
        """
            SELECT dp_median(x, 1.0) OVER (ORDER BY g, i ROWS 1500 PRECEDING)
            FROM {0} QUALIFY i IN (0, 11997, 11999) ORDER BY i
            """,
        " 1000 3000"
    )]
    [InlineData("SELECT DISTINCT dp_quantiles_per_user(x, i, '0.6', 1.0) OVER ()[1] FROM {0}", "2000")]
    public void EveryShapeOfQueryGivesTheRightResult(string query, string expected) =>
        Assert.Equal(
            expected,
            string.Join(' ', Db.Query<double?>(query.Replace("{0}", Rows, StringComparison.Ordinal)))
        );

    [Fact]
    public async Task AnInterruptStopsAQueryThatWouldNotEnd()
    {
        using DbCommand command = Db.CreateCommand();
        command.CommandText = "SELECT dp_median(range, 1.0) FILTER (range % 10000 = 0) FROM range(1000000000000)";
        await AssertInterrupted(command);
    }

    [Fact]
    [Trait(Duck.Version, Duck.OnlyOne)]
    public async Task AnInterruptStopsAFinalizeThatWouldTakeMinutes()
    {
        using DbCommand command = Db.CreateCommand();
        command.CommandText = """
            SELECT dp_median(range, 1.0, 'mechanism=histogram, bins=1000000, lower=0, upper=1, delta=0')
            FROM range(2000) GROUP BY range
            """;
        Assert.SkipUnless(BindHook.IsAvailable, "Only on x64 can a call see an interrupt.");
        await AssertInterrupted(command);
    }

    [Fact]
    public void AHundredThousandGroupsKeepTheirOwnRows() =>
        Assert.Equal(
            100_000,
            Db.ExecuteScalar<int>(
                """
                SET threads = 8;
                SELECT count(*) FILTER (m = g)
                FROM (SELECT range % 100000 AS g, dp_median(range % 100000, 100.0) AS m
                FROM range(1200000) GROUP BY g)
                """
            )
        );

    [Fact]
    public void GroupsKeepTheirRowsWhenDuckDbMovesThemToDisk()
    {
        using Scratch scratch = new();
        Db.Execute($"SET threads = 2; SET memory_limit = '80MB'; SET temp_directory = '{scratch.PathOf("spill")}'");
        Assert.Equal(
            (1_000_000, 1000),
            Db.QuerySingle<(long, long)>(
                """
                SELECT count(*), count(*) FILTER (m = g % 7)
                FROM (SELECT g, dp_median(g % 7, 200.0) FILTER (g % 1000 = 0) AS m
                      FROM (SELECT range % 1000000 AS g FROM range(6000000)) GROUP BY g)
                """
            )
        );
    }

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public void FilesAreSources(string format)
    {
        using Scratch scratch = new();
        string path = scratch.PathOf($"rows.{format}");
        Db.Execute($"COPY {Rows} TO '{path}'");
        Assert.Equal(2000, Db.ExecuteScalar<double>($"SELECT dp_quantile(x, 0.6, 1.0) FROM '{path}'"));
    }

    [Theory]
    [InlineData("i")]
    [InlineData("i::SMALLINT")]
    [InlineData("i / 3")]
    [InlineData("i::DECIMAL(30, 2)")]
    [InlineData("'a rather long prefix to every id ' || i")]
    [InlineData("md5(i::VARCHAR)::UUID")]
    [InlineData("i::VARCHAR::BLOB")]
    [InlineData("DATE '2000-01-01' + i::INT")]
    public void AnIdOfAnyOrdinaryTypeNamesOnePerson(string id)
    {
        // Each of 3,000 people has one row, but the first has 3,000 more.
        const string People = "(SELECT greatest(0, range - 3000) AS i FROM range(6000))";
        Assert.Equal(
            1500,
            Db.QuerySingle<double[]>($"SELECT dp_quantiles_per_user(i, {id}, '0.5', 1.0) FROM {People}")[0],
            300.0
        );
    }

    [Fact]
    public void AReadOnlyFileServesConcurrentConnectionsAndIsNotChanged()
    {
        using Scratch scratch = new();
        string path = scratch.PathOf("rows.duckdb");
        using (DuckDBConnection writer = Open(path))
        {
            writer.Execute($"CREATE TABLE t AS FROM {Rows}");
        }

        byte[] before = File.ReadAllBytes(path);
        Parallel.For(0, 8, client =>
        {
            using DuckDBConnection reader = Open($"{path};access_mode=READ_ONLY");
            Assert.All(Enumerable.Range(0, 10), _ =>
                Assert.Equal(
                    client % 4 * 1000,
                    reader.ExecuteScalar<double>($"SELECT dp_median(x, 1.0) FROM t WHERE g = {client % 4}")
                )
            );
        });
        Assert.Equal(before, File.ReadAllBytes(path));
    }

    [Fact]
    public void TwoDatabasesOfOneProcessEachHaveTheFunctions()
    {
        const string Query = "SELECT dp_median(7, 1.0) FROM range(2000)";
        Assert.Equal(7, Db.ExecuteScalar<double>(Query));
        using (DuckDBConnection second = Open(":memory:"))
        {
            Assert.Equal(7, second.ExecuteScalar<double>(Query));
        }

        Assert.Equal(7, Db.ExecuteScalar<double>(Query));
    }

    protected abstract DuckDBConnection Open(string source);

    protected override DbConnection Open() => Open(":memory:");

    protected override void Load(IEnumerable<(string? Group, double? Value)> rows) => ((DuckDBConnection)Db).Load(rows);

    protected override string Spell(string name, string arguments, string? options = null) =>
        $"to_json({name}({arguments}{(options is null ? "" : $", '{options}'")}))::VARCHAR";

    private async Task AssertInterrupted(DbCommand command)
    {
        Task query = Task.Run(command.ExecuteNonQuery, TestContext.Current.CancellationToken);
        for (int second = 0; second < 30 && !query.IsCompleted; second++)
        {
            await Task.WhenAny(query, Task.Delay(1000, TestContext.Current.CancellationToken));
            command.Cancel();
        }

        Assert.True(query.IsCompleted && !query.IsCompletedSuccessfully);
        Assert.Equal(7, Db.ExecuteScalar<double>("SELECT dp_median(7, 1.0) FROM range(2000)"));
    }

    private string ErrorOf(string sql) => Assert.Throws<DuckDBException>(() => Db.Execute(sql)).Message;
}
