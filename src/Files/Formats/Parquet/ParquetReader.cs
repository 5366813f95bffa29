using Dapper;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Sources;

namespace DpSqlQuantiles.Files.Formats.Parquet;

/// <summary>
/// The fast way to read Parquet files: as one view, which DuckDB scans in parallel. It serves only where each file is
/// read in the view exactly as it would be alone. All other sets of files go through <see cref="ParquetRecords"/>.
/// </summary>
internal sealed class ParquetReader(TemporaryDuckDb database, string[] paths)
{
    /// <summary>Null unless each file is a table, and they all agree on the types of the columns.</summary>
    public FileView? AsTable(string[] values, RowShape shape, ReadOptions options, Findings findings)
    {
        string[] others = shape.Weight is null ? shape.Columns : [shape.Weight, .. shape.Columns];
        ParquetSelection[] files = Array.ConvertAll(ParquetFile.Open(database, paths), file => new ParquetSelection(
            file,
            values,
            others,
            shape.Comparisons,
            options,
            findings
        ));
        Array.ForEach(shape.By, key => NoteMixedKeys(files, key, findings));

        // A number that is only a value becomes a double in any case, so files need not agree on its type.
        string[] onlyNumbers = options.Type == EstimateType.Number ? [.. values.Except(others)] : [];
        ViewColumn[] columns =
        [
            .. values.Union(others).Select(name => new ViewColumn(name, onlyNumbers.Contains(name))),
        ];
        bool typesAgree = columns.All(column => files.DistinctBy(column.TypeIn).Count() == 1);
        if (!files.All(file => file.IsTable) || !typesAgree || (shape.User is string id && !IsPlainId(files[0][id])))
        {
            return null;
        }

        IEnumerable<string> selects = files
            .GroupBy(file => ScanOf(file, columns))
            .Select(alike => Select([.. alike], columns));
        string view = database.NewName();
        database.Connection.Execute($"CREATE VIEW {view} AS {string.Join("\nUNION ALL\n", selects)}");
        NoteNulls(view, shape.User is null ? values : [.. values, shape.User], findings);
        return new FileView(view, options.Kind);
    }

    /// <summary>
    /// Equal for files that one scan can read. A scan tells its files apart by DuckDB's column file_index, so a file
    /// with its own column of that name is scanned alone.
    /// </summary>
    private static (object Schema, string Sql) ScanOf(ParquetSelection file, ViewColumn[] columns)
    {
        bool hidesIndex = file.File.Schema.Names.Contains("file_index", StringComparer.OrdinalIgnoreCase);
        IEnumerable<string> own = columns.Select(column => file.IsFromFolder(column.Name) ? "" : column.SqlIn([file]));
        return (hidesIndex ? file : file.File.Schema, string.Join(", ", own));
    }

    private static string Select(ParquetSelection[] alike, ViewColumn[] columns)
    {
        IEnumerable<string> cells = columns.Select(column =>
            $"{column.SqlIn(alike)} AS {ParquetSql.Dialect.Quote(column.Name)}"
        );
        return $"SELECT {string.Join(", ", cells)} FROM {ParquetSql.Scan(alike.Select(file => file.File.Path))}";
    }

    /// <summary>
    /// The view compares ids by value, and the other way by their text. For these types that comes to the same. It
    /// does not for the intervals 1 day and 24 hours.
    /// </summary>
    private static bool IsPlainId(TableColumn id) => DuckDbDialect.HasOneSpelling(id) || id.Type is "double" or "float";

    /// <summary>Integers of any width keep their value and their spelling when DuckDB widens them.</summary>
    private static string TypeOf(ParquetSelection file, string name) =>
        DuckDbDialect.IsOneWord(file[name]) ? "INTEGER" : file.FullTypeOf(name);

    private static void NoteMixedKeys(ParquetSelection[] files, string key, Findings findings)
    {
        if (files.DistinctBy(file => TypeOf(file, key)).ToArray() is [ParquetSelection one, ParquetSelection other, ..])
        {
            findings.Note(
                $"'{key}' is of type {one.FullTypeOf(key)} in '{one.File.Path}', and {other.FullTypeOf(key)} in "
                    + $"'{other.File.Path}'. Each file's type spells its keys, so 1 and 1.0 are two groups."
            );
        }
    }

    private void NoteNulls(string view, string[] names, Findings findings)
    {
        foreach (string name in names)
        {
            string count = $"SELECT count(*) FROM {view} WHERE {ParquetSql.Dialect.Quote(name)} IS NULL";
            if (database.Connection.ExecuteScalar<long>(count) is > 0 and long rows)
            {
                findings.Note($"{rows:N0} of the rows were skipped for having NULL in '{name}'.");
            }
        }
    }

    private sealed record ViewColumn(string Name, bool IsOnlyANumber)
    {
        public string TypeIn(ParquetSelection file) => BecomesDouble(file) ? "DOUBLE" : TypeOf(file, Name);

        public string SqlIn(ParquetSelection[] alike)
        {
            ParquetSelection first = alike[0];
            if (first.IsFromFolder(Name) && alike.Length > 1)
            {
                string texts = string.Join(", ", alike.Select(file => file.TableSql(Name)));
                return $"[{texts}][CAST(file_index AS BIGINT) + 1]";
            }

            return BecomesDouble(first) ? $"CAST({first[Name].Sql} AS DOUBLE)" : first.TableSql(Name);
        }

        /// <summary>A 32-bit column keeps its type, since codes for no value are rounded to it.</summary>
        private bool BecomesDouble(ParquetSelection file) =>
            IsOnlyANumber && !ParquetSql.Dialect.IsSinglePrecision(file[Name]);
    }
}
