using DpSqlQuantiles.Dialects;

namespace DpSqlQuantiles.Files.Formats.Parquet;

/// <summary>Pieces of the statements with which DuckDB reads Parquet.</summary>
internal static class ParquetSql
{
    public static readonly DuckDbDialect Dialect = new();

    /// <summary>Reads files that share a <see cref="ParquetSchema"/>. Of others, DuckDB would convert some.</summary>
    public static string Scan(IEnumerable<string> paths) => $"read_parquet({Files(paths)}, hive_partitioning = false)";

    public static string Files(IEnumerable<string> paths) => $"[{string.Join(", ", paths.Select(PathLiteral))}]";

    public static string Text(string? text) =>
        text is null ? "CAST(NULL AS VARCHAR)" : $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    /// <summary>Text as a key or an id: trimmed and normalized, and NULL if it is empty.</summary>
    public static string Label(string text) => $"nullif(nfc_normalize(trim({text})), '')";

    /// <summary>DuckDB takes a path for a pattern, in which a character in brackets stands for itself.</summary>
    private static string PathLiteral(string path) =>
        Text(
            string.Concat(
                Path.GetFullPath(path).Select(letter => letter is '*' or '?' or '[' ? $"[{letter}]" : $"{letter}")
            )
        );
}
