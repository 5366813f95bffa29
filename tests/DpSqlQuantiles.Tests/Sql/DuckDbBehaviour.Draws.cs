using Dapper;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>What docs/draws.md says of how often DuckDB draws, and of what a call cannot see.</summary>
public abstract partial class DuckDbBehaviour
{
    /// <summary>So little ε on so few rows that two draws all but never agree.</summary>
    private const string Noisy = "dp_median(x, 0.1, 'delta=0, lower=0, upper=1')";
    private const string FewRows = "(SELECT i, i / 200 AS x FROM range(200) AS r(i))";

    public static TheoryData<string> WindowsDrawnOnce => [.. WindowForms.DrawnOnce];

    public static TheoryData<string> WindowsDrawnForEachRow => [.. WindowForms.DrawnForEachRow];

    [Theory]
    [MemberData(nameof(WindowsDrawnOnce))]
    public void AWindowOverAWholePartitionDrawsOnce(string form) =>
        Assert.Equal(1, Db.ExecuteScalar<long>(WindowForms.CountDraws(form)));

    [Theory]
    [MemberData(nameof(WindowsDrawnForEachRow))]
    public void AnyOtherWindowDrawsForEachRow(string form) =>
        Assert.InRange(Db.ExecuteScalar<long>(WindowForms.CountDraws(form)), 10, 100);

    [Fact]
    public void WithoutTheOptimizerEveryWindowDrawsForEachRow()
    {
        Db.Execute("PRAGMA disable_optimizer");
        Assert.InRange(Db.ExecuteScalar<long>(WindowForms.CountDraws(WindowForms.DrawnOnce[0])), 10, 100);
    }

    [Fact]
    public void AWholeWindowDrawsOnceOnManyThreads() =>
        Assert.Equal(
            1,
            Db.ExecuteScalar<long>(
                $"""
                SET threads = 4;
                CREATE TABLE t AS SELECT random() AS x FROM range(400000);
                SELECT count(DISTINCT m) FROM (SELECT {Noisy} OVER () AS m FROM t)
                """
            )
        );

    [Theory]
    [InlineData($"SELECT {Noisy} = {Noisy} FROM {FewRows}")]
    [InlineData($"SELECT DISTINCT {Noisy} OVER () = {Noisy} OVER () FROM {FewRows}")]
    [InlineData($"WITH c AS (SELECT {Noisy} AS m FROM {FewRows}) SELECT a.m = b.m FROM c AS a, c AS b")]
    public void TheSameCallTwiceIsOneDraw(string query)
    {
        // Assert.All would turn the skip for a missing extension into a failure.
        for (int run = 0; run < 5; run++)
        {
            Assert.True(Db.QuerySingle<bool>(query));
        }
    }

    [Fact]
    public void AFilterThatNoRowPassesGivesNullAndCaseGivesAnEstimate()
    {
        (double? filtered, double? chosen) = Db.QuerySingle<(double?, double?)>(
            $"""
            SELECT {Noisy} FILTER (i < 0), dp_median(CASE WHEN i < 0 THEN x END, 0.1, 'delta=0, lower=0, upper=1')
            FROM {FewRows}
            """
        );
        Assert.Null(filtered);
        Assert.InRange(chosen!.Value, 0, 1);
    }

    [Fact]
    [Trait(Duck.Version, Duck.OnlyOne)]
    public void DuckDb1IgnoresAnArgumentsName() =>
        Assert.Equal(
            500,
            Db.ExecuteScalar<double>($"SELECT dp_quantiles_report(x, '0.5', lower := 500).epsilon FROM {Rows}")
        );

    [Fact]
    public void ADescendingOrderDoesNotTurnTheQuantileRound() =>
        Assert.Equal(0, Db.ExecuteScalar<double>($"SELECT dp_quantile(x, 0.1, 1.0 ORDER BY x DESC) FROM {Rows}"));
}
