using DpAggregate.Privacy.Sampling;
using DpSqlQuantiles.Dialects;

namespace DpSqlQuantiles.People;

/// <summary>
/// <see cref="PersonLimit"/> inside an engine: it copies each person's share of the rows to a temporary table. The
/// choice is a salted hash of that person's own rows, so whatever the salt, no one else's rows can change it.
/// </summary>
internal static class PersonLimitSql
{
    public static Statement Sample(TableSource source, PersonLimits limits)
    {
        Dialect dialect = source.Dialect;
        Parameters parameters = new(source);
        string salt = parameters.Add((long)(Noise.FromSystem().Priority() >> 1));
        string keys = source.KeysAnd;

        // A key or an id may hold the separator, so the texts say what they are and how long each key is.
        string group = source.ForEachKey(key => $"COALESCE({dialect.LengthOfKey(key.Name)}, -1), {key.Name}, ");
        string rowHash = dialect.Hash(salt, $"'row', {group}u, twin, {dialect.InFull("v")}");
        string groupHash = dialect.Hash(salt, $"'group', {group}u");

        string weight = source.AndWeight;
        string groupPlace = limits.MaxGroups is null ? "1" : GroupPlace(source, groupHash);

        // Equal rows are numbered as twins, or they would share one hash, and a person's sample would not be uniform.
        // Each order goes down to the weight, so that no choice is left to the order in which the engine met the rows.
        string kept = $"""
            SELECT {keys}v{weight}
            FROM (
                SELECT {keys}v{weight},
                    ROW_NUMBER() OVER (
                        PARTITION BY {LimitedKeys(source, limits)}u ORDER BY {rowHash}, {keys}v{weight}
                    ) AS row_place,
                    {groupPlace} AS group_place
                FROM (
                    SELECT {keys}u, v{weight}, ROW_NUMBER() OVER (PARTITION BY {keys}u, v ORDER BY v{weight}) AS twin
                    FROM ({source.ForEachTable(table => RowsWithAnId(source, table))}) AS owned
                    WHERE {dialect.IsNumber("v")}
                ) AS numbered
            ) AS placed
            WHERE row_place <= {limits.MaxRows} AND group_place <= {limits.MaxGroups ?? 1}
            """;

        // With δ = 0 it is public which groups have rows, but not which of them keep one.
        if (limits.KeysArePublic && source.Keys.Length > 0)
        {
            kept += $"\nUNION ALL\n{source.ForEachTable(table => NullForEachGroup(source, table))}";
        }

        return parameters.For(dialect.StoreTemporary($"{keys}v{weight}", $"({kept}) AS kept"));
    }

    /// <summary>Counts the first three numbers of <see cref="LeftOut"/>.</summary>
    public static Statement CountLeftOut(TableSource source, PersonLimits limits)
    {
        int maxRows = limits.MaxRows;
        string lacksId = $"CASE WHEN {source.Person!.Sql} IS NULL THEN 1 ELSE 0 END";
        string rows = source.ForEachTable(table =>
            $"SELECT {source.Columns}, {source.Dialect.Person(source.Person)} AS u, {lacksId} AS no_id FROM {table}"
        );
        return new Parameters(source).For(
            $"""
            SELECT
                COALESCE(SUM(n), 0),
                COALESCE(SUM(n * no_id), 0),
                COALESCE(SUM(CASE WHEN no_id = 0 AND n > {maxRows} THEN n - {maxRows} END), 0)
            FROM (
                SELECT no_id, SUM(CAST(1 AS double precision)) AS n
                FROM ({rows}) AS owned
                WHERE {source.Dialect.IsNumber("v")}
                GROUP BY {LimitedKeys(source, limits)}u, no_id
            ) AS counted
            """
        );
    }

    /// <summary>The rows that <see cref="Sample"/> kept.</summary>
    public static TableSource Sampled(TableSource source) =>
        source with
        {
            Tables = [source.Dialect.TemporaryTable],
            Keys = Array.ConvertAll(source.Keys, key => key with { Sql = key.Name }),
            Value = "v",
            Weight = source.Weight is null ? null : "w",
            Person = null,
            Given = new Dictionary<string, object>(),
        };

    /// <summary>The keys within which a person's rows are counted.</summary>
    private static string LimitedKeys(TableSource source, PersonLimits limits) =>
        limits.MaxGroups is null ? "" : source.KeysAnd;

    private static string GroupPlace(TableSource source, string hash) =>
        source.Keys.Length == 0 ? "1" : $"DENSE_RANK() OVER (PARTITION BY u ORDER BY {hash}, {source.KeyList})";

    private static string RowsWithAnId(TableSource source, string table) =>
        $"""
            SELECT {source.Columns}, {source.Dialect.Person(source.Person!)} AS u
            FROM {table}
            WHERE {source.Person!.Sql} IS NOT NULL
            """;

    private static string NullForEachGroup(TableSource source, string table) =>
        $"""
            SELECT {source.KeysAnd}NULLIF(MIN(v), MIN(v)){(source.Weight is null ? "" : ", 0")}
            FROM (SELECT {source.Columns} FROM {table}) AS s
            GROUP BY {source.KeyList}
            """;
}
