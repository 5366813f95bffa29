using System.Data.Common;
using DpSqlQuantiles.Dialects;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Files.Formats.Parquet;

/// <summary>A column of a Parquet file.</summary>
/// <param name="Column">The SQL that reads it, and its type.</param>
/// <param name="FullType">Its type with any digits and fields, such as DECIMAL(9,2).</param>
/// <param name="IsFromFolder">Whether it comes from the name of a folder, so that its SQL is a constant.</param>
internal sealed record ParquetColumn(TableColumn Column, string FullType, bool IsFromFolder = false);

/// <summary>
/// The columns that DuckDB finds in a Parquet file. Files that declare the same ones share this object.
/// </summary>
internal sealed class ParquetSchema
{
    /// <summary>DuckDB 1.5 reads a decimal of more digits as a wrong DOUBLE.</summary>
    public const int MostDecimalDigits = 38;

    private readonly string[] wideDecimals;

    /// <param name="database">Reads the file.</param>
    /// <param name="path">One file of this schema.</param>
    public ParquetSchema(TemporaryDuckDb database, string path)
    {
        string scan = ParquetSql.Scan([path]);
        string[][] described = database.Texts($"SELECT column_name, column_type FROM (DESCRIBE FROM {scan})");
        Names = Array.ConvertAll(described, column => column[0]);

        string wide =
            $"SELECT name FROM parquet_schema({ParquetSql.Files([path])}) WHERE precision > {MostDecimalDigits}";
        wideDecimals = Array.ConvertAll(database.Texts(wide), row => row[0]);

        using DuckDBCommand command = database.Connection.CreateCommand();
        command.CommandText = $"FROM {scan} LIMIT 0";
        using DbDataReader reader = command.ExecuteReader();
        Columns = [.. described.Select((column, index) => new ParquetColumn(ColumnOf(reader, index), column[1]))];
    }

    public string[] Names { get; }

    public ParquetColumn[] Columns { get; }

    public bool IsWideDecimal(int column) =>
        Columns[column].FullType == "DOUBLE" && wideDecimals.Any(stored => IsCalled(stored, Names[column]));

    private static TableColumn ColumnOf(DbDataReader reader, int index) =>
        new(
            ParquetSql.Dialect.Quote(reader.GetName(index)),
            reader.GetDataTypeName(index).Split('(')[0].ToLowerInvariant()
        );

    /// <summary>Of two stored names that differ only in case, such as x and X, DuckDB calls the second X_1.</summary>
    private bool IsCalled(string stored, string name) =>
        stored == name || (!Names.Contains(stored) && name.StartsWith($"{stored}_", StringComparison.Ordinal));
}
