namespace DpSqlQuantiles.Bench.Speed;

/// <summary>Runs of <c>dpq</c> that do the same work in two forms, and so should cost about the same.</summary>
internal static class ToolMemory
{
    private const int Rounds = 3;

    public static void Run(string dpq)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("dpq-bench-");
        try
        {
            Markdown.Header("work", "ms", "MB", "against", "ms", "MB", "time ratio", "memory ratio");
            foreach (int rows in (int[])[200_000, 2_000_000])
            {
                string[] bare = Quartiles(WriteJson(Path.Join(folder.FullName, "bare.json"), "", rows, ""));
                string wrapped = Path.Join(folder.FullName, "wrapped.json");
                WriteJson(wrapped, """{"meta": {"tags": ["a"]}, "data": """, rows, """, "next": null}""");
                Compare(dpq, ($"{rows:N0} JSON records in an object", Quartiles(wrapped)), ("a bare array", bare));
            }

            foreach (int rows in (int[])[30_000, 300_000, 1_000_000])
            {
                string sql = $"SELECT id, 'région ' || id % 50 AS region, random() AS x FROM range({rows}) AS t(id)";
                string[] Printed(string format) => ["query", sql, "--format", format];
                Compare(dpq, ($"{rows:N0} rows printed as a table", Printed("table")), ("CSV", Printed("csv")));
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string[] Quartiles(string file) =>
        ["quantiles", file, "--column", "income", "--quantiles", "quartiles", "--epsilon", "1"];

    private static string WriteJson(string path, string before, int rows, string after)
    {
        using StreamWriter file = new(path);
        file.Write($"{before}[");
        for (int row = 0; row < rows; row++)
        {
            file.Write(row == 0 ? "" : ", ");
            file.Write($$"""{"person": {{row}}, "region": "region {{row % 50}}", "income": {{row % 9973}}.5}""");
        }

        file.Write($"]{after}");
        return path;
    }

    private static void Compare(string dpq, (string Name, string[] Args) work, (string Name, string[] Args) against)
    {
        double[] times = Database.Interleave(
            Rounds,
            () => ToolRun.ToEnd(dpq, work.Args),
            () => ToolRun.ToEnd(dpq, against.Args)
        );
        double memory = ToolRun.PeakMemory(dpq, work.Args) / 1e6;
        double otherMemory = ToolRun.PeakMemory(dpq, against.Args) / 1e6;
        Markdown.Row(
            work.Name,
            $"{times[0]:N0}",
            $"{memory:N0}",
            against.Name,
            $"{times[1]:N0}",
            $"{otherMemory:N0}",
            $"{times[0] / times[1]:0.00}",
            $"{memory / otherMemory:0.00}"
        );
    }
}
