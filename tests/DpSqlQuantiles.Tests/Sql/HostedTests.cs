using CsCheck;
using Dapper;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>The functions as <c>RegisterDpQuantiles()</c> adds them.</summary>
public sealed class HostedTests : DuckDbBehaviour
{
    [Fact]
    public void RegisteringTwiceIsHarmlessAndNeedsAnOpenConnection()
    {
        ((DuckDBConnection)Db).RegisterDpQuantiles();
        Assert.Equal(7, Db.ExecuteScalar<double>("SELECT dp_median(7, 1.0) FROM range(2000)"));
        using DuckDBConnection closed = new("Data Source=:memory:");
        Assert.Throws<InvalidOperationException>(closed.RegisterDpQuantiles);
    }

    [Fact]
    public void DapperReadsAndPassesListsAsArrays()
    {
        Assert.Null(Db.QuerySingle<double[]?>("SELECT dp_quantiles(1, 'quartiles', 1.0)"));
        Assert.Equal(
            [7.0],
            Db.QuerySingle<(int Key, double[] Estimates)>(
                "SELECT 1, dp_quantiles(7, '0.5', 1.0) FROM range(2000)"
            ).Estimates
        );
        double[] quantiles = [0.1, 0.9];
        Assert.Equal(
            [7.0, 7],
            Db.QuerySingle<double[]>(
                "SELECT dp_quantiles(7, $quantiles::DOUBLE[], 1.0) FROM range(2000)",
                new { quantiles }
            )
        );
    }

    [Fact]
    public void TheSameBitsGiveTheSameResultOnAnyThreadsAndInAnyOrder() =>
        Gen.Select(Property.Column(400_000), Property.Pick("0.5", "deciles", "percentiles"))
            .Holds(6, input =>
            {
                (double[] values, string quantiles) = input;
                double[] expected =
                [
                    .. new Estimator(new Request(QuantileList.Parse(quantiles), 1, "delta=0"))
                        .Run(new SortedArray(values), SeededBits.Noise(1))!
                        .Estimates,
                ];
                using DuckDBConnection db = Duck.Seeded();
                db.Load(values.Select(value => ((string?)"a", (double?)value)));
                foreach ((int threads, string order) in new[] { (1, "rowid"), (2, "x DESC"), (7, "hash(rowid)") })
                {
                    db.Execute($"SET threads = {threads}; CREATE OR REPLACE TABLE shuffled AS FROM t ORDER BY {order}");
                    Assert.Equal(
                        expected,
                        db.QuerySingle<double[]>($"SELECT dp_quantiles(x, '{quantiles}', 1.0, 'delta=0') FROM shuffled")
                    );
                    Assert.Equal(
                        expected,
                        db.QuerySingle<double[]>(
                            $"SELECT dp_quantiles(x, '{quantiles}', 1.0, 'delta=0') FROM shuffled GROUP BY g"
                        )
                    );
                }
            });

    protected override DuckDBConnection Open(string source) => Duck.Open(source);
}
