namespace DpSqlQuantiles.Bench.Speed;

/// <summary>The commands that measure the speed and memory of the SQL functions in DuckDB.</summary>
internal static class DuckDbCommands
{
    public const string Usage = """
          speed                  dp_quantiles against DuckDB's aggregates. Parts: column, shapes, groups, growth, hosted
          sketch-speed           dp_sketches against quantile_disc. Parts: cells, keys, variants, growth, singles
          memory                 peak memory, and growth over many queries. Parts: rows, groups, sketch, sketch-cells,
                                 sketch-growth, sketch-singles, epsilons, limit, failing, cancelled
                                 After any of these three, name some parts to run only those, and give the path of
                                 the extension to measure it in place of the hosted functions
        """;

    public static bool TryRun(string[] args)
    {
        string? extension = args.FirstOrDefault(arg => arg.EndsWith(".duckdb_extension", StringComparison.Ordinal));
        string[] parts = [.. args.Skip(1).Where(arg => arg != extension)];
        switch (args.FirstOrDefault())
        {
            case "speed":
                using (SpeedRatios speed = new(extension))
                {
                    return TryTime(speed.Parts, parts);
                }

            case "sketch-speed":
                using (SketchSpeed speed = new(extension))
                {
                    return TryTime(speed.Parts, parts);
                }

            case "memory":
                return MemoryUse.TryRun(parts, extension);
            default:
                return false;
        }
    }

    private static bool TryTime(Dictionary<string, Action> all, string[] asked)
    {
        if (!asked.All(all.ContainsKey))
        {
            return false;
        }

        Markdown.Header("work", "ms", "against", "ms", "ratio", "target");
        foreach (string part in asked.Length > 0 ? asked : [.. all.Keys])
        {
            all[part]();
        }

        return true;
    }
}
