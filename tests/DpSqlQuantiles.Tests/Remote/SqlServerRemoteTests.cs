using System.Data.Common;
using Dapper;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Remote;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles.Tests.Remote;

/// <summary>In a database that has no assembly installed.</summary>
[Collection(SqlServerHost.Turns)]
public sealed class SqlServerRemoteTests(SqlServerHost host) : RemoteBehaviour
{
    protected override bool HasOddDoubles => false;

    protected override string LooseCollation => "Latin1_General_CI_AI";

    [Fact]
    public void WritesDuringAQueryAreNotSeen()
    {
        Db.Execute("ALTER DATABASE CURRENT SET ALLOW_SNAPSHOT_ISOLATION ON");
        using SqlConnection writer = new(Db.ConnectionString);
        AssertWritesAreNotSeen(writer);
    }

    [Fact]
    public void NoCachedPlanHoldsAValueOrAKeyOrForcesAJoin()
    {
        const string Plans = """
            SELECT t.text + CAST(p.query_plan AS nvarchar(max))
            FROM sys.dm_exec_cached_plans AS c
            CROSS APPLY sys.dm_exec_sql_text(c.plan_handle) AS t
            CROSS APPLY sys.dm_exec_text_query_plan(c.plan_handle, 0, -1) AS p
            WHERE p.dbid = DB_ID() AND p.query_plan IS NOT NULL AND t.text LIKE '%OPEN' + 'JSON%'
            """;
        LoadSecrets(groups: 3);
        Run(new QuantileQuery("t", "x", "quartiles", 1) { By = ["g"] });
        string[] plans = [.. Db.Query<string>(Plans)];
        Assert.NotEmpty(plans);
        Assert.All(plans, plan => Assert.DoesNotMatch(@"secret|73195\.[1-5]|7\.3195[0-9]*e\+0*4|HASH JOIN", plan));
    }

    [Fact]
    public void ATableInADatabaseWithoutSnapshotsIsReadFromOneWithThem()
    {
        using SqlConnection other = host.Open();
        SqlServerHost.Load(other, Enumerable.Repeat(((string?)"a", (double?)7), 1000));
        Db.Execute("ALTER DATABASE CURRENT SET ALLOW_SNAPSHOT_ISOLATION ON");
        Db.Execute($"CREATE VIEW elsewhere AS SELECT x FROM {other.Database}.dbo.t");
        Assert.Equal([7], Run(new QuantileQuery($"{other.Database}.dbo.t", "x", "0.5", 5)).Groups[0].Estimates);
        Assert.Equal([7], Run(new QuantileQuery("elsewhere", "x", "0.5", 5)).Groups[0].Estimates);
    }

    [Fact]
    public void AMemoryOptimizedTableIsRead()
    {
        Load(Enumerable.Repeat(((string?)"a", (double?)7), 1000));
        string folder = Db.ExecuteScalar<string>(
            "SELECT CAST(SERVERPROPERTY('InstanceDefaultDataPath') AS nvarchar(260))"
        )!;
        Db.Execute("ALTER DATABASE CURRENT SET ALLOW_SNAPSHOT_ISOLATION ON");
        Db.Execute("ALTER DATABASE CURRENT SET AUTO_CLOSE OFF");
        Db.Execute("ALTER DATABASE CURRENT ADD FILEGROUP memory CONTAINS MEMORY_OPTIMIZED_DATA");
        Db.Execute(
            $"ALTER DATABASE CURRENT ADD FILE (NAME = m, FILENAME = '{folder}{Db.Database}_m') TO FILEGROUP memory"
        );
        Db.Execute("CREATE TABLE m (id int IDENTITY PRIMARY KEY NONCLUSTERED, x float) WITH (MEMORY_OPTIMIZED = ON)");
        Db.Execute("INSERT INTO m (x) SELECT x FROM t");
        Assert.Equal([7], Run(new QuantileQuery("m", "x", "0.5", 5)).Groups[0].Estimates);
        Assert.Equal([7], Run(new QuantileQuery("m", "x", "0.5", 5) { User = "id" }).Groups[0].Estimates);
    }

    [Fact]
    public void KeysAreAsNarrowAsTheirColumnAndNoneIsCut()
    {
        string[] keys = [new string('k', 99) + "1", new string('k', 99) + "2"];
        Load(Enumerable.Range(0, 1000).Select(row => ((string?)keys[row % 2], (double?)row)));
        List<Statement> scans = [];
        QuantileResult result = Run(
            new QuantileQuery("t", "x", "0.5", 5) { By = ["g"] },
            new ScanHooks { BeforeScan = scans.Add }
        );
        Assert.Equal(keys, result.Groups.Select(group => group.Keys[0]));
        Assert.All(scans, scan => Assert.Contains("CONVERT(nvarchar(100), [g]", scan.Sql));
    }

    [Fact]
    public void AKeyOfFixedWidthMatchesItsListedGroup()
    {
        Load(Enumerable.Repeat(((string?)"ab", (double?)7), 1000));
        Db.Execute("CREATE VIEW padded AS SELECT CAST(g AS char(5)) AS g, x FROM t");
        QuantileQuery query = new("padded", "x", "0.5", 5)
        {
            By = ["g"],
            Groups =
            [
                ["ab"],
            ],
        };
        Assert.Equal([7], Run(query).Groups[0].Estimates);
        Assert.Equal(["ab"], Run(new QuantileQuery("padded", "x", "0.5", 5) { By = ["g"] }).Groups[0].Keys);
    }

    protected override DbConnection Open() => host.Open();

    protected override void Load(IEnumerable<(string? Group, double? Value)> rows) =>
        SqlServerHost.Load((SqlConnection)Db, rows);
}
