using System.Data.Common;
using Dapper;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Sources;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Files.Formats;

/// <summary>
/// Reads Parquet files through DuckDB. Their types are declared, so cells seldom need reading as text.
/// </summary>
internal sealed class ParquetReader(TemporaryDuckDb database, string[] paths)
{
    private static readonly DuckDbDialect Dialect = new();

    /// <summary>Keys in folder names stay text, since a sniffed type would depend on single rows.</summary>
    private readonly string table = $"""
        read_parquet([{string.Join(", ", paths.Select(Literal))}], union_by_name = true, hive_types_autocast = false)
        """;

    /// <summary>A view of the files. Null if some cells must be read as text files' are.</summary>
    public StandIn? AsTable(string[] values, RowShape shape, ReadOptions reading, Findings findings)
    {
        string[] wanted = [.. values, .. shape.Columns];
        if (paths.Length > 1)
        {
            // DuckDB would read a column that one file lacks as NULL.
            Array.ForEach(paths, path => new ParquetReader(database, [path]).Describe(wanted));
        }

        TableColumn[] columns = Describe(wanted);
        TableColumn[] tested = columns[(values.Length + shape.By.Length)..];
        bool readsNumbersFromText = shape
            .Conditions.Zip(tested)
            .Any(test => test.Second.IsText && !CellTest.ComparesOnlyText(test.First));
        if (readsNumbersFromText || !columns.Take(values.Length).All(column => HasKind(column, reading.Kind)))
        {
            return null;
        }

        foreach ((string name, TableColumn value) in values.Zip(columns))
        {
            NoteNulls(name, $"{value.Sql} IS NULL", findings);
        }

        if (shape.User is not null)
        {
            NoteNulls(shape.User, $"{Label(columns[^1])} IS NULL", findings);
        }

        string view = database.NewName();
        string cells = string.Join(", ", columns.Distinct().Select(column => $"{Label(column)} AS {column.Sql}"));
        database.Connection.Execute($"CREATE VIEW {view} AS SELECT {cells} FROM {table}");
        return new StandIn(view, reading.Kind);
    }

    public bool HasColumn(string name) =>
        WithNoRows(reader => Names.Matches(TableColumn.NamesIn(reader), name).Length > 0);

    public void Read(RecordSink rows)
    {
        TableColumn[] columns = Describe(rows.Wanted);
        int[] indexes = [.. Enumerable.Range(0, columns.Length)];
        rows.StartFile(pointIsUsual: true);

        // The first connection may be busy with rows that spill.
        using DuckDBConnection second = database.Connection.Duplicate();
        second.Open();
        using DuckDBCommand command = second.CreateCommand();
        string texts = string.Join(", ", columns.Select(column => $"CAST({column.Sql} AS VARCHAR)"));
        command.CommandText = $"SELECT {texts} FROM {table}";
        command.UseStreamingMode = true;
        using DbDataReader reader = command.ExecuteReader();
        int[] numbers = [.. indexes.Where(cell => IsDeclaredNumber(cell, columns[cell], rows))];
        for (long row = 1; reader.Read(); row++)
        {
            object?[] cells = Array.ConvertAll(indexes, object? (cell) =>
                reader.IsDBNull(cell) ? null : reader.GetString(cell)
            );
            foreach (int cell in numbers)
            {
                cells[cell] = cells[cell] is string digits ? Numbers.Read(digits).Point : null;
            }

            rows.Add(new Place(paths[0], "row", row), new TypedRecord(cells), indexes);
        }
    }

    private static bool HasKind(TableColumn column, ValueKind wanted) =>
        Dialect.Value(column)?.Kind is ValueKind kind && (kind == ValueKind.Whole ? ValueKind.Real : kind) == wanted;

    /// <summary>Such a value has no decimal mark to vote on.</summary>
    private static bool IsDeclaredNumber(int cell, TableColumn column, RecordSink rows) =>
        cell < rows.ValueColumns && rows.Options.Type == EstimateType.Number && HasKind(column, ValueKind.Real);

    /// <summary>Text is read as <see cref="Labels"/> reads it.</summary>
    private static string Label(TableColumn column) =>
        column.IsText ? $"nullif(nfc_normalize(trim({column.Sql})), '')" : column.Sql;

    /// <summary>DuckDB takes a path for a pattern, in which a character in brackets stands for itself.</summary>
    private static string Literal(string path)
    {
        IEnumerable<string> letters = Path.GetFullPath(path)
            .Select(letter =>
                letter switch
                {
                    '*' or '?' or '[' => $"[{letter}]",
                    '\'' => "''",
                    _ => $"{letter}",
                }
            );
        return $"'{string.Concat(letters)}'";
    }

    private void NoteNulls(string column, string isNull, Findings findings)
    {
        long rows = database.Connection.ExecuteScalar<long>($"SELECT count(*) FROM {table} WHERE {isNull}");
        if (rows > 0)
        {
            findings.Note($"{rows:N0} of the rows were skipped for having NULL in '{column}'.");
        }
    }

    private TableColumn[] Describe(string[] wanted) =>
        WithNoRows(reader => Array.ConvertAll(wanted, name => TableColumn.Find(reader, Dialect, name, paths[0])));

    private T WithNoRows<T>(Func<DbDataReader, T> look)
    {
        using DuckDBCommand command = database.Connection.CreateCommand();
        command.CommandText = $"FROM {table} LIMIT 0";
        using DbDataReader reader = command.ExecuteReader();
        return look(reader);
    }
}
