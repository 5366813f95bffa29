using System.Data.Common;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Files;

/// <summary>A DuckDB of this run's own, for patterns, Parquet and rows beyond memory. It starts on first use.</summary>
internal sealed class TemporaryDuckDb : IDisposable
{
    /// <summary>All are global, so that a second connection spells a timestamp as the first does.</summary>
    private const string Settings = """
        SET autoinstall_known_extensions = false;
        SET autoload_known_extensions = false;
        SET enable_external_file_cache = false;
        SET GLOBAL TimeZone = 'UTC'
        """;

    private DirectoryInfo? spill;
    private DuckDBConnection? connection;
    private int names;

    public DuckDBConnection Connection => connection ??= Open();

    /// <summary>A name that no table or view here has yet.</summary>
    public string NewName() => $"rows{names++}";

    /// <summary>The rows of a query whose columns are all text, and never NULL.</summary>
    public string[][] Texts(string sql)
    {
        using DuckDBCommand command = Connection.CreateCommand();
        command.CommandText = sql;
        using DbDataReader reader = command.ExecuteReader();
        List<string[]> rows = [];
        while (reader.Read())
        {
            rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetString)]);
        }

        return [.. rows];
    }

    public void Dispose()
    {
        connection?.Dispose();
        spill?.Delete(recursive: true);
    }

    private DuckDBConnection Open()
    {
        // Rows that DuckDB spills stay in a folder that only this user can read.
        spill = Directory.CreateTempSubdirectory("dpq-");
        DuckDBConnectionStringBuilder settings = new() { DataSource = ":memory:", ["temp_directory"] = spill.FullName };
        DuckDBConnection opened = new(settings.ConnectionString);
        opened.Open();
        using DuckDBCommand command = opened.CreateCommand();
        command.CommandText = Settings;
        command.ExecuteNonQuery();
        return opened;
    }
}
