using System.Data.Common;
using Dapper;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>The option <c>tails=null</c>, which leaves out a quantile that has too few rows beyond it.</summary>
public abstract partial class DuckDbBehaviour
{
    private const string SmallGroup = "range(1, 151) AS t(i)";

    [Theory]
    [InlineData("dp_quantiles(i, [.5, .9, .95, .99], 1, 'tails=null')")]
    [InlineData("dp_quantiles(DATE '2000-01-01' + i::INT, [.5, .9, .95, .99], 1, 'tails=null')")]
    [InlineData("dp_quantiles(to_minutes(i), [.5, .9, .95, .99], 1, 'tails=null')")]
    [InlineData("dp_quantiles_per_user(i, i, [.5, .9, .95, .99], 1, 'tails=null')")]
    [InlineData("dp_quantiles_report(i, [.5, .9, .95, .99], 1, 'tails=null').estimates")]
    public void TheTailsOfASmallGroupAreNull(string call) =>
        Assert.Equal(
            (4, false, true, true),
            Db.QuerySingle<(long, bool, bool, bool)>(
                $"SELECT len(q), q[1] IS NULL, q[3] IS NULL, q[4] IS NULL FROM (SELECT {call} AS q FROM {SmallGroup})"
            )
        );

    [Theory]
    [InlineData("0.99, 1, 'tails=null'", SmallGroup, true)]
    [InlineData("0.01, 1, 'tails=null'", SmallGroup, true)]
    [InlineData("0.99, 1", SmallGroup, false)]
    [InlineData("0.5, 1, 'tails=null'", SmallGroup, false)]
    [InlineData("0.99, 1, 'tails=null'", "range(100000) AS t(i)", false)]
    public void OneQuantileIsNullOnlyIfItIsTooFarOut(string arguments, string table, bool isNull) =>
        Assert.Equal(isNull, Db.ExecuteScalar<bool>($"SELECT dp_quantile(i, {arguments}) IS NULL FROM {table}"));

    [Fact]
    public void DotNetReadsThemAsAListOfNullableNumbers()
    {
        using DbCommand command = Db.CreateCommand();
        command.CommandText = $"SELECT dp_quantiles(i, [.5, .99], 1, 'tails=null') FROM {SmallGroup}";
        using DbDataReader reader = command.ExecuteReader();
        Assert.True(reader.Read());
        Assert.Equal([true, false], reader.GetFieldValue<List<double?>>(0).Select(estimate => estimate.HasValue));
    }

    [Fact]
    public void EachGroupKeepsTheTailsThatItsSizeAllows() =>
        Assert.Equal(
            [(false, 1), (true, 2)],
            Db.Query<(bool, long)>(
                """
                SELECT i > 150 AS is_large, list_count(dp_quantiles(i, [.5, .99], 1, 'tails=null'))
                FROM range(1, 100001) AS t(i) GROUP BY is_large ORDER BY is_large
                """
            )
        );
}
