using Dapper;
using DpAggregate;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>
/// What the public entry points show of the row count, with the system's randomness. False alarms are below 1e-9.
/// </summary>
public sealed class WiringAudit
{
    private const int Runs = 3000;

    /// <summary>Both are moved inward by an amount that the planner works out from its count.</summary>
    private const string Extremes = "0.001,0.999";

    public static TheoryData<string> Hosts => ["library", "duckdb"];

    [Theory]
    [MemberData(nameof(Hosts))]
    public void TheReportedCountHasTheNoiseOfItsShareOfEpsilon(string host)
    {
        // For these quantiles a small group stops at 0.32ε, where the mean size of the noise is 3.1.
        double Spread(string options) => Reports(host, 100, options).Average(report => Math.Abs(report.Count - 100));
        Assert.InRange(Spread("delta=0"), 2.7, 3.6);
        Assert.InRange(Spread("delta=0, neighbors=substitute"), 2 * 2.7, 2 * 3.6);
    }

    [Theory]
    [MemberData(nameof(Hosts))]
    public void ThePlanFollowsTheNoisyCountAndNotTheTrueOne(string host)
    {
        Shown[] reports = [.. Reports(host, 100, "delta=0"), .. Reports(host, 110, "delta=0")];
        Assert.All(reports.GroupBy(report => report.Count), alike => Assert.Single(alike.Distinct()));
        Assert.True(reports.DistinctBy(report => report.LowestDrawn).Count() > 30);
    }

    [Theory]
    [InlineData("auto", 3000)]
    [InlineData("recursive", 3000)]
    [InlineData("slice", 300_000)]
    public void ASubstitutionIsPlannedAsTwoRows(string mechanism, int rows)
    {
        double Error(double epsilon, string options) =>
            PrivateQuantiles.Plan(rows, "deciles", epsilon, $"delta=0, mechanism={mechanism}, {options}").RankError95;
        Assert.Equal(Error(0.5, ""), Error(1, "neighbors=substitute"));
        Assert.Equal(Error(1, "max_rows=6"), Error(1, "neighbors=substitute, max_rows=3"));
        Assert.True(Error(0.5, "") > Error(1, ""));
    }

    private static Shown[] Reports(string host, int rows, string options) =>
        host == "library" ? FromLibrary(rows, options) : FromDuckDb(rows, options);

    private static Shown[] FromLibrary(int rows, string options) =>
        [
            .. from run in Enumerable.Range(0, Runs)
            let values = Enumerable.Range(0, rows).Select(row => (double)row)
            let report = PrivateQuantiles.Estimate(values, Extremes, 1, options)!
            select new Shown(report.NoisyCount, report.DrawnQuantiles[0], report.RankError95),
        ];

    private static Shown[] FromDuckDb(int rows, string options)
    {
        using DuckDBConnection db = Duck.Open();
        IEnumerable<Shown> reports = db.Query<Shown>(
            $"""
            SELECT r.noisy_count::BIGINT AS Count, r.drawn_quantiles[1] AS LowestDrawn, r.rank_error_95::DOUBLE AS Error
            FROM (SELECT dp_quantiles_report(x::DOUBLE, '{Extremes}', 1, '{options}') AS r
                  FROM range({Runs}) AS runs(run), range({rows}) AS rows(x) GROUP BY run)
            """
        );
        return [.. reports];
    }

    private sealed record Shown(long Count, double LowestDrawn, double Error);
}
