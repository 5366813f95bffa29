using Dapper;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Remote;

namespace DpSqlQuantiles.Tests.Remote;

public abstract partial class RemoteBehaviour
{
    /// <summary>Matches every key and value of <see cref="LoadSecrets"/>, however a number is spelt.</summary>
    protected const string Secrets = @"secret|7\.?3\.?1\.?9\.?5";

    [Fact]
    public void EachGroupGetsItsShareOfEpsilon() => Wiring.EachGroupGetsItsShareOfEpsilon(OnPeople);

    [Fact]
    public void GroupsHaveTheirOwnNoise() => Wiring.GroupsHaveTheirOwnNoise(OnPeople);

    [Fact]
    public void ExactlyMaxRowsOfAPersonAreKept() => Wiring.ExactlyMaxRowsOfAPersonAreKept(OnPeople);

    [Fact]
    public void ExactlyMaxGroupsOfAPersonAreKept() => Wiring.ExactlyMaxGroupsOfAPersonAreKept(OnPeople);

    [Fact]
    public void ExactlyMaxRowsOfAPersonAreKeptInATable() => Wiring.ExactlyMaxRowsOfAPersonAreKeptInATable(OnPeople);

    [Fact]
    public void UnderNullTailsOnlyTheThinTailsAreNaN()
    {
        Load(Enumerable.Range(0, 400).Select(row => ((string?)"a", (double?)row)));
        QuantileQuery query = new("t", "x", "0.999,0.5", 1) { By = ["g"], Options = "tails=null" };
        Assert.All([Wait(() => Db.DpQuantilesAsync(query)), Run(query, new ScanHooks())], result =>
        {
            GroupEstimates group = Assert.Single(result.Groups);
            Assert.Equal((false, double.NaN), (group.IsEmpty, group.Estimates[0]));
            Assert.InRange(group.Estimates[1], 100, 300);
        });
    }

    /// <summary>DuckDB reads this table into memory. The second run keeps it in the engine.</summary>
    [Fact]
    public void EveryPublicGroupWithNoRowsIsNoisy()
    {
        Load([("a", 1), ("b", null)]);
        Wiring.EveryPublicGroupWithNoRowsIsNoisy(query => Wait(() => Db.DpQuantilesAsync(query)));
        Wiring.EveryPublicGroupWithNoRowsIsNoisy(query => Run(query, new ScanHooks()));
        Wiring.EveryPublicCellWithNoRowsIsNoisy(query => Wait(() => Db.DpQuantilesAsync(query)));
        Wiring.EveryPublicCellWithNoRowsIsNoisy(query => Run(query, new ScanHooks()));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(150)]
    public void NoStatementHoldsAValueOrAKey(int groups)
    {
        LoadSecrets(groups);
        List<Statement> scans = [];
        QuantileQuery query = new("t", "x", "quartiles", 1) { By = groups > 1 ? ["g"] : [] };
        Run(query, new ScanHooks { BeforeScan = scans.Add });

        Assert.Matches(Secrets, string.Join(' ', scans.SelectMany(scan => scan.Parameters.Values)));
        Assert.All(scans, scan => Assert.DoesNotMatch(Secrets, scan.Sql));
    }

    [Fact]
    public void DistinctFloatKeysStayApart()
    {
        Load(Enumerable.Range(0, 1000).Select(row => ((string?)"a", (double?)(row % 2 == 0 ? 0.3 : 0.1 + 0.2))));
        Assert.Equal(2, Run(new QuantileQuery("t", "x", "0.5", 5) { By = ["x"] }).Groups.Count);
    }

    [Fact]
    public void GroupsWhoseKeysJoinToOneTextAreKeptEquallyOften()
    {
        Load(Enumerable.Range(0, 4000).Select(row => ((string?)$"{row % 2}", (double?)(row / 2))));
        Db.Execute(
            """
            CREATE VIEW pairs AS
            SELECT CASE g WHEN '0' THEN 'a>|<b' ELSE 'a' END AS one, CASE g WHEN '0' THEN 'c' ELSE 'b>|<c' END AS two,
                x AS person, x
            FROM t
            """
        );
        QuantileQuery query = new("pairs", "x", "0.5", 20) { By = ["one", "two"], User = "person" };
        QuantileResult result = Wait(() => Db.DpQuantilesAsync(query));
        Db.Execute("DROP VIEW pairs");
        Assert.Equal(2, result.Groups.Count);
        Assert.All(result.Groups, group => Assert.InRange(group.NoisyCount!.Value, 800, 1200));
    }

    protected void LoadSecrets(int groups) =>
        Load(
            Enumerable
                .Range(0, 45_000)
                .Select(row => ((string?)$"secret{row % groups}", (double?)(73195.1 + (row * 1e-5))))
        );

    /// <summary>The public call, with the system's noise. A row's person and place travel in g.</summary>
    private double[][] OnPeople(IEnumerable<Visit> rows, QuantileQuery query)
    {
        Load(rows.Select(row => ((string?)$"{row.Place:000}{row.Person}", (double?)row.X)));
        // DuckDB leaves a table with ids of this type in the engine, so it takes the remote path as the servers do.
        const string Person = "CAST(SUBSTRING(g, 4, 9) AS double precision)";
        Db.Execute($"CREATE VIEW visits AS SELECT LEFT(g, 3) AS place, {Person} AS person, x FROM t");
        QuantileResult result = Wait(() => Db.DpQuantilesAsync(query));
        Db.Execute("DROP VIEW visits");
        return [.. result.Groups.Select(group => group.Estimates.ToArray())];
    }
}
