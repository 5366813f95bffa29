using System.Globalization;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Formats.Parquet;

/// <summary>The columns of one Parquet file. Nothing here depends on another file.</summary>
/// <param name="path">The file.</param>
/// <param name="schema">Its own columns.</param>
/// <param name="arrowSchema">Its metadata ARROW:schema, if it has that.</param>
internal sealed class ParquetFile(string path, ParquetSchema schema, string? arrowSchema)
{
    /// <summary>An interval holds a little more than this many microseconds.</summary>
    private const string LongestInterval = "9e18";

    public string Path => path;

    public ParquetSchema Schema => schema;

    public static ParquetFile Open(TemporaryDuckDb database, string path) => Open(database, [path])[0];

    /// <summary>Reads all footers in two statements, since one for each of thousands of parts would be slow.</summary>
    public static ParquetFile[] Open(TemporaryDuckDb database, string[] paths)
    {
        string files = ParquetSql.Files(paths);
        ILookup<string, string> declared = ByFile(
            $"""
            SELECT file_name, CAST(
                (name, type, type_length, repetition_type, num_children, converted_type, scale, precision,
                    logical_type, duckdb_type) AS VARCHAR)
            FROM parquet_schema({files})
            """
        );
        ILookup<string, string> arrow = ByFile(
            $"SELECT file_name, CAST(value AS VARCHAR) FROM parquet_kv_metadata({files}) WHERE key = 'ARROW:schema'"
        );

        Dictionary<string, ParquetSchema> schemas = [];
        return Array.ConvertAll(paths, path =>
        {
            string fullPath = System.IO.Path.GetFullPath(path);
            string declaration = declared.Contains(fullPath)
                ? string.Concat(declared[fullPath])
                : throw new InvalidDataException($"'{path}' cannot be read under that name. Rename it.");
            if (!schemas.TryGetValue(declaration, out ParquetSchema? schema))
            {
                schemas[declaration] = schema = new ParquetSchema(database, path);
            }

            return new ParquetFile(path, schema, arrow[fullPath].FirstOrDefault());
        });

        ILookup<string, string> ByFile(string sql) =>
            database.Texts(sql).ToLookup(row => System.IO.Path.GetFullPath(row[0]), row => row[1]);
    }

    public bool HasColumn(string name) =>
        Names.Matches([.. schema.Names, .. ParquetFolder.ColumnsOf(path).Keys], name).Length > 0;

    /// <summary>The file's own column of this name, or failing that the one that a folder above it gives.</summary>
    public ParquetColumn Column(string name)
    {
        if (Names.Matches(schema.Names, name) is [])
        {
            return FolderColumn(name);
        }

        const int Digits = ParquetSchema.MostDecimalDigits;
        int index = IndexOf(name);
        return !schema.IsWideDecimal(index)
            ? schema.Columns[index]
            : throw new InvalidDataException(
                $"the column '{name}' of '{path}' is a decimal of more than {Digits} digits, which DuckDB misreads. "
                    + $"Save it as a double, or as a decimal of at most {Digits} digits."
            );
    }

    /// <summary>The unit of a column of integers that stand for durations. Null for any other column.</summary>
    /// <param name="name">The column.</param>
    /// <param name="isNeeded">Whether an Arrow schema that cannot be read is an error.</param>
    public DurationUnit? UnitOf(string name, bool isNeeded)
    {
        if (arrowSchema is null || Column(name).FullType != "BIGINT")
        {
            return null;
        }

        if (ArrowDurations.UnitsIn(arrowSchema) is DurationUnit?[] units && units.Length == schema.Names.Length)
        {
            return units[IndexOf(name)];
        }

        return isNeeded
            ? throw new InvalidDataException($"the Arrow schema of '{path}', which gives its units, cannot be read.")
            : null;
    }

    /// <summary>Such a column as an interval. Lengths that no interval can hold are clamped.</summary>
    public ParquetColumn AsInterval(string name, DurationUnit unit)
    {
        string count = Column(name).Column.Sql;
        string length = string.Create(CultureInfo.InvariantCulture, $"CAST({count} AS DOUBLE) * {unit.Microseconds}");
        string clamped = $"greatest(least({length}, {LongestInterval}), -{LongestInterval})";
        string interval = $"CASE WHEN {count} IS NOT NULL THEN to_microseconds(CAST({clamped} AS BIGINT)) END";
        return new ParquetColumn(new TableColumn(interval, "interval"), "INTERVAL");
    }

    private int IndexOf(string name) => Names.Find(schema.Names, name, $"'{path}'");

    private ParquetColumn FolderColumn(string name)
    {
        Dictionary<string, string?> folders = ParquetFolder.ColumnsOf(path);
        string[] all = [.. schema.Names, .. folders.Keys.Except(schema.Names)];
        string value = ParquetSql.Text(folders[all[Names.Find(all, name, $"'{path}'")]]);
        return new ParquetColumn(new TableColumn(value, "varchar"), "VARCHAR", IsFromFolder: true);
    }
}
