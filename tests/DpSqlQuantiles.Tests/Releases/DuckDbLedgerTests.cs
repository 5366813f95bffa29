using System.Data.Common;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Releases;

public sealed class DuckDbLedgerTests : LedgerBehaviour, IDisposable
{
    private readonly Scratch scratch = new();

    /// <summary>In memory, for speed. The tests of the commands keep their ledgers in files.</summary>
    private readonly DuckDBConnection database = new("Data Source=:memory:");

    public DuckDbLedgerTests() => database.Open();

    public void Dispose()
    {
        database.Dispose();
        scratch.Dispose();
    }

    [Fact]
    public async Task TheAnalystsCopyHoldsTheReleasesAndNothingElse()
    {
        using (DbConnection db = Prepared())
        {
            await new PrivacyLedger(db).SetBudgetAsync("b", 1, cancellation: TestContext.Current.CancellationToken);
            await new PrivacyLedger(db).ReleaseAsync(
                "r",
                "b",
                Query(1),
                cancellation: TestContext.Current.CancellationToken
            );
            string recipe = File.ReadAllText(Repository.PathOf("sql/duckdb/share-releases.sql"))
                .Replace("'releases.duckdb'", $"'{scratch.PathOf("releases.duckdb")}'", StringComparison.Ordinal);
            db.Execute(recipe);
            db.Execute(recipe);
        }

        using DuckDBConnection analyst = Duck.Open(scratch.PathOf("releases.duckdb"));
        Assert.All(analyst.Query<string>("SHOW TABLES"), name => Assert.Matches("^(releases$|dp_)", name));
        Assert.Equal(
            3,
            analyst.ExecuteScalar<int>(
                """
                SELECT count(*) FROM releases
                WHERE release_name = 'r' AND group_keys[1] IS NULL AND estimate BETWEEN 30 AND 70
                """
            )
        );
    }

    protected override DbConnection Open()
    {
        DuckDBConnection another = database.Duplicate();
        another.Open();
        return another;
    }

    protected override void Load(DbConnection db, IEnumerable<(string? Group, double? Value)> rows) =>
        ((DuckDBConnection)db).Load(rows);
}
