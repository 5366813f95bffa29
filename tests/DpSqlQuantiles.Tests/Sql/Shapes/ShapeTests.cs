using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Sql.Shapes;

/// <summary>
/// Generated queries against DuckDB's exact quantiles. DPQ_SHAPES sets how many each test runs, and DPQ_SHAPES_SEED
/// picks others.
/// </summary>
public sealed class ShapeTests
{
    private const int Quick = 250;

    [Fact]
    public void EveryShapeAgreesWhenHosted() => Check(Duck.Open(), seed: 1);

    [Fact]
    public void EveryShapeAgreesInTheExtension() => Check(Duck.WithExtension(), seed: 2);

    [Theory]
    [Trait(Duck.Version, Duck.InAnotherProcess)]
    [InlineData("duckdb-1.4")]
    [InlineData("duckdb-2.0")]
    public void EveryShapeAgreesInNode(string client) => Duck.AssertZerosInNode(client, Statements(seed: 3));

    [Fact]
    public void AnEstimateOfAnotherQuantileIsCaught()
    {
        using DuckDBConnection db = Duck.Open();
        IEnumerable<string> statements = new ShapeGenerator(seed: 1).Statements(40);
        Assert.Contains(statements, sql => IsWrong(db, sql.Replace(", 0.25, 200", ", 0.4, 200")));
    }

    private static IEnumerable<string> Statements(int seed)
    {
        ShapeGenerator generator = new(seed + (10 * Setting("DPQ_SHAPES_SEED", otherwise: 0)));
        return generator.Statements(Setting("DPQ_SHAPES", otherwise: Quick));
    }

    private static int Setting(string variable, int otherwise) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int asked) ? asked : otherwise;

    private static bool IsWrong(DuckDBConnection db, string sql)
    {
        if (sql.StartsWith("SELECT", StringComparison.Ordinal))
        {
            return db.QuerySingle<long>(sql) != 0;
        }

        db.Execute(sql);
        return false;
    }

    private static void Check(DuckDBConnection db, int seed)
    {
        using (db)
        {
            List<string> wrong = [];
            foreach (string sql in Statements(seed))
            {
                if (IsWrong(db, sql))
                {
                    wrong.Add(sql);
                }
            }

            Assert.True(wrong.Count == 0, $"{wrong.Count} disagree:\n{string.Join("\n\n", wrong.Take(10))}");
        }
    }
}
