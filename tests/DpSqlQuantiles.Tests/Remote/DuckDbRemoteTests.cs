using System.Data.Common;
using Dapper;
using DpSqlQuantiles.Remote;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Remote;

public sealed class DuckDbRemoteTests : RemoteBehaviour
{
    protected override string LooseCollation => "NOCASE";

    [Fact]
    public void WritesDuringAQueryAreNotSeen()
    {
        using DuckDBConnection writer = ((DuckDBConnection)Db).Duplicate();
        writer.Open();
        AssertWritesAreNotSeen(writer);
    }

    [Fact]
    public void ATableThatIsReadOnceGivesWhatTheScansGive()
    {
        ReadsOnce = true;
        TheSameBitsGiveExactlyWhatTheAggregateGives();
        TheSameBitsGiveTheIntervalsOfASortedArray();
        KeysCompareExactlyAndComeSortedAndWithheldOnesLeaveNoTrace();
        TypesAndOddNamesAreRead();
        AnEmptyTableIsAnsweredOnlyWithDeltaZero();
        WithDeltaZeroAGroupShowsEvenIfNoneOfItsRowsIsKept();
        RowsGroupsAndColumnsAreChosen();
        WhatTheLimitsLeaveOutIsCounted();
        TheSameBitsGiveExactlyTheSketchesOfRowsInMemory();
        Db.Execute("DROP TABLE staff");
        SketchedTablesHaveTheirTotalsBandsAndWeights();
        Run(new QuantileQuery("t", "x", "0.5", 1), new ScanHooks { BeforeScan = _ => Assert.Fail("It scanned.") });
    }

    [Theory]
    [InlineData("TINYINT", "-100")]
    [InlineData("UINTEGER", "4294967000")]
    [InlineData("BIGINT", "-9223372036854775800")]
    [InlineData("UBIGINT", "18446744073709551000")]
    [InlineData("HUGEINT", "18446744073709551600")]
    [InlineData("VARCHAR", "900")]
    public void ATableThatIsReadOnceTellsIdsOfEveryWidthApart(string type, string first)
    {
        ReadsOnce = true;
        Db.Execute(
            $"""
            CREATE VIEW owned AS
            SELECT CAST('{first}'::HUGEINT + NULLIF(range % 201, 200) AS {type}) AS id, 1.0 AS x FROM range(5000)
            """
        );
        long kept = 0;
        ScanHooks hooks = new() { AfterLimits = (_, leftOut) => kept = leftOut.Kept };
        Run(new QuantileQuery("owned", "x", "0.5", 1) { User = "id" }, hooks);
        Assert.Equal(200, kept);
    }

    [Fact]
    public void AViewThatChangesBetweenScansIsAnError()
    {
        Db.Execute("CREATE VIEW shifting AS SELECT random() AS x FROM range(100000)");
        Assert.Contains(
            "changed between two scans",
            Assert.Throws<InvalidOperationException>(() => Run(new QuantileQuery("shifting", "x", "0.5", 1))).Message
        );
    }

    [Fact]
    public void ADefaultCollationMergesNoKeys()
    {
        Db.Execute(
            "SET default_collation = 'nocase'; CREATE TABLE t AS SELECT if(range = 0, 'A', 'a') AS g, range "
                + "AS x FROM range(5000)"
        );
        Assert.Equal(
            ["A", "a"],
            Run(new QuantileQuery("t", "x", "0.5", 1) { By = ["g"], Options = "delta=0" })
                .Groups.Select(group => group.Keys[0])
        );
    }

    [Theory]
    [InlineData("DATE")]
    [InlineData("TIMESTAMP")]
    [InlineData("TIMESTAMP_NS")]
    [InlineData("TIMESTAMPTZ")]
    public void InfiniteTimesAreClamped(string type)
    {
        Db.Execute($"CREATE TABLE t AS SELECT if(range < 3000, '-infinity', 'infinity')::{type} AS x FROM range(6000)");
        Assert.Equal(
            [0, type == "DATE" ? 1 : 86_400],
            Run(new QuantileQuery("t", "x", "0.2,0.8", 1) { Options = "lower=1970-01-01, upper=1970-01-02" })
                .Groups[0]
                .Estimates
        );
    }

    protected override DbConnection Open() => Duck.Open();

    protected override void Load(IEnumerable<(string? Group, double? Value)> rows) => ((DuckDBConnection)Db).Load(rows);
}
