using System.Text.Json.Nodes;

namespace DpSqlQuantiles.Cli.Statements;

/// <summary>One SELECT or PIVOT of a syntax tree: where its rows come from, and how it groups them.</summary>
internal sealed class QueryBlock(JsonNode node)
{
    /// <summary>Table functions whose rows follow from their arguments alone.</summary>
    private static readonly string[] Generators = ["range", "generate_series", "unnest"];

    public JsonNode[] Columns => node.Entries("select_list");

    /// <summary>The expressions that it groups by. GROUP BY 1 and GROUP BY ALL stand for selected columns.</summary>
    public IEnumerable<JsonNode> Keys =>
        node.Text("aggregate_handling") == "FORCE_AGGREGATES"
            ? Columns.Where(column => !ParsedCall.AllIn(column).Any() && ReadsAColumn(column))
            : node.Entries("group_expressions").Select(key => SelectedAt(key) ?? key);

    public bool HasGroups => IsPivot || Keys.Any();

    /// <summary>The number of levels of ROLLUP, CUBE or GROUPING SETS. Otherwise it is 0 or 1.</summary>
    public int Levels => node.Entries("group_sets").Length;

    /// <summary>Whether a condition, here or in a query that this one reads, can leave it with no row.</summary>
    public bool MayLoseAllRows => node["where_clause"] is not null || MayLoseAllRowsOf(Source);

    /// <summary>
    /// The table whose every row is kept by an outer join, and so gives the keys. Null if there is no such join, or if
    /// a condition can drop rows after it.
    /// </summary>
    public JsonNode? TableOfKeys => !MayLoseAllRows && KeptSide(Source) is JsonNode kept ? Innermost(kept) : null;

    private bool IsPivot => node.Text("type") == "PIVOT";

    private JsonNode? Source => node[IsPivot ? "source" : "from_table"];

    public static QueryBlock Around(JsonNode expression) =>
        new(expression.Ancestors().First(above => above.Text("type") is "SELECT_NODE" or "PIVOT"));

    /// <summary>Whether a table's rows are written in the query itself, as with VALUES or range(12).</summary>
    public static bool IsWrittenOut(JsonNode table) =>
        table
            .Nodes()
            .All(part =>
                part.Text("type") switch
                {
                    "BASE_TABLE" => false,
                    "TABLE_FUNCTION" => Generators.Contains(part["function"].Text("function_name")),
                    _ => true,
                }
            );

    private static bool ReadsAColumn(JsonNode expression) => expression.Nodes().Any(part => part.ColumnName() != "");

    private static JsonNode? KeptSide(JsonNode? table) =>
        table.Text("join_type") switch
        {
            "LEFT" => table!["left"],
            "RIGHT" => table!["right"],
            _ => null,
        };

    private static JsonNode Innermost(JsonNode table) =>
        KeptSide(table) is JsonNode kept ? Innermost(kept) : DefinitionOf(table) ?? table;

    private static bool MayLoseAllRowsOf(JsonNode? part) =>
        part.Text("type") switch
        {
            "SELECT_NODE" => (part!["where_clause"] ?? part["having"] ?? part["qualify"]) is not null
                || MayLoseAllRowsOf(part["from_table"]),
            "SET_OPERATION_NODE" => !part.Text("setop_type").StartsWith("UNION", StringComparison.Ordinal)
                || SidesOf(part!).All(MayLoseAllRowsOf),
            "SUBQUERY" => MayLoseAllRowsOf(part!["subquery"]?["node"]),
            "BASE_TABLE" => MayLoseAllRowsOf(DefinitionOf(part!)),
            "JOIN" => JoinMayLoseAllRows(part!),
            _ => false,
        };

    private static bool JoinMayLoseAllRows(JsonNode join) =>
        join.Text("join_type") switch
        {
            "LEFT" or "RIGHT" => MayLoseAllRowsOf(KeptSide(join)),
            "FULL" or "OUTER" => SidesOf(join).All(MayLoseAllRowsOf),
            _ => join.Text("ref_type") != "CROSS" || SidesOf(join).Any(MayLoseAllRowsOf),
        };

    private static IEnumerable<JsonNode> SidesOf(JsonNode pair) =>
        pair.Entries("children").Append(pair["left"]).Append(pair["right"]).OfType<JsonNode>();

    /// <summary>The query that a WITH clause gives this table's name. A query sees only those before itself.</summary>
    private static JsonNode? DefinitionOf(JsonNode table)
    {
        JsonNode[] above = [.. table.Ancestors()];
        return above
            .OfType<JsonObject>()
            .SelectMany(query => query["cte_map"].Entries("map").TakeWhile(entry => !above.Contains(entry)))
            .FirstOrDefault(entry =>
                entry.Text("key").Equals(table.Text("table_name"), StringComparison.OrdinalIgnoreCase)
            )
            ?["value"]?["query"]?["node"];
    }

    private JsonNode? SelectedAt(JsonNode key) =>
        key.Text("class") == "CONSTANT" && key["value"]?["value"] is JsonValue value && value.TryGetValue(out int place)
            ? Columns.ElementAtOrDefault(place - 1)
            : null;
}
