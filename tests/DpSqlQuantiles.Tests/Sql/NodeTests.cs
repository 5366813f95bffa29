namespace DpSqlQuantiles.Tests.Sql;

/// <summary>The extension in Node, which has a client for each version of DuckDB.</summary>
[Trait(Duck.Version, Duck.InAnotherProcess)]
public sealed class NodeTests
{
    public static TheoryData<string> Clients => ["duckdb-2.0", "duckdb-1.5", "duckdb-1.4"];

    [Theory]
    [MemberData(nameof(Clients))]
    public void ItWorksInNodeWithNoDotNetIcuOrOpenSsl(string client) => Duck.InNode("check.mjs", client).Succeeded();

    [Theory]
    [MemberData(nameof(Clients))]
    public void APausedStreamInNodeGivesEveryGroup(string client) => Duck.InNode("paused.mjs", client).Succeeded();

    [Theory]
    [MemberData(nameof(Clients))]
    public void TheListedWindowsDrawOnceInEachVersion(string client) =>
        Duck.InNode("windows.mjs", client, [.. WindowForms.DrawnOnce.Select(WindowForms.CountDraws)]).Succeeded();

    [Fact]
    public void SketchesAgreeWithExactSqlOnDuckDb14() => Duck.AssertZerosInNode("duckdb-1.4", SketchChecks.All);

    [Fact]
    public void DuckDb2RefusesNamedArgumentsAndHasOneMoreType() => Duck.InNode("two.mjs", "duckdb-2.0").Succeeded();

    [Fact]
    public void AnUntestedVersionIsRefused() => Duck.InNode("refused.mjs", "duckdb-1.3").Succeeded();
}
