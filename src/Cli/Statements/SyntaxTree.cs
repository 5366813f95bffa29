using System.Text.Json.Nodes;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Cli.Statements;

/// <summary>Reads the syntax trees that DuckDB's <c>json_serialize_sql</c> gives.</summary>
internal static class SyntaxTree
{
    /// <summary>A tree is as deep as its longest chain of operators, and DuckDB allows 1,000 of those.</summary>
    private const int DeepestTree = 4000;

    /// <summary>Null if the text is not a SELECT that DuckDB can parse. Nothing is run.</summary>
    public static JsonNode? Of(string select, DuckDBConnection connection)
    {
        using DuckDBCommand command = connection.CreateCommand();
        command.CommandText = "SELECT json_serialize_sql($1::VARCHAR)::VARCHAR";
        command.Parameters.Add(new DuckDBParameter(select));
        JsonNode tree = JsonNode.Parse((string)command.ExecuteScalar()!, null, new() { MaxDepth = DeepestTree })!;
        return tree["statements"]?[0]?["node"];
    }

    /// <summary>A member's text, or "" if the node has no such text.</summary>
    public static string Text(this JsonNode? node, string member) =>
        (node as JsonObject)?[member] is JsonValue value && value.TryGetValue(out string? text) ? text : "";

    public static JsonNode[] Entries(this JsonNode? node, string member) =>
        [.. ((node as JsonObject)?[member] as JsonArray)?.OfType<JsonNode>() ?? []];

    /// <summary>The node and all below it, parents first.</summary>
    public static IEnumerable<JsonNode> Nodes(this JsonNode? tree)
    {
        Stack<JsonNode?> waiting = new([tree]);
        while (waiting.TryPop(out JsonNode? node))
        {
            if (node is null)
            {
                continue;
            }

            yield return node;
            IEnumerable<JsonNode?> children = (node as JsonObject)?.Select(member => member.Value)
                ?? node as JsonArray
                ?? [];
            foreach (JsonNode? child in children.Reverse())
            {
                waiting.Push(child);
            }
        }
    }

    /// <summary>The nodes above this one, nearest first.</summary>
    public static IEnumerable<JsonNode> Ancestors(this JsonNode node)
    {
        for (JsonNode? above = node.Parent; above is not null; above = above.Parent)
        {
            yield return above;
        }
    }

    /// <summary>The column's own name if the expression is just a column, and otherwise "".</summary>
    public static string ColumnName(this JsonNode expression) =>
        (string?)expression.Entries("column_names").LastOrDefault() ?? "";
}
