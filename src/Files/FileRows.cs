using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Files.Formats;
using DpSqlQuantiles.Files.Formats.Parquet;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Sources;

namespace DpSqlQuantiles.Files;

/// <summary>The rows of one query's files, in memory or in a temporary database.</summary>
internal sealed class FileRows(
    QuantileQuery query,
    ReadOptions reading,
    Findings findings,
    ScanHooks hooks,
    CancellationToken cancellation
) : IDisposable
{
    private readonly TemporaryDuckDb database = new();
    private readonly List<RowStore> stores = [];
    private readonly ColumnQuery[] parts = query.Parts;

    private Session Session => new(database.Connection, new DuckDbDialect(), cancellation);

    /// <summary>Reads the files, and has <paramref name="work"/> use their rows.</summary>
    public async Task<QuantileResult> ReadAsync(Func<OpenRows, Task<QuantileResult>> work, Action<string> step)
    {
        FileSet files = new(query.Table, database);
        RowShape shape = ShapeIn(files);
        QuantileResult result = AsTable(files, shape) is FileView table
            ? await TableRows.ReadAsync(Session, query, table, hooks, work)
            : await work(Collect(files, shape, step));
        files.CheckUnchanged();
        return result;
    }

    public void Dispose()
    {
        stores.ForEach(store => store.Dispose());
        database.Dispose();
    }

    private RowShape ShapeIn(FileSet files)
    {
        string[] by = Names.SplitAtCommas(query.By, isWhole: name => files.HaveColumn(name, query.Column, reading));
        GroupList? groups = parts[0].Groups;
        groups?.CheckWidth(by);
        return new RowShape(by, query.User, query.Conditions, groups)
        {
            Bands = BandedColumn.OfEach(by, query.BandedColumns),
            Weight = query.Weight,
        };
    }

    /// <summary>Parquet whose columns have the right types is a table as it stands.</summary>
    private FileView? AsTable(FileSet files, RowShape shape)
    {
        string[] values = Array.ConvertAll(parts, part => part.Name);
        return files.Paths.All(FileFormats.IsParquet)
            ? new ParquetReader(database, files.Paths).AsTable(values, shape, reading, findings)
            : null;
    }

    private OpenRows Collect(FileSet files, RowShape shape, Action<string> step)
    {
        ValueColumn[] columns = Array.ConvertAll(parts, part => NewColumn(part, shape));
        WeightColumn? weights = query.Weight is null ? null : new WeightColumn(query.Weight, reading, findings);
        files.Read(new RowCollector(columns, shape, reading, findings, cancellation, weights), step);
        step("Estimating");
        return new OpenRows(shape.By, column => Task.FromResult(RowsIn(columns[column].Store)));
    }

    private ColumnRows RowsIn(RowStore store) =>
        store.InMemory is RowBuffer rows
            ? new MemoryRows(rows, reading.Kind, cancellation)
            : new EngineRows(Session, store.Spilled!.Source, hooks);

    private ValueColumn NewColumn(ColumnQuery part, RowShape shape)
    {
        (int keys, bool hasPeople) = (shape.StoredKeys, shape.User is not null);
        bool hasWeights = query.Weight is not null;
        long memory = DuckDbRegistration.BufferLimitBytes / parts.Length;
        SpilledRows Spill() => new(database, keys, hasPeople, hasWeights, reading.Kind);

        stores.Add(new RowStore(keys, hasPeople, memory, Spill, hasWeights));
        return new ValueColumn(part.Name, part.Missing, stores[^1], reading, findings);
    }
}
