using DpSqlQuantiles.Choosing;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Estimates;
using DpSqlQuantiles.Files.Formats;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Sources;

namespace DpSqlQuantiles.Files;

/// <summary>Runs a query on files.</summary>
internal sealed class FileSource(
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

    /// <summary>Whether a source means files where it could also mean a table.</summary>
    public static bool LooksLikeFiles(string source) =>
        source[0] is not ('"' or '[') && (source.AsSpan().ContainsAny(@"/\*?") || FileFormats.HasDataEnding(source));

    public async Task<QuantileResult> RunAsync(Action<string> step)
    {
        FileSet files = new(query.Table, database);
        RowShape shape = ShapeIn(files);
        QuantileResult result = AsTable(files, shape) is StandIn table
            ? await RemoteQuantiles.RunAsync(Session, query, hooks, table)
            : await OnRowsAsync(files, shape, step);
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
        return new RowShape(by, query.User, query.Conditions, groups);
    }

    /// <summary>Parquet whose columns have the right types is a table as it stands.</summary>
    private StandIn? AsTable(FileSet files, RowShape shape)
    {
        string[] values = Array.ConvertAll(parts, part => part.Name);
        return files.Paths.All(FileFormats.IsParquet)
            ? new ParquetReader(database, files.Paths).AsTable(values, shape, reading, findings)
            : null;
    }

    private async Task<QuantileResult> OnRowsAsync(FileSet files, RowShape shape, Action<string> step)
    {
        ValueColumn[] columns = Array.ConvertAll(parts, part => NewColumn(part, shape));
        files.Read(new RowCollector(columns, shape, reading, findings, cancellation), step);
        step("Estimating");
        List<GroupEstimates> groups = [];
        foreach ((ColumnQuery part, ValueColumn column) in parts.Zip(columns))
        {
            groups.AddRange(
                column.Store.InMemory is RowBuffer rows
                    ? LocalEstimates.Of(rows, part, reading.Kind, hooks, cancellation)
                    : await RemoteEstimates.OfAsync(Session, column.Store.Spilled!.Source, part, hooks)
            );
        }

        return QuantileResult.Of(query, shape.By, reading.Kind, groups);
    }

    private ValueColumn NewColumn(ColumnQuery part, RowShape shape)
    {
        (int keys, bool hasPeople) = (shape.StoredKeys, shape.User is not null);
        long memory = DuckDbRegistration.BufferLimitBytes / parts.Length;
        stores.Add(
            new RowStore(keys, hasPeople, memory, () => new SpilledRows(database, keys, hasPeople, reading.Kind))
        );
        return new ValueColumn(part.Name, part.Missing, stores[^1], reading, findings);
    }
}
