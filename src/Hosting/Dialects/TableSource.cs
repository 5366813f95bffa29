using DpAggregate.Requests;

namespace DpSqlQuantiles.Dialects;

/// <summary>A column to group by.</summary>
/// <param name="Column">The column as the table declares it.</param>
/// <param name="Sql">Its <see cref="Dialect.Key"/>.</param>
/// <param name="Name">What statements call it: k0, k1, …</param>
internal sealed record KeySource(TableColumn Column, string Sql, string Name);

/// <summary>The rows of a query, as pieces that the dialects fill into their statements.</summary>
/// <param name="Dialect">The engine's dialect.</param>
/// <param name="Tables">The table, or its shards.</param>
/// <param name="Keys">The columns to group by.</param>
/// <param name="Value">The value as a double.</param>
/// <param name="Kind">The type of the value's column.</param>
/// <param name="Person">The column of ids, if people are to be protected.</param>
internal sealed record TableSource(
    Dialect Dialect,
    string[] Tables,
    KeySource[] Keys,
    string Value,
    ValueKind Kind,
    TableColumn? Person
)
{
    /// <summary>"k0, k1, ", to stand before other columns. It is empty if there are no keys.</summary>
    public string KeysAnd => ForEachKey(key => $"{key.Name}, ");

    /// <summary>"k0, k1".</summary>
    public string KeyList => string.Join(", ", Keys.Select(key => key.Name));

    /// <summary>The weight as a double that is neither NULL, NaN nor negative. Null if there are no weights.</summary>
    public string? Weight { get; init; }

    /// <summary>", w", to stand after other columns. It is empty if there are no weights.</summary>
    public string AndWeight => Weight is null ? "" : ", w";

    /// <summary>The same for the sum of the weights.</summary>
    public string AndWeightSum => Weight is null ? "" : ", SUM(w) AS w";

    /// <summary>What to select from a table to get the columns k0, k1, …, v and any w.</summary>
    public string Columns =>
        ForEachKey(key => $"{key.Sql} AS {key.Name}, ") + $"{Value} AS v" + (Weight is null ? "" : $", {Weight} AS w");

    /// <summary>The parameters that <see cref="Tables"/> use, if they are subqueries.</summary>
    public IReadOnlyDictionary<string, object> Given { get; init; } = new Dictionary<string, object>();

    /// <summary>The fields rk0, rk1, … in which tagged keys are sent to the engine.</summary>
    public IEnumerable<JsonField> KeyFields =>
        Keys.Select(key => new JsonField($"r{key.Name}", IsText: true, Dialect.TagLength(key.Column)));

    public static KeySource[] KeysOf(Dialect dialect, IEnumerable<TableColumn> columns) =>
        [.. columns.Select((column, index) => new KeySource(column, dialect.Key(column), $"k{index}"))];

    public string ForEachKey(Func<KeySource, string> piece) => string.Concat(Keys.Select(piece));

    /// <summary>One query for each of <see cref="Tables"/>, joined into one.</summary>
    public string ForEachTable(Func<string, string> query) => string.Join("\nUNION ALL\n", Tables.Select(query));
}
