using System.Text.Json;
using DpAggregate;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles.Cli.Checks;

/// <summary>Calls the functions that are installed in a schema.</summary>
internal sealed class FunctionChecks(CheckSession session, string schema)
{
    private const int PermissionDenied = 262;

    private readonly string quotedSchema = $"[{schema.Replace("]", "]]", StringComparison.Ordinal)}]";

    /// <summary>A check for each function, under its name, and one for a parallel plan.</summary>
    public (string Name, Func<Task<Verdict>> Run)[] All =>
        [
            List("dp_quantiles", "x, N'quartiles', 1"),
            List("dp_quantiles_with", "x, N'quartiles', 1, N'lower=0'"),
            List("dp_quantiles_short", "x, N'quartiles', 1, N'lower=0'"),
            List("dp_quantiles_per_user", "x, person, N'quartiles', 1, N'lower=0'"),
            Single("dp_quantile", "x, 0.9, 1", 0.9),
            Single("dp_quantile_with", "x, 0.9, 1, N'lower=0'", 0.9),
            Single("dp_median", "x, 1", 0.5),
            Single("dp_median_with", "x, 1, N'lower=0'", 0.5),
            ("dp_quantiles_report", ReportAsync),
            ("dp_quantiles_interval", IntervalAsync),
            ("dp_quantiles_plan", PlanAsync),
            .. new SketchChecks(session, quotedSchema).All,
            ("small group", SmallGroupAsync),
            ("parallel plan", ParallelAsync),
        ];

    /// <summary>A login that may only call the functions sees them, but not their assembly.</summary>
    public async Task<Verdict> InstalledAsync()
    {
        const string Query = """
            SELECT OBJECT_ID(@function, N'AF') AS id, (
                SELECT HASHBYTES('SHA2_512', f.content)
                FROM sys.assemblies AS a JOIN sys.assembly_files AS f ON f.assembly_id = a.assembly_id
                WHERE a.name = N'DpAggregate' AND f.file_id = 1) AS hash
            """;
        (int? id, byte[]? hash) = await session.SingleAsync<(int?, byte[]?)>(
            Query,
            new { function = $"{quotedSchema}.dp_quantiles" }
        );
        if (id is null)
        {
            return Verdict.Failed(
                $"this login finds no functions in the schema {quotedSchema}. Run `dpq sqlserver install`, "
                    + "or add --schema or --skip-functions"
            );
        }

        if (hash is null)
        {
            return Verdict.Passed("of a version that this login may not see");
        }

        return hash.SequenceEqual(SqlServerInstaller.AssemblyHash())
            ? Verdict.Passed("the same build as this dpq")
            : Verdict.Passed("another build than this dpq's, which `dpq sqlserver install` would put there");
    }

    private static double[] Estimates(JsonElement report) => report.GetProperty("estimates").Deserialize<double[]>()!;

    private (string, Func<Task<Verdict>>) List(string function, string arguments)
    {
        async Task<Verdict> RunAsync()
        {
            string? json = await session.SingleAsync<string?>(Select(function, arguments));
            return SampleRows.Judge(JsonSerializer.Deserialize<double[]>(json ?? "[]")!, 0.25, 0.5, 0.75);
        }

        return (function, RunAsync);
    }

    private (string, Func<Task<Verdict>>) Single(string function, string arguments, double quantile)
    {
        async Task<Verdict> RunAsync()
        {
            double? estimate = await session.SingleAsync<double?>(Select(function, arguments));
            return SampleRows.Judge(estimate is null ? [] : [estimate.Value], quantile);
        }

        return (function, RunAsync);
    }

    private async Task<Verdict> ReportAsync()
    {
        string? json = await session.SingleAsync<string?>(Select("dp_quantiles_report", "x, N'0.1,0.9', 1, N''"));
        return SampleRows.Judge(json is null ? [] : Estimates(JsonElement.Parse(json)), 0.1, 0.9);
    }

    /// <summary>An interval may miss its quantile by chance, so this asks only that it is closed and near.</summary>
    private async Task<Verdict> IntervalAsync()
    {
        string? json = await session.SingleAsync<string?>(Select("dp_quantiles_interval", "x, N'0.5', 1, N''"));
        Interval[] intervals = JsonSerializer.Deserialize<Interval[]>(json ?? "[]", JsonSerializerOptions.Web)!;
        if (intervals is not [{ Quantile: 0.5, Low: double low, Estimate: double estimate, High: double high }])
        {
            return Verdict.Failed($"gave {json ?? "NULL"}, and not one closed interval of the median");
        }

        return low <= estimate && estimate <= high
            ? SampleRows.Judge([low, estimate, high], 0.5, 0.5, 0.5)
            : Verdict.Failed($"gave {json}, whose estimate is outside its interval");
    }

    private async Task<Verdict> PlanAsync()
    {
        string json = await session.SingleAsync<string>(
            $"SELECT {quotedSchema}.dp_quantiles_plan(10000, N'deciles', 1, N'')"
        );
        long rows = JsonElement.Parse(json).GetProperty("min_rows").GetInt64();
        long expected = PrivateQuantiles.Plan(10_000, "deciles", 1).MinRows;
        string detail = $"gave min_rows {rows} for {expected}";
        return rows == expected ? Verdict.Passed(detail) : Verdict.Failed(detail);
    }

    private async Task<Verdict> SmallGroupAsync()
    {
        double? estimate = await session.SingleAsync<double?>($"{Select("dp_median", "x, 1")} WHERE x = 7");
        return estimate is null ? Verdict.Passed("one row gave NULL") : Verdict.Failed("one row was answered");
    }

    /// <summary>
    /// The plan shows that several threads built states, and the count shows that Merge lost none of them. A large ε
    /// makes the count all but exact.
    /// </summary>
    private async Task<Verdict> ParallelAsync()
    {
        // With a parameter this runs as a procedure call, so SET does not outlast it.
        string query = $"""
            SET STATISTICS XML ON;
            {Select("dp_quantiles_report", "x, N'0.5', @epsilon, N''")}
            OPTION (MAXDOP 2, USE HINT('ENABLE_PARALLEL_PLAN_PREFERENCE'))
            """;
        string? json;
        string plan;
        try
        {
            await using Dapper.SqlMapper.GridReader results = await session.QueryMultipleAsync(
                query,
                new { epsilon = 100.0 }
            );
            json = await results.ReadSingleAsync<string?>();
            plan = await results.ReadSingleAsync<string>();
        }
        catch (SqlException error) when (error.Number == PermissionDenied)
        {
            return Verdict.Skipped("this login needs SHOWPLAN to see whether a plan is parallel");
        }

        if (json is null)
        {
            return Verdict.Failed("gave NULL");
        }

        JsonElement report = JsonElement.Parse(json);
        return JudgeParallel(report, ParallelPlan.RowsOfEachState(plan));
    }

    private static Verdict JudgeParallel(JsonElement report, long[] rowsOfEachState)
    {
        const int Tolerance = SampleRows.Count / 100;
        long counted = report.GetProperty("noisy_count").GetInt64();
        if (Math.Abs(counted - SampleRows.Count) > Tolerance)
        {
            return Verdict.Failed($"counted about {counted} of {SampleRows.Count} rows");
        }

        Verdict median = SampleRows.Judge(Estimates(report), 0.5);
        if (median.Result == CheckResult.Failed)
        {
            return median;
        }

        // The loss of a smaller state would not have shown in the count.
        int states = rowsOfEachState.Count(rows => rows > 2 * Tolerance);
        return states >= 2
            ? Verdict.Passed($"merged the states of {states} threads, and {median.Detail}")
            : Verdict.Skipped("the server aggregated on one thread, so nothing was merged");
    }

    private string Select(string function, string arguments) =>
        $"SELECT {quotedSchema}.{function}({arguments}) FROM {SampleRows.Table}";

    private sealed record Interval(double Quantile, double? Estimate, double? Low, double? High);
}
