using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace DpSqlQuantiles.Cli.Statements;

/// <summary>One call of one of our functions, in the syntax tree of its query.</summary>
internal sealed partial class ParsedCall(JsonNode node)
{
    /// <summary>A pattern for the names of the functions.</summary>
    public const string Names = @"dp_(?:median|quantile\w*|sketches\w*)|sketch_(?:quantiles|count|share|merge)";

    public string Function { get; } = node.Text("function_name").ToLowerInvariant();

    /// <summary>Planning, and reading a sketch, cost nothing.</summary>
    public bool SpendsEpsilon =>
        Function.StartsWith("dp_", StringComparison.Ordinal) && Function != "dp_quantiles_plan";

    public bool MakesSketches => Function.StartsWith("dp_sketches", StringComparison.Ordinal);

    public bool TakesQuantiles => Function.Contains("quantile", StringComparison.Ordinal);

    /// <summary>The SELECT or the PIVOT whose rows the call aggregates.</summary>
    public QueryBlock Block => QueryBlock.Around(node);

    /// <summary>The names given to arguments, as in <c>lower := 0</c>.</summary>
    public IEnumerable<string> ArgumentNames =>
        Arguments.Select(argument => argument.Text("alias")).Where(name => name != "");

    public bool HasFilter => (node["filter"] ?? node["filter_expr"]) is not null;

    public bool OrdersDescending =>
        node.Entries("arg_orders")
            .Concat(node["order_bys"].Entries("orders"))
            .Any(order => order.Text("type") == "DESCENDING");

    public bool HasZeroDelta => HasOption(ZeroDelta());

    public bool HasNullTails => HasOption(NullTails());

    public bool IsWindow => node.Text("class") == "WINDOW";

    /// <summary>Whether the call's rows fall into groups, by its query, its window or its own keys.</summary>
    public bool HasGroups => Block.HasGroups || OwnKeys.Any(key => key.Nodes().Any(part => part.ColumnName() != ""));

    /// <summary>Whether the column that names each row's person is also a key of the groups.</summary>
    public bool GroupsByPerson
    {
        get
        {
            JsonNode? id = Arguments.ElementAtOrDefault(MakesSketches ? 2 : 1);
            string person = Function.EndsWith("_per_user", StringComparison.Ordinal) ? id?.ColumnName() ?? "" : "";
            IEnumerable<string> keys = Block.Keys.Concat(OwnKeys).Select(SyntaxTree.ColumnName);
            return person != "" && keys.Contains(person, StringComparer.OrdinalIgnoreCase);
        }
    }

    /// <summary>DuckDB finalizes once for a partition only if it can see that the frame is all of it.</summary>
    public bool DrawsForEachRow =>
        IsWindow
        && (
            (bool)node["distinct"]!
            || node.Text("exclude_clause") != "NO_OTHER"
            || !ReachesTheEdge(node.Text("start"))
            || !ReachesTheEdge(node.Text("end"))
        );

    private JsonNode[] Arguments => node.Entries("children");

    /// <summary>The expressions of the window's PARTITION BY, and of the keys of a table of sketches.</summary>
    private IEnumerable<JsonNode> OwnKeys
    {
        get
        {
            JsonNode[] cells = MakesSketches ? [.. Arguments.Skip(1).Take(1)] : [];
            bool isList =
                cells is [JsonNode keys] && keys.Text("function_name") is "list_value" or "row" or "struct_pack";
            return [.. node.Entries("partitions"), .. isList ? cells[0].Entries("children") : cells];
        }
    }

    public static IEnumerable<ParsedCall> AllIn(JsonNode? tree) =>
        tree.Nodes().Where(part => OurName().IsMatch(part.Text("function_name"))).Select(call => new ParsedCall(call));

    [GeneratedRegex($@"\A(?:{Names})\z", RegexOptions.IgnoreCase)]
    private static partial Regex OurName();

    [GeneratedRegex("""\bdelta\s*=\s*['"]?[-+]?[0.]+(e[-+]?\d+)?(?![\w.])""", RegexOptions.IgnoreCase)]
    private static partial Regex ZeroDelta();

    [GeneratedRegex("""\btails\s*=\s*['"]?null\b""", RegexOptions.IgnoreCase)]
    private static partial Regex NullTails();

    /// <summary>Looks at the last argument, and at each piece of text that it is made of.</summary>
    private bool HasOption(Regex option) =>
        Arguments.LastOrDefault().Nodes().Any(part => option.IsMatch(part.Text("value")));

    /// <summary>With no ORDER BY all rows are peers, so the current row's range is the partition.</summary>
    private bool ReachesTheEdge(string boundary) =>
        boundary is "UNBOUNDED_PRECEDING" or "UNBOUNDED_FOLLOWING"
        || (boundary == "CURRENT_ROW_RANGE" && node.Entries("orders") is []);
}
