using DpSqlQuantiles.Dialects;

namespace DpSqlQuantiles.Ledger;

/// <summary>
/// The ledger's tables and every statement on them. docs/releases.md describes the format; a change to it needs a new
/// version and a migration.
/// </summary>
/// <param name="dialect">DuckDB's or SQL Server's.</param>
/// <param name="temporary">Whether the tables are temporary ones of a SQL Server session.</param>
/// <param name="format">The format that is read. Only the current one is written.</param>
internal sealed class LedgerSql(Dialect dialect, bool temporary = false, int format = LedgerSql.Format)
{
    public const int Format = 3;

    private readonly bool sqlServer = dialect is SqlServerDialect;

    public string Exists =>
        (sqlServer, temporary) switch
        {
            (true, true) => $"SELECT IIF(OBJECT_ID('tempdb..{Prefix}ledger_format') IS NULL, 0, 1)",
            (true, false) => $"SELECT COUNT(*) FROM sys.tables WHERE object_id = OBJECT_ID('{Prefix}ledger_format')",
            _ => """
                SELECT count(*)::INT FROM duckdb_tables()
                WHERE database_name = current_database() AND schema_name = 'main' AND table_name = 'dp_ledger_format'
                """,
        };

    public string Create =>
        $"""
            CREATE TABLE {Prefix}ledger_format (version int NOT NULL);
            CREATE TABLE {Prefix}budgets (
                name {Name} PRIMARY KEY,
                epsilon varchar(32) NOT NULL,
                delta varchar(32) NOT NULL,
                changes bigint NOT NULL,
                accounting varchar(16) NOT NULL DEFAULT 'basic');
            CREATE TABLE {Prefix}releases (
                name {Name} PRIMARY KEY,
                budget {Name} NOT NULL,
                epsilon varchar(32) NOT NULL,
                delta varchar(32) NOT NULL,
                arguments {LongText} NOT NULL,
                estimate_type varchar(16) NOT NULL,
                released_at varchar(32) NOT NULL,
                {ToolVersion});
            CREATE TABLE {Prefix}release_estimates (
                release_name {Name} NOT NULL,
                ordinal bigint NOT NULL,
                group_keys {LongText} NOT NULL,
                quantile double precision NOT NULL,
                estimate double precision NULL,
                {string.Join(",\n    ", [.. EstimateColumnsOfFormat2, .. EstimateColumnsOfFormat3])},
                PRIMARY KEY (release_name, ordinal));
            {CreateSketches};
            INSERT INTO {Prefix}ledger_format VALUES ({Format})
            """;

    public string Version => $"SELECT version FROM {Prefix}ledger_format";

    /// <summary>A migration starts with this write, so two migrations wait for each other or conflict.</summary>
    public string LockFormat => $"UPDATE {Prefix}ledger_format SET version = version";

    /// <summary>
    /// The tables are altered in place, so they keep their permissions. Version 0.1.0 checks the format only before it
    /// reads the data. The new columns make its INSERT fail, so it cannot charge a budget whose accounting it ignores.
    /// </summary>
    public string MigrateFromFormat1 =>
        sqlServer
            ? $"""
                ALTER TABLE {Prefix}budgets ADD accounting varchar(16) NOT NULL DEFAULT 'basic';
                ALTER TABLE {Prefix}release_estimates ALTER COLUMN estimate double precision NULL;
                ALTER TABLE {Prefix}release_estimates ADD {string.Join(", ", EstimateColumnsOfFormat2)};
                UPDATE {Prefix}ledger_format SET version = 2
                """
            : $"""
                ALTER TABLE {Prefix}budgets ADD COLUMN accounting varchar(16) DEFAULT 'basic';
                ALTER TABLE {Prefix}budgets ALTER COLUMN accounting SET NOT NULL;
                ALTER TABLE {Prefix}release_estimates ALTER COLUMN estimate DROP NOT NULL;
                {string.Join('\n', EstimateColumnsOfFormat2.Select(AddToEstimates))}
                UPDATE {Prefix}ledger_format SET version = 2
                """;

    /// <summary>In SQL Server, analysts can read the new table once share-releases.sql has been run again.</summary>
    public string MigrateFromFormat2 =>
        $"""
            ALTER TABLE {Prefix}releases {Add} {ToolVersion};
            {string.Join('\n', EstimateColumnsOfFormat3.Select(AddToEstimates))}
            {CreateSketches};
            UPDATE {Prefix}ledger_format SET version = 3
            """;

    /// <summary>
    /// Never run this while holding a <see cref="Lock"/>. In SQL Server it waits for every other budget's lock, so two
    /// holders that both ran it would wait for each other.
    /// </summary>
    public string Budgets => $"SELECT name, epsilon, delta, {Accounting} FROM {Prefix}budgets ORDER BY name";

    public string Budget => $"SELECT name, epsilon, delta, {Accounting} FROM {Prefix}budgets WHERE name = {Mark}name";

    /// <summary>
    /// This may wait for another budget's new release, whose writer has done all its reading and so waits for nobody.
    /// </summary>
    public string Charges => $"SELECT epsilon, delta FROM {Prefix}releases WHERE budget = {Mark}name";

    /// <summary>
    /// Every change to a budget starts with this write, so two changes wait for each other or conflict.
    /// </summary>
    public string Lock => $"UPDATE {Prefix}budgets SET changes = changes + 1 WHERE name = {Mark}name";

    public string InsertBudget =>
        $"INSERT INTO {Prefix}budgets VALUES ({Mark}name, {Mark}epsilon, {Mark}delta, 0, {Mark}accounting)";

    public string UpdateBudget =>
        $"""
            UPDATE {Prefix}budgets SET epsilon = {Mark}epsilon, delta = {Mark}delta, accounting = {Mark}accounting
            WHERE name = {Mark}name
            """;

    public string Releases => $"SELECT {ReleaseColumns} FROM {Prefix}releases ORDER BY released_at, name";

    public string Release => $"SELECT {ReleaseColumns} FROM {Prefix}releases WHERE name = {Mark}name";

    public string Estimates =>
        $"""
            SELECT group_keys AS GroupKeys, estimate
                {(format >= 2 ? ReadFromFormat2 : "")}
                {(format >= 3 ? ", key_kinds AS KeyKinds, estimated_count AS EstimatedCount" : "")}
            FROM {Prefix}release_estimates WHERE release_name = {Mark}name ORDER BY ordinal
            """;

    public string Sketches => $"SELECT ordinal, sketch FROM {Prefix}release_sketches WHERE release_name = {Mark}name";

    public string InsertRelease =>
        $"""
            INSERT INTO {Prefix}releases
            VALUES (
                {Mark}name, {Mark}budget, {Mark}epsilon, {Mark}delta, {Mark}arguments, {Mark}type, {Mark}time,
                {Mark}version)
            """;

    public string InsertEstimates =>
        $"""
            INSERT INTO {Prefix}release_estimates (release_name, {EstimateNames})
            SELECT {Mark}name, {EstimateNames} FROM {dialect.JsonRows(EstimateFields)}
            """;

    public string InsertSketches =>
        $"""
            INSERT INTO {Prefix}release_sketches (release_name, {SketchNames})
            SELECT {Mark}name, {SketchNames} FROM {dialect.JsonRows(SketchFields)}
            """;

    private static string ToolVersion => "tool_version varchar(64) NULL";

    /// <summary>With the names of <see cref="EstimateRow"/>.</summary>
    private static string ReadFromFormat2 =>
        """
            , column_name AS ColumnName, low, high, noisy_count AS NoisyCount, drawn_quantile AS DrawnQuantile,
            typical_rank_error AS TypicalRankError
            """;

    private static JsonField[] EstimateFields =>
        [
            new("ordinal"),
            new("group_keys", IsText: true),
            new("quantile"),
            new("estimate"),
            new("column_name", IsText: true),
            new("low"),
            new("high"),
            new("noisy_count"),
            new("drawn_quantile"),
            new("typical_rank_error"),
            new("key_kinds", IsText: true),
            new("estimated_count"),
        ];

    private static JsonField[] SketchFields =>
        [
            new("ordinal"),
            new("column_name", IsText: true),
            new("group_keys", IsText: true),
            new("key_kinds", IsText: true),
            new("sketch", IsText: true),
        ];

    private static string SketchNames => string.Join(", ", SketchFields.Select(each => each.Name));

    private static string EstimateNames => string.Join(", ", EstimateFields.Select(each => each.Name));

    /// <summary>Each is NULL where a release has no such thing.</summary>
    private string[] EstimateColumnsOfFormat2 =>
        [
            $"column_name {LongText} NULL",
            "low double precision NULL",
            "high double precision NULL",
            "noisy_count bigint NULL",
            "drawn_quantile double precision NULL",
            "typical_rank_error double precision NULL",
        ];

    private string[] EstimateColumnsOfFormat3 =>
        [$"key_kinds {LongText} NULL", "estimated_count double precision NULL"];

    /// <summary>A sketch has the ordinal of its cell's first estimate.</summary>
    private string CreateSketches =>
        $"""
            CREATE TABLE {Prefix}release_sketches (
                release_name {Name} NOT NULL,
                ordinal bigint NOT NULL,
                column_name {LongText} NOT NULL,
                group_keys {LongText} NOT NULL,
                key_kinds {LongText} NOT NULL,
                sketch {LongText} NOT NULL,
                PRIMARY KEY (release_name, ordinal))
            """;

    /// <summary>In the order and with the names of <see cref="ReleaseRow"/>.</summary>
    private string ReleaseColumns =>
        "name, budget, epsilon, delta, arguments, estimate_type AS EstimateType, released_at AS ReleasedAt, "
        + $"{(format >= 3 ? "tool_version" : "CAST(NULL AS varchar(64))")} AS ToolVersion";

    private string Add => sqlServer ? "ADD" : "ADD COLUMN";

    private string Accounting => format == 1 ? "'basic'" : "accounting";

    /// <summary>With its schema, or each user's default schema could hold a ledger of its own.</summary>
    private string Prefix =>
        (sqlServer, temporary) switch
        {
            (true, true) => "#dp_",
            (true, false) => "dbo.dp_",
            _ => "main.dp_",
        };

    private string Mark => sqlServer ? "@" : "$";

    private string Name => sqlServer ? $"nvarchar(128) {SqlServerDialect.Exact}" : "varchar";

    private string LongText => sqlServer ? "nvarchar(max)" : "varchar";

    public LedgerSql For(int storedFormat) => new(dialect, temporary, storedFormat);

    private string AddToEstimates(string column) => $"ALTER TABLE {Prefix}release_estimates {Add} {column};";
}
