using System.Text.RegularExpressions;
using Dapper;
using DpAggregate;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Sketches;

/// <summary>
/// The SQL of docs/sketches.md gives what the page says. Its noise is not seeded, so it runs at ε = 20, where each
/// tolerance is many times the noise.
/// </summary>
public sealed partial class SketchPageTests : IDisposable
{
    private static readonly string[] Blocks =
    [
        .. Block()
            .Matches(File.ReadAllText(Repository.PathOf("docs/sketches.md")))
            .Select(block => block.Groups[1].Value.Replace(", 1.0", ", 20.0", StringComparison.Ordinal)),
    ];

    private readonly DuckDBConnection db = Duck.Open();

    public SketchPageTests() => db.Execute($"CREATE TABLE people AS FROM '{Repository.PathOf("examples/people.csv")}'");

    public void Dispose() => db.Dispose();

    [Fact]
    public void ThePublicListHasItsEmptyAndItsSmallRegion()
    {
        Run("by_region AS");
        (string Region, double People)[] counts =
        [
            .. db.Query<(string, double)>("SELECT region, list_sum(sketch.counts) FROM by_region"),
        ];
        Assert.Equal(["east", "islands", "north", "south", "west"], counts.Select(count => count.Region));
        Assert.Equal(0, counts[0].People, 3.0);
        Assert.Equal(20, counts[1].People, 3.0);
    }

    [Fact]
    public void WeightsAddUpToThePopulation()
    {
        Run("weighted AS");
        double population = db.ExecuteScalar<double>("SELECT sum(if(age < 30, 300, 100))::DOUBLE FROM people");
        Assert.Equal(population, Count("weighted"), 0.02 * population);
    }

    [Theory]
    [InlineData("per_person")]
    [InlineData("ages")]
    [InlineData("released")]
    public void TheTotalCountsEveryPerson(string table)
    {
        Run($"TABLE {table} AS");
        Assert.Equal(2000, Count(table), 40.0);
    }

    [Fact]
    public void TheMovingP95FollowsTheExactOne()
    {
        double[] read = [.. db.Query<(DateTime, double P95)>(BlockWith("nightly AS")).Select(day => day.P95)];
        IEnumerable<double> exact = db.Query<double>(
            """
            SELECT quantile_cont(ms, 0.95)
            FROM nightly JOIN requests ON requests.day BETWEEN nightly.day - 6 AND nightly.day
            GROUP BY nightly.day ORDER BY nightly.day
            """
        );
        Assert.Equal(14, read.Length);
        Assert.Equal(exact, read, (a, b) => Math.Abs(a - b) < 3);
    }

    [Fact]
    public void BothHistogramsAgreeWithTheRows()
    {
        Run("released AS");
        (long UpTo, double Share)[] shares = [.. db.Query<(long, double)>(BlockWith("AS bins (up_to)"))];
        Assert.Equal(5, shares.Length);
        Assert.All(shares, bin => Assert.Equal(Rows("true", bin.UpTo - 20_000, bin.UpTo) / 2000, bin.Share, 0.03));

        (double? Above, double? UpTo, double People)[] bins =
        [
            .. db.Query<(double?, double?, double)>(BlockWith("unnest(sketch.counts)")),
        ];
        Assert.InRange(bins.Length, 6, 200);
        Assert.All(bins, bin =>
            Assert.Equal(Rows("region = 'north' AND age < 45", bin.Above ?? -1, bin.UpTo ?? 1e9), bin.People, 3.0)
        );
    }

    [Fact]
    public void TheDotNetCallStoresASketchThatSqlReads()
    {
        IEnumerable<(double Income, string Region, string AgeBand)> people = db.Query<(double, string, string)>(
            "SELECT income::DOUBLE, region, (age < 45)::VARCHAR FROM people"
        );
        IReadOnlyList<SketchCell> cells = PrivateSketches.Release(
            people,
            p => p.Income,
            p => [p.Region, p.AgeBand],
            20
        );
        Sketch north = Sketch.Merge(cells.Where(cell => cell.Keys[0] == "north").Select(cell => cell.Sketch));
        double median = north.Quantiles("0.5")[0].Estimate;
        Assert.Equal(0.5, Rows("region = 'north'", 0, median) / Rows("region = 'north'", 0, 1e9), 0.03);
        Assert.Equal(
            median,
            db.ExecuteScalar<double>(
                "SELECT sketch_quantiles($stored, '0.5')[1].estimate",
                new { stored = north.ToJson() }
            )
        );
    }

    private static string BlockWith(string text) =>
        Blocks.Single(block => block.Contains(text, StringComparison.Ordinal));

    [GeneratedRegex("```sql\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    private void Run(string text) => db.Execute(BlockWith(text));

    private double Count(string table) =>
        db.ExecuteScalar<double>($"SELECT sketch_count(sketch).estimate FROM {table}");

    private double Rows(string filter, double above, double upTo) =>
        db.ExecuteScalar<double>(
            $"SELECT count(*)::DOUBLE FROM people WHERE {filter} AND income > $above AND income <= $upTo",
            new { above, upTo }
        );
}
