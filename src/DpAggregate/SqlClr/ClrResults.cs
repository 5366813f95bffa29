using System.Data.SqlTypes;
using System.Globalization;
using DpAggregate.Lines;

namespace DpAggregate.SqlClr;

/// <summary>Results as SQL Server's types. It has no lists or structs, so those are JSON.</summary>
internal static class ClrResults
{
    public static SqlDouble Single(QuantileReport? report) => report is null ? SqlDouble.Null : report.Estimates[0];

    public static SqlString Estimates(QuantileReport? report) =>
        report is null ? SqlString.Null : List(report.Estimates);

    public static SqlString Report(QuantileReport? report)
    {
        if (report is null)
        {
            return SqlString.Null;
        }

        return Object(
            Field("quantiles", List(report.Quantiles)),
            Field("estimates", List(report.Estimates)),
            Field("noisy_count", Whole(report.NoisyCount)),
            Field("mechanism", $"\"{report.Mechanism}\""),
            Field("epsilon", Number(report.Epsilon)),
            Field("delta", Number(report.Delta)),
            Field("typical_rank_error", Number(report.TypicalRankError)),
            Field("rank_error_95", Number(report.RankError95)),
            Field("drawn_quantiles", List(report.DrawnQuantiles))
        );
    }

    public static SqlString Intervals(QuantileReport? report)
    {
        if (report is null)
        {
            return SqlString.Null;
        }

        string[] entries = new string[report.Estimates.Count];
        for (int i = 0; i < entries.Length; i++)
        {
            QuantileInterval interval = report.Intervals![i];
            entries[i] = Object(
                Field("quantile", Number(report.Quantiles[i])),
                Field("estimate", Number(report.Estimates[i])),
                Field("low", Side(interval.Low)),
                Field("high", Side(interval.High))
            );
        }

        return Array(entries);
    }

    public static SqlString Plan(QuantilePlan plan) =>
        Object(
            Field("mechanism", $"\"{plan.Mechanism}\""),
            Field("typical_rank_error", Number(plan.TypicalRankError)),
            Field("rank_error_95", Number(plan.RankError95)),
            Field("min_rows", Whole(plan.MinRows)),
            Field("min_rows_for_slice", Whole(plan.MinRowsForSlice))
        );

    private static string Object(params string[] fields) => $"{{{string.Join(",", fields)}}}";

    private static string Array(string[] entries) => $"[{string.Join(",", entries)}]";

    private static string Side(double? end) => end is double closed ? Number(closed) : "null";

    private static string Field(string name, string json) => $"\"{name}\":{json}";

    /// <summary>
    /// 15 digits if they spell this very double, which the framework's parser cannot be trusted to say.
    /// </summary>
    private static string Number(double number)
    {
        string[] parts = Math.Abs(number).ToString("E14", CultureInfo.InvariantCulture).Split('E');
        long digits = long.Parse(parts[0].Replace(".", ""), CultureInfo.InvariantCulture);
        int scale = int.Parse(parts[1], CultureInfo.InvariantCulture) - 14;
        bool isExact = digits == 0 || Decimals.ToDouble(digits, scale) == Math.Abs(number);
        return number.ToString(isExact ? "G15" : "G17", CultureInfo.InvariantCulture);
    }

    private static string Whole(long number) => number.ToString(CultureInfo.InvariantCulture);

    private static string List(IReadOnlyList<double> numbers)
    {
        string[] entries = new string[numbers.Count];
        for (int i = 0; i < entries.Length; i++)
        {
            entries[i] = Number(numbers[i]);
        }

        return Array(entries);
    }
}
