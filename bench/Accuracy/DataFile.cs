using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Bench.Accuracy;

/// <summary>Reads the benchmarks' CSV files. Conditions and keys are SQL over the file's columns, as text.</summary>
internal static class DataFile
{
    public static double[] Column(string path, string name, string condition = "true") =>
        [.. Rows(path, name, condition, "''").Select(row => row.Value)];

    /// <summary>The column <c>value</c>, for each combination of some keys.</summary>
    public static double[][] Groups(string path, string condition, string keys) =>
        [
            .. Rows(path, "value", condition, keys)
                .GroupBy(row => row.Key, row => row.Value)
                .Select(group => group.ToArray()),
        ];

    public static List<(string Key, double Value)> Rows(string path, string name, string condition, string keys)
    {
        using DuckDBConnection db = new("Data Source=:memory:");
        db.Open();
        return db.Query<(string, double)>(
                $"""
                SELECT concat_ws(',', {keys}), "{name}"::DOUBLE
                FROM read_csv($path, all_varchar = true) WHERE {condition}
                """,
                new DynamicParameters(new { path })
            )
            .AsList();
    }
}
