using System.Data;
using System.Data.Common;
using System.Text.RegularExpressions;
using DpAggregate.Requests;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Dialects;

/// <summary>
/// PostgreSQL. Where it can, it keeps to expressions that postgres_fdw sends to a shard: no join, COLLATE, COALESCE or
/// cast to text.
/// </summary>
internal sealed partial class PostgresDialect : Dialect
{
    /// <summary>
    /// Each row is compared with the groups one after another, so past this many a hash join is cheaper.
    /// </summary>
    private const int MostInlineGroups = 100;

    /// <summary>
    /// A hash table of more buckets misses the processor's cache on nearly every row. It is then faster to give the
    /// scan little memory, so that PostgreSQL spills the rows and counts them in batches that fit the cache.
    /// </summary>
    private const int MostCachedBuckets = 300_000;

    private const string SetMemory = "SELECT set_config('work_mem', @size, true)";

    private const string Settings = """
        -- No scan should sort, spill its buckets, or compare each row with each group.
        SET LOCAL enable_nestloop = off;
        SET LOCAL enable_sort = off;
        SET LOCAL enable_mergejoin = off;
        SET LOCAL jit = off;
        SELECT set_config('work_mem', '32MB', true)
        WHERE pg_size_bytes(current_setting('work_mem')) < pg_size_bytes('32MB');

        -- A plan made for the parameters would hold their values, and send them to a shard as text.
        SET LOCAL plan_cache_mode = force_generic_plan;

        -- Keys and doubles are spelt in full, and in one way.
        SET LOCAL extra_float_digits = 3;
        SET LOCAL datestyle = 'ISO';
        SET LOCAL standard_conforming_strings = on
        """;

    /// <summary>A name that SQL would have folded to lower case is found too.</summary>
    private const string IsFolded = "SELECT to_regclass(@table) IS NULL AND to_regclass(lower(@table)) IS NOT NULL";

    /// <summary>
    /// postgres_fdw never sends part of an aggregate, so each shard is asked by name. That would bypass the parent's
    /// row security.
    /// </summary>
    private const string Shards = """
        SELECT array_agg(relid::text ORDER BY relid::text)
        FROM pg_partition_tree(CAST(@table AS regclass))
        JOIN pg_class AS c ON c.oid = relid
        WHERE isleaf AND NOT EXISTS (
            SELECT FROM pg_class
            WHERE relrowsecurity AND oid IN (SELECT relid FROM pg_partition_tree(CAST(@table AS regclass)))
        )
        HAVING bool_or(c.relkind = 'f') AND bool_and(has_table_privilege(relid, 'SELECT'))
        """;

    private const string IsLocal = "SELECT relkind <> 'f' FROM pg_class WHERE oid = CAST(@table AS regclass)";

    /// <summary>The percentage of a large, plain table that is about 200 pages.</summary>
    private const string SampleShare = """
        SELECT CAST(100 * 200.0 / relpages AS float8)
        FROM pg_class
        WHERE oid = CAST(@table AS regclass) AND relkind IN ('r', 'm') AND NOT relhassubclass AND relpages >= 2000
        """;

    /// <summary>Matches valid UTF-8 in a database whose characters are plain bytes.</summary>
    private const string Utf8 =
        @"'^([\x01-\x7f]|([\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|"
        + @"([\xe1-\xec\xee\xef]|\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf])*$'";

    private bool textIsExact;
    private bool textIsBytes;
    private bool isLocal;

    public override string TemporaryTable => "pg_temp.dp_sample";

    /// <summary>Whether keys of this type are compared as they are, and not as text.</summary>
    public static bool IsPlainKey(TableColumn column) =>
        column.Type is "smallint" or "integer" or "bigint" or "boolean" or "date" or "uuid";

    public override Statement FirstScan(TableSource source, FirstBuckets buckets)
    {
        Parameters parameters = new(source);
        string bucket = PostgresBuckets.OfFirstScan(buckets, parameters);
        return parameters.For(Counts(source, "b", table => $"""
                    SELECT {source.KeysAnd}v{source.AndWeight}, {bucket} AS b
                    FROM (SELECT {source.Columns} FROM {table}) AS s
                    """));
    }

    public override Statement RangeScan(TableSource source, ScanRound round) =>
        round.Groups.Count > MostInlineGroups ? JoinedRangeScan(source, round) : InlineRangeScan(source, round);

    public override Statement BinScan(TableSource source, double[] limits)
    {
        Parameters parameters = new(source);
        string bin = PostgresBuckets.Among(limits, parameters);
        return parameters.For(Counts(source, "b", table => $"""
                    SELECT {source.KeysAnd}v{source.AndWeight}, {bin} AS b
                    FROM (SELECT {source.Columns} FROM {table}) AS s
                    WHERE {IsNumber("v")}
                    """));
    }

    public override async Task<T> WithRoomForAsync<T>(Session session, long buckets, Func<Task<T>> scan)
    {
        if (buckets <= MostCachedBuckets || !isLocal)
        {
            return await scan();
        }

        string[] usual = await session.QueryAsync<string>("SELECT current_setting('work_mem')");
        await session.ExecuteAsync(SetMemory, new { size = "2MB" });
        T counted = await scan();
        await session.ExecuteAsync(SetMemory, new { size = usual[0] });
        return counted;
    }

    /// <summary>Logarithmic buckets would put values such as one day's timestamps into one bucket.</summary>
    public override async Task<FirstBuckets> ChooseBucketsAsync(Session session, TableSource source)
    {
        FirstBuckets buckets = FirstBuckets.Logarithmic(source.Keys.Length > 0);
        string table = source.Tables[0];
        bool canSample = isLocal && source.Keys.Length == 0 && source.Given.Count == 0;
        if (!canSample || await session.QueryAsync<double>(SampleShare, new { table }) is not [double share])
        {
            return buckets;
        }

        (double? Low, double? High)[] seen = await session.QueryAsync<(double?, double?)>(
            $"""
            SELECT MIN(v), MAX(v)
            FROM (SELECT {source.Columns} FROM {table} TABLESAMPLE SYSTEM (CAST(@share AS real))) AS s
            WHERE {IsNumber("v")}
            """,
            new { share }
        );
        return seen is [(double low, double high)] ? buckets.For(low, high) : buckets;
    }

    public override Task<IsolationLevel> SnapshotAsync(Session session, string table) =>
        Task.FromResult(IsolationLevel.RepeatableRead);

    public override async Task<string[]> PrepareAsync(Session session, string table)
    {
        await session.ExecuteAsync(Settings);
        textIsExact = await Holds("SELECT bool_and(collisdeterministic) FROM pg_collation");
        textIsBytes = await Holds("SELECT current_setting('server_encoding') = 'SQL_ASCII'");
        if (await Holds(IsFolded, new { table }))
        {
            table = table.ToLowerInvariant();
        }

        string[] tables = (await session.QueryAsync<string[]>(Shards, new { table })).SingleOrDefault() ?? [table];
        isLocal = tables.Length == 1 && await Holds(IsLocal, new { table = tables[0] });
        return tables;

        async Task<bool> Holds(string query, object? parameters = null) =>
            await session.QueryAsync<bool>(query, parameters) is [true];
    }

    public override int? SizeOf(DbDataReader reader, int column) =>
        reader.GetDataTypeName(column).StartsWith("numeric", StringComparison.Ordinal)
            ? reader.GetColumnSchema()[column].NumericPrecision
            : null;

    public override (ValueKind Kind, string Sql)? Value(TableColumn column)
    {
        string seconds = $"CAST(EXTRACT(epoch FROM {column.Sql}) AS float8)";
        return column.Type switch
        {
            "double precision" or "real" => (ValueKind.Real, $"CAST({column.Sql} AS float8)"),
            "smallint" or "integer" or "bigint" => (ValueKind.Whole, $"CAST({column.Sql} AS float8)"),
            "numeric" or "money" => (ValueKind.Real, WithinRange($"CAST({column.Sql} AS numeric)")),
            "date" => (ValueKind.Date, $"{seconds} / 86400"),
            "timestamp without time zone" or "timestamp with time zone" => (ValueKind.Timestamp, seconds),
            "time without time zone" => (ValueKind.Time, seconds),
            "interval" => (ValueKind.Duration, $"({seconds} - {ExcessOfYears(column.Sql)})"),
            _ => null,
        };
    }

    /// <summary>
    /// The server would refuse to send a key that is not UTF-8, even of a withheld group, so such bytes are escaped.
    /// </summary>
    public override string Key(TableColumn column)
    {
        string text = Text(WithOneSpelling(column));
        string escaped = $"encode(convert_to({text}, 'SQL_ASCII'), 'escape')";
        return column.Type switch
        {
            _ when IsPlainKey(column) => column.Sql,
            _ when textIsBytes => $"CASE WHEN {text} ~ {Utf8} THEN {text} ELSE {escaped} END",
            "text" or "character varying" when textIsExact => column.Sql,
            _ => text,
        };
    }

    public override string ListedKey(string key, TableColumn column) =>
        HasNoScale(column) ? NeedlessZeros().Replace(key, "$1") : key;

    public override string Exactly(string text) => $"({text} COLLATE \"C\")";

    public override string Text(TableColumn column) => Exactly($"CAST({column.Sql} AS text)");

    public override string Tag(string key) => $"COALESCE('<' || CAST({key} AS text) || '>', '')";

    public override string Hash(string salt, string values) =>
        $"hashtextextended(concat_ws('|', {values}) COLLATE \"C\", {salt})";

    public override string JsonRows(IReadOnlyList<JsonField> fields, string json)
    {
        IEnumerable<string> columns = fields.Select(field => $"{field.Name} {(field.IsText ? "text" : "float8")}");
        return $"json_to_recordset(CAST({json} AS json)) AS r({string.Join(", ", columns)})";
    }

    /// <summary>Such a column keeps 1.0 and 1.00 as they were written. A numeric(5, 2) spells both as 1.00.</summary>
    private static bool HasNoScale(TableColumn column) => column is { Type: "numeric", Size: not > 0 };

    private static TableColumn WithOneSpelling(TableColumn column) =>
        column.Type switch
        {
            "double precision" or "real" => WithOneZero(column),
            _ when HasNoScale(column) => column with { Sql = $"trim_scale({column.Sql})" },
            _ => column,
        };

    [GeneratedRegex(@"\.0*\z|(\.[0-9]*[1-9])0+\z")]
    private static partial Regex NeedlessZeros();

    /// <summary>
    /// EXTRACT takes a year for 365.25 days, and a comparison of intervals for 360. This is the difference in seconds.
    /// An infinite interval has none, since infinity less infinity would be NaN.
    /// </summary>
    private static string ExcessOfYears(string interval) =>
        $"CASE WHEN isfinite({interval}) THEN date_part('year', {interval}) * 5.25 * 86400 ELSE 0 END";

    /// <summary>A numeric that no double can hold would be an error.</summary>
    private static string WithinRange(string number) =>
        $"""
            CAST(CASE
                WHEN ABS({number}) < 1e-320 THEN 0
                WHEN {number} = 'NaN' THEN NULL
                WHEN ABS({number}) > 1.797693134862315e308 THEN SIGN({number}) * 1.797693134862315e308
                ELSE {number}
            END AS float8)
            """;

    /// <summary>Each row finds its range by a search, which is faster than a join and can run on a shard.</summary>
    private Statement InlineRangeScan(TableSource source, ScanRound round)
    {
        Parameters parameters = new(source);
        PostgresBuckets buckets = new(source, round, parameters);
        string bucket = buckets.OfARow();
        string isInARange = buckets.IsInARange();
        return parameters.For(Counts(source, "b", table => $"""
                    SELECT {source.KeysAnd}v{source.AndWeight}, {bucket} AS b
                    FROM (SELECT {source.Columns} FROM {table}) AS s
                    WHERE {isInARange}
                    """));
    }

    private Statement JoinedRangeScan(TableSource source, ScanRound round)
    {
        Parameters parameters = new(source);
        RangeTable ranges = new(source, round);
        string from = ranges.From(parameters);
        string holdsTheRow = ranges.HoldsTheRow(parameters);
        return parameters.For(Counts(source, "low, b", table => $"""
                    SELECT {source.KeysAnd}v{source.AndWeight}, r.low, {ranges.Piece} AS b
                    FROM {from}
                    JOIN (SELECT {source.Columns} FROM {table}) AS s ON {holdsTheRow}
                    """));
    }

    /// <summary>Counts each table's rows by keys and buckets, and adds up the counts of shards.</summary>
    private string Counts(TableSource source, string buckets, Func<string, string> rowsOf)
    {
        string groups = source.KeysAnd + buckets;
        string tags = source.ForEachKey(key => $"{Tag(key.Name)}, ");
        string counts = source.ForEachTable(table =>
            $"""
                SELECT {groups}, MIN(v) AS lo, MAX(v) AS hi, COUNT(*) AS n{source.AndWeightSum}
                FROM ({WithoutStatistics(rowsOf(table))}) AS t
                GROUP BY {groups}
                """
        );
        string sums = $"MIN(lo), MAX(hi), CAST(SUM(n) AS bigint){source.AndWeightSum}";
        return source.Tables.Length == 1
            ? $"SELECT {tags}lo, hi, n{source.AndWeight} FROM ({counts}) AS c"
            : $"SELECT {tags}{sums} FROM ({counts}) AS c GROUP BY {groups}";
    }

    /// <summary>
    /// The planner takes the buckets for as many as the values, and so would count them on one core. It has no
    /// statistics for the columns of a union. But postgres_fdw sends no union, so this is for local tables.
    /// </summary>
    private string WithoutStatistics(string rows) =>
        isLocal ? $"{rows} UNION ALL SELECT * FROM ({rows}) AS none WHERE false" : rows;
}
