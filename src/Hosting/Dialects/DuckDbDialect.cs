using System.Data;
using DpAggregate.Requests;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Dialects;

internal sealed class DuckDbDialect : Dialect
{
    public override string TemporaryTable => "temp.main.dp_sample";

    protected override string RowsParameter => "$rows";

    public static string RowCount(TableSource source) => $"SELECT count(*) FROM {source.Tables[0]}";

    /// <summary>
    /// Every row: its keys as text, its value, any id, as text unless it <see cref="IsOneWord"/>, and any weight.
    /// Null if two ids that are equal could be spelt in two ways, as 0.0 and -0.0 are.
    /// </summary>
    public static string? AllRows(TableSource source)
    {
        if (source.Person is TableColumn id && !HasOneSpelling(id))
        {
            return null;
        }

        string keys = source.ForEachKey(key => $"CAST({WithOneSpelling(key.Column).Sql} AS VARCHAR), ");
        string person = source.Person switch
        {
            null => "",
            { Type: "unsignedbigint" } => $", {source.Person.Sql}",
            _ => $", CAST({source.Person.Sql} AS {(IsOneWord(source.Person) ? "BIGINT" : "VARCHAR")})",
        };
        string weight = source.Weight is null ? "" : $", {source.Weight}";
        return $"SELECT {keys}{source.Value}{person}{weight} FROM {source.Tables[0]}";
    }

    /// <summary>A key's column, in which equal values have the same text.</summary>
    public static TableColumn WithOneSpelling(TableColumn key) =>
        key.Type is "double" or "float" ? WithOneZero(key) : key;

    /// <summary>Whether ids that are equal always have the same text.</summary>
    public static bool HasOneSpelling(TableColumn id) =>
        IsInteger(id) || id.Type is "varchar" or "uuid" or "decimal" or "enum" or "blob" or "date";

    /// <summary>Whether an id is an integer of at most 64 bits.</summary>
    public static bool IsOneWord(TableColumn id) =>
        IsInteger(id) && !id.Type.EndsWith("hugeint", StringComparison.Ordinal);

    public override Statement FirstScan(TableSource source, FirstBuckets buckets) =>
        new Parameters(source).For(
            $"""
            SELECT {source.KeysAnd}MIN(v), MAX(v), COUNT(*){source.AndWeightSum}
            FROM (SELECT {source.Columns} FROM {source.Tables[0]}) AS s
            GROUP BY {source.KeysAnd}SIGN(v), FLOOR(LN(ABS(v) + 1e-300) * {buckets.Fineness})
            """
        );

    public override Statement RangeScan(TableSource source, ScanRound round)
    {
        Parameters parameters = new(source);
        RangeTable ranges = new(source, round);
        return parameters.For(
            $"""
            SELECT {source.KeysAnd}MIN(v), MAX(v), COUNT(*){source.AndWeightSum}
            FROM {ranges.From(parameters)}
            JOIN (SELECT {source.Columns} FROM {source.Tables[0]}) AS s ON {ranges.HoldsTheRow(parameters)}
            GROUP BY {source.KeysAnd}r.low, {ranges.Piece}
            """
        );
    }

    public override Statement BinScan(TableSource source, double[] limits)
    {
        Parameters parameters = new(source);
        return parameters.For(
            $"""
            SELECT {source.KeysAnd}MIN(v), MAX(v), COUNT(*){source.AndWeightSum}
            FROM ({BinnedRows(source, limits, parameters)}) AS binned
            GROUP BY {source.KeysAnd}b
            """
        );
    }

    public override string Placeholder(string name) => $"${name}";

    /// <summary>Its one level is a snapshot.</summary>
    public override Task<IsolationLevel> SnapshotAsync(Session session, string table) =>
        Task.FromResult(IsolationLevel.Unspecified);

    public override (ValueKind Kind, string Sql)? Value(TableColumn column) =>
        column.Type switch
        {
            "double" or "float" or "decimal" => (ValueKind.Real, $"CAST({column.Sql} AS DOUBLE)"),
            _ when IsInteger(column) => (ValueKind.Whole, $"CAST({column.Sql} AS DOUBLE)"),
            "date" => (ValueKind.Date, $"CAST({column.Sql} - DATE '1970-01-01' AS DOUBLE)"),
            "timestamp" or "timestamps" or "timestampms" or "timestampns" or "timestamptz" => (
                ValueKind.Timestamp,
                Seconds(column.Sql)
            ),
            "interval" => (ValueKind.Duration, Length(column.Sql)),
            "time" => (ValueKind.Time, $"epoch_us({column.Sql}) / 1e6"),
            _ => null,
        };

    public override string Key(TableColumn column) =>
        Exactly($"COALESCE('<' || {WithoutCollation(WithOneSpelling(column))} || '>', '')");

    public override string Exactly(string text) => $"({text} COLLATE \"binary\")";

    public override string Text(TableColumn column) => Exactly(WithoutCollation(column));

    public override bool IsSinglePrecision(TableColumn column) => column.Type == "float";

    public override string Hash(string salt, string values) => $"md5_number(concat_ws('|', {salt}, {values}))";

    public override string JsonRows(IReadOnlyList<JsonField> fields, string json)
    {
        string shape = string.Join(", ", fields.Select(field => $"\"{field.Name}\": \"{TypeOf(field)}\""));
        return $$"""(SELECT unnest(from_json_strict({{json}}, '[{{{shape}}}]'), recursive := true)) AS r""";

        static string TypeOf(JsonField field) => field.IsText ? "VARCHAR" : "DOUBLE";
    }

    /// <summary>The detour through a blob drops any collation.</summary>
    private static string WithoutCollation(TableColumn column) => $"decode(encode(CAST({column.Sql} AS VARCHAR)))";

    private static bool IsInteger(TableColumn column) =>
        column.Type.Replace("unsigned", "", StringComparison.Ordinal)
            is "tinyint"
                or "smallint"
                or "integer"
                or "bigint"
                or "hugeint";

    private static string Seconds(string time) =>
        $"CASE {time} WHEN 'infinity' THEN 1e18 WHEN '-infinity' THEN -1e18 ELSE epoch_us({time}) / 1e6 END";

    /// <summary>
    /// A month counts as 30 days, as it does when DuckDB compares intervals. In doubles nothing overflows.
    /// </summary>
    private static string Length(string interval) =>
        $"""
            ((datepart('year', {interval}) * 360e0 + datepart('month', {interval}) * 30e0
                    + datepart('day', {interval})) * 86400e6
                + datepart('hour', {interval}) * 3600e6 + datepart('minute', {interval}) * 60e6
                + datepart('microseconds', {interval})) / 1e6
            """;
}
