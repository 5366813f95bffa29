using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Formats.Parquet;

/// <summary>
/// The columns that a query takes from one Parquet file, and the rules by which they are read. If their types fit the
/// query, the file is read as a table is. Otherwise its cells are read as those of a text file are. Only this file and
/// the query decide that.
/// </summary>
internal sealed class ParquetSelection
{
    private readonly Dictionary<string, ParquetColumn> columns = [];

    /// <param name="file">The file.</param>
    /// <param name="values">The names of the columns of values.</param>
    /// <param name="others">The names of all other columns: keys, tested columns and ids.</param>
    /// <param name="conditions">What a row must meet.</param>
    /// <param name="options">The flags for files.</param>
    /// <param name="findings">Takes the warnings.</param>
    public ParquetSelection(
        ParquetFile file,
        string[] values,
        string[] others,
        Condition[] conditions,
        ReadOptions options,
        Findings findings
    )
    {
        File = file;
        foreach (string name in values.Where(name => !columns.ContainsKey(name)))
        {
            columns[name] = ValueColumn(name, options.Type, findings);
        }

        foreach (string name in others.Where(name => !columns.ContainsKey(name)))
        {
            bool isTested = conditions.Any(condition => condition.Column == name);
            columns[name] =
                isTested && file.UnitOf(name, isNeeded: false) is DurationUnit unit
                    ? file.AsInterval(name, unit)
                    : file.Column(name);
        }

        bool readsNumbersFromText = conditions.Any(test =>
            this[test.Column].IsText && !CellTest.ComparesOnlyText(test)
        );
        IsTable = !readsNumbersFromText && values.All(name => HasKind(this[name], options.Kind));
    }

    public ParquetFile File { get; }

    public bool IsTable { get; }

    /// <summary>A column as the file has it.</summary>
    public TableColumn this[string name] => columns[name].Column;

    public static bool HasKind(TableColumn column, ValueKind wanted) =>
        ParquetSql.Dialect.Value(column)?.Kind is ValueKind kind
        && (kind == ValueKind.Whole ? ValueKind.Real : kind) == wanted;

    public bool IsFromFolder(string name) => columns[name].IsFromFolder;

    public string FullTypeOf(string name) => columns[name].FullType;

    /// <summary>The SQL for a column of the table.</summary>
    public string TableSql(string name) => this[name].IsText ? ParquetSql.Label(this[name].Sql) : this[name].Sql;

    private ParquetColumn ValueColumn(string name, EstimateType type, Findings findings)
    {
        if (File.UnitOf(name, isNeeded: type == EstimateType.Duration) is not DurationUnit unit)
        {
            return File.Column(name);
        }

        if (type != EstimateType.Number)
        {
            return File.AsInterval(name, unit);
        }

        findings.Note(
            $"'{name}' holds durations, which were read as numbers of {unit.Name}. "
                + "To read them as lengths of time, add --type duration."
        );
        return File.Column(name);
    }
}
