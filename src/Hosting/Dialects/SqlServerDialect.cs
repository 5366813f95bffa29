using System.Data;
using System.Data.Common;
using DpAggregate.Requests;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Dialects;

internal sealed class SqlServerDialect : Dialect
{
    public const string Exact = "COLLATE Latin1_General_100_BIN2";

    /// <summary>With its two tags, this fills the longest nvarchar that is not a large object.</summary>
    private const int LongestKey = 3998;

    /// <summary>No number, time or GUID is spelt longer: decimal(38, 38) takes 41 characters.</summary>
    private const int LongestScalar = 48;

    private bool isMemoryOptimized;

    public override string TemporaryTable => "#dp_sample";

    /// <summary>The isolation level would outlast the transaction.</summary>
    public override string AfterTransaction => "SET TRANSACTION ISOLATION LEVEL READ COMMITTED";

    public override string NaturalLog => "LOG";

    public override string LabelType => "nvarchar(200)";

    public override bool HasDenormals => false;

    public override Statement FirstScan(TableSource source, FirstBuckets buckets) =>
        new Parameters(source).For(
            $"""
            SELECT {source.KeysAnd}MIN(v), MAX(v), COUNT_BIG(*){source.AndWeightSum}
            FROM (SELECT {source.Columns} FROM {source.Tables[0]}) AS s
            GROUP BY {source.KeysAnd}SIGN(v), FLOOR(LOG(ABS(v) + 1e-300) * {buckets.Fineness})
            OPTION (HASH GROUP)
            """
        );

    /// <summary>The join has no hint, since one would fix the order of every join inside a view too.</summary>
    public override Statement RangeScan(TableSource source, ScanRound round)
    {
        Parameters parameters = new(source);
        RangeTable ranges = new(source, round);
        return parameters.For(
            $"""
            SELECT {source.KeysAnd}MIN(v), MAX(v), COUNT_BIG(*){source.AndWeightSum}
            FROM {ranges.From(parameters)}
            JOIN (SELECT {source.Columns} FROM {source.Tables[0]}) AS s ON {ranges.HoldsTheRow(parameters)}
            GROUP BY {source.KeysAnd}r.low, {ranges.Piece}
            OPTION (HASH GROUP)
            """
        );
    }

    public override Statement BinScan(TableSource source, double[] limits)
    {
        Parameters parameters = new(source);
        return parameters.For(
            $"""
            SELECT {source.KeysAnd}MIN(v), MAX(v), COUNT_BIG(*){source.AndWeightSum}
            FROM ({BinnedRows(source, limits, parameters)}) AS binned
            GROUP BY {source.KeysAnd}b
            OPTION (HASH GROUP)
            """
        );
    }

    public override string Quote(string name) => $"[{name.Replace("]", "]]", StringComparison.Ordinal)}]";

    public override string Placeholder(string name) => $"@own_{name}";

    /// <summary>
    /// A cached plan, and Query Store, keep the parameters that it was compiled for. The optimizer never sees the value
    /// of a variable, so each parameter is copied to one.
    /// </summary>
    public override string Preamble(IReadOnlyDictionary<string, object> parameters)
    {
        return string.Concat(
            parameters.Select(pair => $"DECLARE {Placeholder(pair.Key)} {TypeOf(pair.Value)} = @{pair.Key};\n")
        );

        static string TypeOf(object value) =>
            value switch
            {
                double => "float",
                long => "bigint",
                _ => "nvarchar(max)",
            };
    }

    public override async Task CheckServerAsync(Session session)
    {
        const string Level = "SELECT CAST(compatibility_level AS int) FROM sys.databases WHERE name = DB_NAME()";
        if (await session.QueryAsync<int>(Level) is [< 130])
        {
            throw new InvalidOperationException(
                "the database's compatibility level must be 130 or more, for OPENJSON. "
                    + "Raise it with ALTER DATABASE CURRENT SET COMPATIBILITY_LEVEL = 130."
            );
        }
    }

    /// <summary>
    /// A snapshot, if every database that holds the rows allows one, and no table is memory-optimized. Otherwise
    /// writers to tables on disk wait for the scans.
    /// </summary>
    public override async Task<IsolationLevel> SnapshotAsync(Session session, string table)
    {
        // Browse mode names the tables behind a view or a synonym, as far as its columns come straight from them.
        const string TablesBehind = """
            SELECT DISTINCT
                QUOTENAME(source_database) + N'.' + QUOTENAME(source_schema) + N'.' + QUOTENAME(source_table)
            FROM sys.dm_exec_describe_first_result_set(@query, NULL, 1)
            WHERE source_server IS NULL AND source_database + source_schema + source_table IS NOT NULL
            """;
        Storage own = await StorageAsync(session, table);
        isMemoryOptimized = own.IsMemoryOptimized;
        bool allowed = own.TakesSnapshot;
        string query = $"SELECT * FROM {table}";
        foreach (string behind in await session.QueryAsync<string>(TablesBehind, new { query }))
        {
            allowed &= (await StorageAsync(session, behind)).TakesSnapshot;
        }

        return allowed ? IsolationLevel.Snapshot : IsolationLevel.Serializable;
    }

    /// <summary>
    /// In a transaction, a memory-optimized table takes its snapshot from a hint, and in no other way.
    /// </summary>
    public override Task<string[]> PrepareAsync(Session session, string table) =>
        Task.FromResult<string[]>([isMemoryOptimized ? $"{table} WITH (SNAPSHOT)" : table]);

    public override int? SizeOf(DbDataReader reader, int column) => reader.GetColumnSchema()[column].ColumnSize;

    public override (ValueKind Kind, string Sql)? Value(TableColumn column) =>
        column.Type switch
        {
            "float" or "real" or "decimal" or "numeric" or "money" or "smallmoney" => (
                ValueKind.Real,
                $"CAST({column.Sql} AS float)"
            ),
            "tinyint" or "smallint" or "int" or "bigint" => (ValueKind.Whole, $"CAST({column.Sql} AS float)"),
            "date" => (ValueKind.Date, $"CAST(DATEDIFF(day, CAST('19700101' AS date), {column.Sql}) AS float)"),
            "datetime" or "datetime2" or "smalldatetime" or "datetimeoffset" => (
                ValueKind.Timestamp,
                $"DATEDIFF_BIG(microsecond, CAST('19700101' AS datetime2), {column.Sql}) / 1e6"
            ),
            "time" => (ValueKind.Time, $"DATEDIFF_BIG(microsecond, CAST('00:00' AS time), {column.Sql}) / 1e6"),
            _ => null,
        };

    public override string IsNumber(string value) => $"{value} IS NOT NULL";

    public override string InFull(string value) => $"CONVERT(nvarchar(30), {value}, 3)";

    /// <summary>The closing tag makes the trailing spaces of a varchar count.</summary>
    public override string Key(TableColumn column)
    {
        string text = Spelt(column.Type is "float" or "real" ? WithOneZero(column) : column);
        return Exactly($"COALESCE(N'<' + {text} + N'>', N'')");
    }

    public override string ListedKey(string key, TableColumn column) => IsPadded(column) ? key.TrimEnd(' ') : key;

    public override string Exactly(string text) => $"({text} {Exact})";

    public override string Text(TableColumn column) => Exactly(Spelt(column));

    public override int? TagLength(TableColumn column) => KeyLength(column) + 2;

    public override string LengthOfKey(string key) => $"DATALENGTH({key})";

    public override string Hash(string salt, string values) =>
        $"HASHBYTES('SHA2_256', CONCAT_WS(N'|', {salt}, {values}))";

    /// <summary>A temporary table that a statement with parameters made would end with that statement.</summary>
    public override string DeclareTemporary(TableSource source)
    {
        string keys = source.ForEachKey(key => $"{key.Name} nvarchar({TagLength(key.Column)}) {Exact} NULL, ");
        string weight = source.Weight is null ? "" : ", w float NULL";
        return $"CREATE TABLE {TemporaryTable} ({keys}v float NULL{weight})";
    }

    public override string StoreTemporary(string columns, string from) =>
        $"INSERT INTO {TemporaryTable} WITH (TABLOCK) SELECT {columns} FROM {from}";

    public override string JsonRows(IReadOnlyList<JsonField> fields, string json)
    {
        string columns = string.Join(", ", fields.Select(Selected));
        string declarations = string.Join(", ", fields.Select(Declared));
        return $"(SELECT {columns} FROM OPENJSON({json}) WITH ({declarations})) AS r";

        static string Selected(JsonField field) => field.IsText ? $"{field.Name} {Exact} AS {field.Name}" : field.Name;

        static string Declared(JsonField field) =>
            field switch
            {
                { IsText: false } => $"{field.Name} float",
                { Length: int length } => $"{field.Name} nvarchar({length})",
                _ => $"{field.Name} nvarchar(max)",
            };
    }

    /// <summary>
    /// The shortest length that holds every key of the column. Memory is granted by declared lengths.
    /// </summary>
    private static int KeyLength(TableColumn column)
    {
        long size = column.Size is > 0 ? column.Size.Value : LongestKey;
        long length = column.Type switch
        {
            "char" or "varchar" or "nchar" or "nvarchar" => size,
            "binary" or "varbinary" => "0x".Length + (2 * size),
            "bit" or "tinyint" or "smallint" or "int" or "integer" or "bigint" or "uniqueidentifier" => LongestScalar,
            "decimal" or "numeric" or "money" or "smallmoney" or "float" or "real" => LongestScalar,
            "date" or "time" or "datetime" or "datetime2" or "smalldatetime" or "datetimeoffset" => LongestScalar,
            _ => LongestKey,
        };
        return (int)Math.Min(length, LongestKey);
    }

    /// <summary>The style of CONVERT that spells a value in full: hex, 4 decimals, 17 digits, or ISO 8601.</summary>
    private static int Style(TableColumn column) =>
        column.Type switch
        {
            "binary" or "varbinary" => 1,
            "money" or "smallmoney" => 2,
            "float" or "real" => 3,
            _ => 126,
        };

    /// <summary>A char(5) stores 'ab' as 'ab   '. Those spaces are no part of the value.</summary>
    private static bool IsPadded(TableColumn column) => column.Type is "char" or "nchar";

    private static string Spelt(TableColumn column)
    {
        string text = $"CONVERT(nvarchar({KeyLength(column)}), {column.Sql}, {Style(column)})";
        return IsPadded(column) ? $"RTRIM({text})" : text;
    }

    private async Task<Storage> StorageAsync(Session session, string table)
    {
        string[] parts = Names.Parts(table);
        if (parts.Length > 3)
        {
            // A linked server's tables have no snapshot here.
            return new Storage();
        }

        string? database = parts.Length == 3 ? parts[0] : null;
        string catalog = database is null ? "sys" : $"{Quote(database)}.sys";
        Storage[] found = await session.QueryAsync<Storage>(
            $"""
            SELECT
                CAST(IIF(d.snapshot_isolation_state = 1, 1, 0) AS bit) AS AllowsSnapshot,
                CAST(COALESCE(t.is_memory_optimized, 0) AS bit) AS IsMemoryOptimized
            FROM sys.databases AS d
            LEFT JOIN {catalog}.tables AS t ON t.object_id = OBJECT_ID(@table)
            WHERE d.name = COALESCE(@database, DB_NAME())
            """,
            new { table, database }
        );
        return found.SingleOrDefault() ?? new Storage();
    }

    private sealed record Storage
    {
        public bool AllowsSnapshot { get; init; }

        public bool IsMemoryOptimized { get; init; }

        /// <summary>A memory-optimized table refuses a transaction at the level SNAPSHOT.</summary>
        public bool TakesSnapshot => AllowsSnapshot && !IsMemoryOptimized;
    }
}
