using Dapper;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>Rows beyond the buffer limit, in a table that DuckDB moves to disk as it must.</summary>
internal sealed class SpilledRows : IDisposable
{
    private readonly DuckDBAppender appender;

    public SpilledRows(TemporaryDuckDb database, int keys, bool hasPeople, ValueKind kind)
    {
        string table = database.NewName();
        TableColumn[] keyColumns =
        [
            .. Enumerable.Range(0, keys).Select(key => new TableColumn($"key{key}", "varchar")),
        ];
        TableColumn? person = hasPeople ? new TableColumn("person", "varchar") : null;
        string labels = string.Concat(keyColumns.Append(person).OfType<TableColumn>().Select(Declared));
        database.Connection.Execute($"CREATE TABLE {table} (point DOUBLE, comma DOUBLE{labels})");
        appender = database.Connection.CreateAppender(table);

        DuckDbDialect dialect = new();
        Source = new TableSource(dialect, [table], TableSource.KeysOf(dialect, keyColumns), "point", kind, person);

        static string Declared(TableColumn column) => $", {column.Sql} VARCHAR";
    }

    /// <summary>The rows, once they are settled.</summary>
    public TableSource Source { get; private set; }

    public void Add(CellValue value, string?[] keys, ReadOnlySpan<byte> person)
    {
        double comma = value.IsDoubtful ? value.Comma : value.Either;
        IDuckDBAppenderRow row = appender.CreateRow().AppendValue(value.Either).AppendValue(comma);
        foreach (string? key in keys)
        {
            row.AppendValue(key);
        }

        if (Source.Person is not null)
        {
            row.AppendValue(person.IsEmpty ? null : KeyWriter.Read(person)[0]);
        }

        row.EndRow();
    }

    /// <summary>Ends the adding.</summary>
    public void Settle(DecimalMark mark, double[] codes)
    {
        appender.Close();
        Source = FilterSql.Filter(Source with { Value = ReadOptions.NameOf(mark)! }, conditions: [], codes);
    }

    public void Dispose() => appender.Dispose();
}
