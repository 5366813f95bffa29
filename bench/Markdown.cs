namespace DpSqlQuantiles.Bench;

/// <summary>Prints tables that can be pasted into the docs.</summary>
internal static class Markdown
{
    public static void Header(params string[] columns)
    {
        Console.WriteLine();
        Row(columns);
        Console.WriteLine(string.Concat(Enumerable.Repeat("|---", columns.Length)) + "|");
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
