using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>Whole runs of <c>dpq quantiles</c> on a file, against <c>dpq query</c> with DuckDB's own reader.</summary>
internal static class ToolRatios
{
    /// <summary>From this size on, the start of a run no longer hides the cost of its rows.</summary>
    private const long ManyRows = 50_000_000;

    /// <param name="dpq">The program.</param>
    /// <param name="rows">The size of the files, which are written to a temporary folder.</param>
    /// <param name="formats">Any of csv and parquet.</param>
    public static void Run(string dpq, long rows, string[] formats)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("dpq-bench-");
        try
        {
            Markdown.Header($"{rows:N0} rows", "`dpq quantiles`, ms", "`dpq query`, ms", "ratio", "target");
            foreach (string format in formats)
            {
                Compare(dpq, Write(Path.Combine(folder.FullName, $"people.{format}"), rows), format, rows);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>On a small file, nearly all of a run is the program's start.</summary>
    /// <param name="dpq">The program.</param>
    /// <param name="earlier">The program of version 0.1.0.</param>
    /// <param name="file">examples/people.csv.</param>
    public static void CompareStart(string dpq, string earlier, string file)
    {
        const int StartRounds = 15;
        string[] job = ["quantiles", file, "--column", "income", "--quantiles", "quartiles", "--epsilon", "1"];
        (string Work, string[] Args)[] jobs =
        [
            ("quartiles", job),
            ("with `--by` and `--user`", [.. job, "--by", "region", "--user", "person"]),
        ];

        Markdown.Header("`dpq quantiles`", "ms", "version 0.1.0, ms", "ratio", "target");
        foreach ((string work, string[] args) in jobs)
        {
            double[] times = Database.Interleave(
                StartRounds,
                () => ToolRun.ToEnd(dpq, args),
                () => ToolRun.ToEnd(earlier, args)
            );
            Row(work, times[0], times[1], target: 0.5);
        }
    }

    /// <summary>A person has four rows on average, anywhere in the file.</summary>
    private static string Write(string path, long rows)
    {
        using DuckDBConnection db = Database.Open();
        db.Execute(
            $"""
            COPY (
                SELECT hash(range, 1) % {rows / 4} AS person, 'region ' || hash(person) % 50 AS region,
                    round(exp(9 + 3 * random()), 2) AS income
                FROM range({rows})
            ) TO '{path.Replace("'", "''", StringComparison.Ordinal)}'
            """
        );
        return path;
    }

    private static void Compare(string dpq, string file, string format, long rows)
    {
        string[] job = ["quantiles", file, "--column", "income", "--quantiles", "quartiles", "--epsilon", "1"];
        string table = file.Replace("'", "''", StringComparison.Ordinal);
        double[] times = Database.Interleave(
            rounds: rows < ManyRows ? 5 : 3,
            () => ToolRun.ToEnd(dpq, ["query", $"SELECT dp_quantiles(income, 'quartiles', 1.0) FROM '{table}'"]),
            () => ToolRun.ToEnd(dpq, job),
            () => ToolRun.ToEnd(dpq, [.. job, "--by", "region", "--user", "person"])
        );
        Row(format, times[1], times[0], target: 1.5);
        double target = format == "parquet" && rows >= ManyRows ? 10 : 4;
        Row($"{format}, with `--by` and `--user`", times[2], times[0], target);
    }

    private static void Row(string work, double time, double against, double target) =>
        Markdown.Row(work, $"{time:N0}", $"{against:N0}", $"{time / against:0.00}", $"{target}");
}
