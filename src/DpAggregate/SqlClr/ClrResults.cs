using System.Data.SqlTypes;
using System.Globalization;
using System.Text;
using DpAggregate.Sketches;

namespace DpAggregate.SqlClr;

/// <summary>Results as SQL Server's types. It has no lists or structs, so those are JSON.</summary>
internal static class ClrResults
{
    public static SqlDouble Single(QuantileReport? report) =>
        report is null || double.IsNaN(report.Estimates[0]) ? SqlDouble.Null : report.Estimates[0];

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

    public static SqlString Cells(SketchRelease? release)
    {
        if (release is null)
        {
            return SqlString.Null;
        }

        StringBuilder json = new("[");
        foreach (SketchCell cell in release.Cells)
        {
            json.Append(json.Length > 1 ? "," : "");
            json.Append(
                Object(
                    Field("keys", Keys(cell.Keys)),
                    Field("pooled", Whole(cell.Pooled)),
                    Field("sketch", cell.Sketch.ToJson())
                )
            );
        }

        return json.Append(']').ToString();
    }

    public static SqlString Quantiles(double[] quantiles, SketchEstimate[] estimates)
    {
        string[] entries = new string[estimates.Length];
        for (int i = 0; i < entries.Length; i++)
        {
            entries[i] = Object([Field("quantile", Number(quantiles[i])), .. Fields(estimates[i])]);
        }

        return Array(entries);
    }

    public static SqlString Estimate(SketchEstimate estimate) => Object(Fields(estimate));

    private static string[] Fields(SketchEstimate read) =>
        [Field("estimate", Number(read.Estimate)), Field("low", Side(read.Low)), Field("high", Side(read.High))];

    private static string Keys(IReadOnlyList<string?> keys)
    {
        string[] entries = new string[keys.Count];
        for (int i = 0; i < entries.Length; i++)
        {
            entries[i] = keys[i] is string key ? SketchJson.Quote(key) : "null";
        }

        return Array(entries);
    }

    private static string Object(params string[] fields) => $"{{{string.Join(",", fields)}}}";

    private static string Array(string[] entries) => $"[{string.Join(",", entries)}]";

    private static string Side(double? end) => Number(end ?? double.NaN);

    private static string Field(string name, string json) => $"\"{name}\":{json}";

    private static string Number(double number) => double.IsNaN(number) ? "null" : JsonNumber.Write(number);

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
