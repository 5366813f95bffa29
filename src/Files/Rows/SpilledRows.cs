using System.Text;
using Dapper;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Remote;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>Rows beyond the buffer limit, in a table that DuckDB moves to disk as it must.</summary>
internal sealed class SpilledRows : IDisposable
{
    private readonly DuckDBAppender appender;
    private readonly bool hasWeights;

    public SpilledRows(TemporaryDuckDb database, int keys, bool hasPeople, bool hasWeights, ValueKind kind)
    {
        this.hasWeights = hasWeights;
        string table = database.NewName();
        string[] keyNames = [.. Enumerable.Range(0, keys).Select(key => $"key{key}")];
        string labels = string.Concat(keyNames.Select(name => $", {name} BLOB")) + (hasPeople ? ", person BLOB" : "");
        string weights = hasWeights ? ", weight_point DOUBLE, weight_comma DOUBLE" : "";
        database.Connection.Execute($"CREATE TABLE {table} (point DOUBLE, comma DOUBLE{weights}{labels})");
        appender = database.Connection.CreateAppender(table);

        DuckDbDialect dialect = new();
        KeySource[] by = TableSource.KeysOf(dialect, keyNames.Select(AsText));
        Source = new TableSource(dialect, [table], by, "point", kind, hasPeople ? AsText("person") : null);

        static TableColumn AsText(string name) => new($"decode({name})", "varchar");
    }

    /// <summary>The rows, once they are settled.</summary>
    public TableSource Source { get; private set; }

    public void Add(CellValue value, string?[] keys, ReadOnlySpan<byte> person, CellValue weight)
    {
        IDuckDBAppenderRow row = appender.CreateRow();
        AppendBothReadings(row, value);
        if (hasWeights)
        {
            AppendBothReadings(row, weight);
        }

        foreach (string? key in keys)
        {
            AppendLabel(row, key);
        }

        if (Source.Person is not null)
        {
            AppendLabel(row, person.IsEmpty ? null : PersonIds.TextOf(person));
        }

        row.EndRow();
    }

    public void SettleWeights(DecimalMark mark) =>
        Source = Source with { Weight = WeightSql.Of($"weight_{ReadOptions.NameOf(mark)}", Source.Dialect) };

    /// <summary>Ends the adding.</summary>
    public void Settle(DecimalMark mark, double[] codes)
    {
        appender.Close();
        Source = FilterSql.Filter(Source with { Value = ReadOptions.NameOf(mark)! }, conditions: [], codes);
    }

    public void Dispose() => appender.Dispose();

    /// <summary>As bytes, since the driver cuts text at a NUL character, which would merge groups or people.</summary>
    private static void AppendLabel(IDuckDBAppenderRow row, string? label) =>
        _ = label is null ? row.AppendNullValue() : row.AppendValue(Encoding.UTF8.GetBytes(label));

    private static void AppendBothReadings(IDuckDBAppenderRow row, CellValue value) =>
        row.AppendValue(value.Either).AppendValue(value.IsDoubtful ? value.Comma : value.Either);
}
