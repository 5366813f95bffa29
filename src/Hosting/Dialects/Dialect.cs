using System.Data;
using System.Data.Common;
using DpAggregate.Requests;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Dialects;

/// <summary>A field of the rows that are sent as JSON: text of at most a length, or else a double.</summary>
internal sealed record JsonField(string Name, bool IsText = false, int? Length = null);

/// <summary>
/// What differs between engines. No expression here can fail on any value of its column. One instance serves one query.
/// </summary>
internal abstract class Dialect
{
    /// <summary>A search among limits takes this many branches in each CASE. SQL Server nests at most 10.</summary>
    private const int Branches = 6;

    /// <summary>With its schema, so that it can never be taken for a table of the user's.</summary>
    public abstract string TemporaryTable { get; }

    public virtual string? AfterTransaction => null;

    public virtual string NaturalLog => "LN";

    /// <summary>The type of the labels of bands.</summary>
    public virtual string LabelType => "text";

    /// <summary>Whether the engine has the doubles that lie between 0 and about 2e-308.</summary>
    public virtual bool HasDenormals => true;

    public static Dialect For(DbConnection connection, SqlEngine? engine = null)
    {
        ArgumentNullException.ThrowIfNull(connection);
        return (engine, connection.GetType().Name) switch
        {
            (SqlEngine.DuckDb, _) or (null, "DuckDBConnection") => new DuckDbDialect(),
            (SqlEngine.Postgres, _) or (null, "NpgsqlConnection") => new PostgresDialect(),
            (SqlEngine.SqlServer, _) or (null, "SqlConnection") => new SqlServerDialect(),
            (_, string type) => throw new ArgumentException(
                $"The engine of a {type} is not known. Name it with the engine argument.",
                nameof(engine)
            ),
        };
    }

    public virtual string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    /// <summary>A table's name as a person wrote it, with each part quoted.</summary>
    public string QuoteTable(string table) => string.Join('.', Names.Parts(table).Select(Quote));

    /// <summary>What a statement calls the parameter of this name.</summary>
    public virtual string Placeholder(string name) => $"@{name}";

    /// <summary>What must come before a statement that has these parameters.</summary>
    public virtual string Preamble(IReadOnlyDictionary<string, object> parameters) => "";

    /// <summary>Refuses a database that would fail only for some data.</summary>
    public virtual Task CheckServerAsync(Session session) => Task.CompletedTask;

    /// <summary>The isolation level at which all statements see the same rows of a table.</summary>
    public abstract Task<IsolationLevel> SnapshotAsync(Session session, string table);

    /// <summary>Readies the transaction for scans of a table, and returns the tables to scan in its place.</summary>
    public virtual Task<string[]> PrepareAsync(Session session, string table) => Task.FromResult<string[]>([table]);

    /// <summary>The declared length of a result's column, if the dialect has a use for it.</summary>
    public virtual int? SizeOf(DbDataReader reader, int column) => null;

    /// <summary>
    /// The column as a double: in days for a date, and in seconds for a time. Null for a type that has no quantiles.
    /// </summary>
    public abstract (ValueKind Kind, string Sql)? Value(TableColumn column);

    /// <summary>A condition that a double is neither NULL nor NaN.</summary>
    public virtual string IsNumber(string value) => $"{value} <> 'NaN'";

    /// <summary>A double in a form that keeps all its digits when it is joined to text.</summary>
    public virtual string InFull(string value) => value;

    /// <summary>
    /// An expression that is equal in two rows only if their keys are spelt alike. Otherwise a group's name could show
    /// whose row came first. Equal numbers, such as 0 and -0, are given one spelling first.
    /// </summary>
    public abstract string Key(TableColumn column);

    /// <summary>A key of a public list, in the spelling that <see cref="Key"/> gives the same value.</summary>
    public virtual string ListedKey(string key, TableColumn column) => key;

    /// <summary>Text that compares by its code points, whatever the database's collation.</summary>
    public abstract string Exactly(string text);

    /// <summary>A column of any type as text that compares <see cref="Exactly"/>, or NULL.</summary>
    public abstract string Text(TableColumn column);

    /// <summary>Whether the column's numbers have 24 bits, so that its 0.1 is not a double's.</summary>
    public virtual bool IsSinglePrecision(TableColumn column) => column.Type == "real";

    /// <summary>The text of a <see cref="Key"/> as <see cref="GroupKey"/> tags it, which is never NULL.</summary>
    public virtual string Tag(string key) => key;

    /// <summary>The longest <see cref="Tag"/> of a column, if the engine's text types need a length.</summary>
    public virtual int? TagLength(TableColumn column) => null;

    /// <summary>An id: text compares exactly, and any other type by value.</summary>
    public string Person(TableColumn column) => column.IsText ? Key(column) : column.Sql;

    /// <summary>The length of a key as text.</summary>
    public virtual string LengthOfKey(string key) => $"length(CAST({key} AS text))";

    /// <summary>A well-mixed function of a salt and a list of values.</summary>
    public abstract string Hash(string salt, string values);

    /// <summary>A statement with no parameters that must come before <see cref="StoreTemporary"/>, if any.</summary>
    public virtual string? DeclareTemporary(TableSource source) => null;

    /// <summary>Puts the keys and values of some rows into <see cref="TemporaryTable"/>.</summary>
    public virtual string StoreTemporary(string columns, string from) =>
        $"CREATE TEMPORARY TABLE {TemporaryTable} AS SELECT {columns} FROM {from}";

    /// <summary>A table, named r, of the objects in the JSON array that the parameter "rows" holds.</summary>
    public string JsonRows(IReadOnlyList<JsonField> fields) => JsonRows(fields, RowsParameter);

    /// <summary>A table, named r, of the objects in a JSON array.</summary>
    public abstract string JsonRows(IReadOnlyList<JsonField> fields, string json);

    public virtual Task<FirstBuckets> ChooseBucketsAsync(Session session, TableSource source) =>
        Task.FromResult(FirstBuckets.Logarithmic(source.Keys.Length > 0));

    /// <summary>
    /// Counts all rows. For each group and bucket it returns the tagged keys, the least and the greatest value, and the
    /// count, and then the sum of any weights.
    /// </summary>
    public abstract Statement FirstScan(TableSource source, FirstBuckets buckets);

    /// <summary>Returns the same for the pieces, or the distinct values, of a round's ranges.</summary>
    public abstract Statement RangeScan(TableSource source, ScanRound round);

    /// <summary>Runs a scan that may return up to this many buckets, under any settings that suit it.</summary>
    public virtual Task<T> WithRoomForAsync<T>(Session session, long buckets, Func<Task<T>> scan) => scan();

    /// <summary>Returns the same for the bins between ascending limits. A bin holds its lower limit.</summary>
    public abstract Statement BinScan(TableSource source, double[] limits);

    /// <summary>The least double of the engine's that is at least this one.</summary>
    public double AtLeast(double value) =>
        HasDenormals || !double.IsSubnormal(value) ? value
        : value > 0 ? Math.ScaleB(1, -1022)
        : 0;

    protected virtual string RowsParameter => "@rows";

    /// <summary>A floating-point column with 0 in place of -0.</summary>
    protected static TableColumn WithOneZero(TableColumn column) =>
        column with
        {
            Sql = $"CASE WHEN {column.Sql} = 0 THEN 0 ELSE {column.Sql} END",
        };

    /// <summary>The rows that have a value, with the number b of their bin.</summary>
    protected string BinnedRows(TableSource source, double[] limits, Parameters parameters)
    {
        return $"""
            SELECT {source.KeysAnd}v{source.AndWeight}, {Search(0, limits.Length)} AS b
            FROM (SELECT {source.Columns} FROM {source.Tables[0]}) AS s
            WHERE {IsNumber("v")}
            """;

        // The bin of v, if that is known to lie between these two.
        string Search(int least, int most)
        {
            if (least == most)
            {
                return $"{least}";
            }

            int step = ((most - least) / Branches) + 1;
            List<string> cases = [];
            for (; least + step <= most; least += step)
            {
                string limit = parameters.Add(AtLeast(limits[least + step - 1]));
                cases.Add($"WHEN v < {limit} THEN {Search(least, least + step - 1)}");
            }

            return $"CASE {string.Join(' ', cases)} ELSE {Search(least, most)} END";
        }
    }
}
