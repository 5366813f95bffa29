using DpAggregate;
using DuckDbFunctions.Native;
using DuckDbFunctions.Sketches;

namespace DuckDbFunctions.Functions;

/// <summary>The type of each function's result, and how to write one.</summary>
internal static class Results
{
    private const int ReportMembers = 9;

    public static SqlType TypeOf(Overload overload) =>
        overload.Function switch
        {
            SqlFunction.Quantile or SqlFunction.Median => overload.Estimate,
            SqlFunction.Report => SqlType.StructOf(
                ("quantiles", SqlType.ListOf(TypeId.Double)),
                ("estimates", SqlType.ListOf(overload.Estimate)),
                ("noisy_count", TypeId.BigInt),
                ("mechanism", TypeId.Varchar),
                ("epsilon", TypeId.Double),
                ("delta", TypeId.Double),
                ("typical_rank_error", TypeId.Double),
                ("rank_error_95", TypeId.Double),
                ("drawn_quantiles", SqlType.ListOf(TypeId.Double))
            ),
            SqlFunction.Intervals or SqlFunction.SketchQuantiles => SqlType.ListOf(
                SqlType.StructOf(
                    ("quantile", TypeId.Double),
                    ("estimate", overload.Estimate),
                    ("low", overload.Estimate),
                    ("high", overload.Estimate)
                )
            ),
            SqlFunction.Plan => SqlType.StructOf(
                ("mechanism", TypeId.Varchar),
                ("typical_rank_error", TypeId.Double),
                ("rank_error_95", TypeId.Double),
                ("min_rows", TypeId.BigInt),
                ("min_rows_for_slice", TypeId.BigInt)
            ),
            SqlFunction.SketchCount or SqlFunction.SketchShare => SqlType.StructOf(
                ("estimate", TypeId.Double),
                ("low", TypeId.Double),
                ("high", TypeId.Double)
            ),
            SqlFunction.SketchMerge => SketchStruct.TypeFor(overload.Estimate),
            _ when overload.MakesSketches => SqlType.ListOf(
                SqlType.StructOf(
                    ("keys", SqlType.ListOf(TypeId.Varchar)),
                    ("pooled", TypeId.Integer),
                    ("sketch", SketchStruct.TypeFor(overload.Estimate))
                )
            ),
            _ => SqlType.ListOf(overload.Estimate),
        };

    public static void Write(Overload overload, OutputVector result, long row, QuantileReport? report)
    {
        if (report is null)
        {
            result.SetNull(row, overload.Function == SqlFunction.Report ? ReportMembers : 0);
        }
        else if (overload.Function is SqlFunction.Quantile or SqlFunction.Median)
        {
            WriteValue(overload.Estimate, result, row, report.Estimates[0]);
        }
        else if (overload.Function == SqlFunction.Report)
        {
            WriteList(TypeId.Double, result.Member(0), row, report.Quantiles);
            WriteList(overload.Estimate, result.Member(1), row, report.Estimates);
            result.Member(2).Set(row, report.NoisyCount);
            result.Member(3).SetText(row, report.Mechanism);
            result.Member(4).Set(row, report.Epsilon);
            result.Member(5).Set(row, report.Delta);
            result.Member(6).Set(row, report.TypicalRankError);
            result.Member(7).Set(row, report.RankError95);
            WriteList(TypeId.Double, result.Member(8), row, report.DrawnQuantiles);
        }
        else if (overload.Function == SqlFunction.Intervals)
        {
            WriteIntervals(overload.Estimate, result, row, report);
        }
        else
        {
            WriteList(overload.Estimate, result, row, report.Estimates);
        }
    }

    public static void Write(OutputVector result, long row, QuantilePlan plan)
    {
        result.Member(0).SetText(row, plan.Mechanism);
        result.Member(1).Set(row, plan.TypicalRankError);
        result.Member(2).Set(row, plan.RankError95);
        result.Member(3).Set(row, plan.MinRows);
        result.Member(4).Set(row, plan.MinRowsForSlice);
    }

    private static void WriteList(TypeId type, OutputVector lists, long row, IReadOnlyList<double> values)
    {
        OutputVector entries = lists.AddList(row, values.Count, out long offset);
        for (int i = 0; i < values.Count; i++)
        {
            WriteValue(type, entries, offset + i, values[i]);
        }
    }

    private static void WriteIntervals(TypeId type, OutputVector lists, long row, QuantileReport report)
    {
        IReadOnlyList<double> quantiles = report.Quantiles;
        OutputVector entries = lists.AddList(row, quantiles.Count, out long offset);
        for (int i = 0; i < quantiles.Count; i++)
        {
            QuantileInterval interval = report.Intervals![i];
            entries.Member(0).Set(offset + i, quantiles[i]);
            WriteValue(type, entries.Member(1), offset + i, report.Estimates[i]);
            WriteSide(type, entries.Member(2), offset + i, interval.Low);
            WriteSide(type, entries.Member(3), offset + i, interval.High);
        }
    }

    public static void WriteSide(TypeId type, OutputVector vector, long row, double? side) =>
        WriteValue(type, vector, row, side ?? double.NaN);

    /// <summary>NaN stands for NULL.</summary>
    public static void WriteValue(TypeId type, OutputVector vector, long row, double value)
    {
        if (double.IsNaN(value))
        {
            vector.SetNull(row);
            return;
        }

        switch (type)
        {
            case TypeId.Double:
                vector.Set(row, value);
                break;
            case TypeId.Date:
                vector.Set(row, (int)value);
                break;
            case TypeId.Interval:
                (long days, long rest) = Math.DivRem(Microseconds(value), TimeSpan.MicrosecondsPerDay);
                vector.Set(row, new NativeInterval(Months: 0, (int)days, rest));
                break;
            default:
                vector.Set(row, Microseconds(value));
                break;
        }
    }

    private static long Microseconds(double seconds) => (long)Math.Round(seconds * ValueVector.MicrosecondsPerSecond);
}
