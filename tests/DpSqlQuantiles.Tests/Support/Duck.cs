using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Support;

/// <summary>Embedded databases with the functions registered.</summary>
internal static class Duck
{
    public static DuckDBConnection Open(string source = ":memory:")
    {
        DuckDBConnection db = new($"Data Source={source}");
        db.Open();
        db.RegisterDpQuantiles();
        return db;
    }

    /// <summary>Every group gets the same bits, so equal sets of rows give equal results.</summary>
    public static DuckDBConnection Seeded(long seed = 1)
    {
        DuckDBConnection db = new("Data Source=:memory:");
        db.Open();
        DuckDbRegistration.Register(db, () => SeededBits.Noise(seed));
        return db;
    }

    /// <summary>Makes the table t(g, x).</summary>
    public static void Load(this DuckDBConnection db, IEnumerable<(string? Group, double? Value)> rows)
    {
        Dapper.SqlMapper.Execute(db, "CREATE OR REPLACE TABLE t (g VARCHAR, x DOUBLE)");
        using DuckDBAppender appender = db.CreateAppender("t");
        foreach ((string? group, double? value) in rows)
        {
            appender.CreateRow().AppendValue(group).AppendValue(value).EndRow();
        }
    }
}
