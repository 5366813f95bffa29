using System.Data.Common;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Remote;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Files.Formats.Parquet;

/// <summary>
/// Reads one Parquet file row by row. A file that is a table gives exactly the rows that it gives in the view of
/// <see cref="ParquetReader"/>, since another file can decide which of the two ways is taken.
/// </summary>
internal sealed class ParquetRecords(TemporaryDuckDb database, ParquetSelection file, RecordSink rows)
{
    private readonly int[] inOrder = [.. Enumerable.Range(0, rows.Wanted.Length)];

    public static void Read(TemporaryDuckDb database, string path, RecordSink rows)
    {
        ParquetFile file = ParquetFile.Open(database, path);
        int estimated = rows.ColumnOfWeights ?? rows.ValueColumns;
        string[] values = rows.Wanted[..estimated];
        string[] others = rows.Wanted[estimated..];
        rows.StartFile(pointIsUsual: true);
        ParquetSelection selection = new(file, values, others, rows.Comparisons, rows.Options, rows.Findings);
        new ParquetRecords(database, selection, rows).ReadRows();
    }

    /// <summary>
    /// An id as text. A number is written without needless zeros, so that one person stays one person where files
    /// store the id as 7, 7.0 and 7.00.
    /// </summary>
    private static string IdText(TableColumn id) =>
        id.Type switch
        {
            "double" or "float" => $"""
                CASE WHEN isnan({id.Sql}) THEN 'nan' WHEN {id.Sql} = trunc({id.Sql}) AND abs({id.Sql}) < 1e38
                    THEN CAST(CAST({id.Sql} AS HUGEINT) AS VARCHAR) ELSE CAST({id.Sql} AS VARCHAR) END
                """,
            "decimal" => $@"regexp_replace(CAST({id.Sql} AS VARCHAR), '\.0*$|(\.[0-9]*[1-9])0*$', '\1')",
            _ => $"CAST({id.Sql} AS VARCHAR)",
        };

    private void ReadRows()
    {
        // The first connection may be busy with rows that spill.
        using DuckDBConnection second = database.Connection.Duplicate();
        second.Open();
        using DuckDBCommand command = Select(second);
        using DbDataReader reader = command.ExecuteReader();
        Func<DbDataReader, object?>[] readCells = Array.ConvertAll(inOrder, CellReader);
        object?[] cells = new object?[inOrder.Length];
        TypedRecord record = new(cells) { IsTableRow = file.IsTable };
        string unit = file.IsTable && rows.Conditions.Length > 0 ? "chosen row" : "row";
        for (long row = 1; reader.Read(); row++)
        {
            foreach (int cell in inOrder)
            {
                cells[cell] = readCells[cell](reader);
            }

            Place place = new(file.File.Path, unit, row);
            FileLimits.CheckCells(record, inOrder, place);
            rows.Add(place, record, inOrder);
        }
    }

    /// <summary>DuckDB tests a table's rows against the conditions and finds their bands, as in the view.</summary>
    private DuckDBCommand Select(DuckDBConnection connection)
    {
        TableColumn[] columns = Array.ConvertAll(inOrder, cell => file[rows.Wanted[cell]] with { Sql = $"c{cell}" });
        IEnumerable<string> cells = rows.Wanted.Select((name, cell) => $"{Stored(name)} AS {columns[cell].Sql}");
        string table = $"(SELECT {string.Join(", ", cells)} FROM {ParquetSql.Scan([file.File.Path])}) AS part";
        KeySource[] carried = TableSource.KeysOf(ParquetSql.Dialect, columns);
        TableSource all = new(ParquetSql.Dialect, [table], carried, "NULL", ValueKind.Real, Person: null);
        (Condition, TableColumn)[] tests = file.IsTable
            ? Array.ConvertAll(rows.Conditions, test => (test, columns[Array.IndexOf(rows.Wanted, test.Column)]))
            : [];
        TableSource chosen = FilterSql.Filter(file.IsTable ? FilterSql.Band(all, rows.Bands) : all, tests, codes: []);

        DuckDBCommand command = connection.CreateCommand();
        string results = string.Join(", ", chosen.Keys.Select((key, cell) => Result(key.Column, cell)));
        command.CommandText = $"SELECT {results} FROM {chosen.Tables[0]}";
        command.UseStreamingMode = true;
        foreach ((string name, object value) in chosen.Given)
        {
            command.Parameters.Add(new DuckDBParameter(name, value));
        }

        return command;
    }

    private string Stored(string name) => file.IsTable ? file.TableSql(name) : file[name].Sql;

    private string Result(TableColumn column, int cell)
    {
        if (file.IsTable && cell == rows.ColumnOfWeights)
        {
            return $"CAST({WeightSql.OfColumn(rows.Wanted[cell], column, ParquetSql.Dialect)} AS DOUBLE)";
        }

        if (file.IsTable && cell < rows.ValueColumns)
        {
            return ParquetSql.Dialect.Value(column)!.Value.Sql;
        }

        return cell == rows.PersonColumn
            ? IdText(column)
            : $"CAST({DuckDbDialect.WithOneSpelling(column).Sql} AS VARCHAR)";
    }

    private Func<DbDataReader, object?> CellReader(int cell)
    {
        TableColumn column = file[rows.Wanted[cell]];
        bool isValue = cell < rows.ValueColumns;
        if (isValue && file.IsTable)
        {
            bool isSingle = ParquetSql.Dialect.IsSinglePrecision(column);
            return reader => new TableValue(reader.IsDBNull(cell) ? double.NaN : reader.GetDouble(cell), isSingle);
        }

        // A declared number has no decimal mark to vote on.
        bool isNumber = cell == rows.ColumnOfWeights || (isValue && rows.Options.Type == EstimateType.Number);
        if (isNumber && ParquetSelection.HasKind(column, ValueKind.Real))
        {
            return reader => reader.IsDBNull(cell) ? null : Numbers.Read(reader.GetString(cell)).Point;
        }

        return reader => reader.IsDBNull(cell) ? null : reader.GetString(cell);
    }
}
