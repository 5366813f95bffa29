using DpAggregate;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>One call of a function that reads sketches. It draws no noise.</summary>
internal sealed class SketchReading(Arguments arguments)
{
    private readonly TypeId valueType = arguments.Overload.Estimate;
    private readonly QuantileList quantiles = arguments.ToQuantileList();
    private readonly double confidence = arguments.ToConfidence();

    public void Write(SketchTotal total, OutputVector result, long row)
    {
        SketchSum sum = total.Sum;

        // Any sketch can be read as numbers, but only a sketch of dates as dates.
        if (valueType != TypeId.Double && sum.Kind != ColumnType.KindOf(valueType))
        {
            throw Sketch.Damaged("its origin has another type than its values");
        }

        switch (arguments.Overload.Function)
        {
            case SqlFunction.SketchQuantiles:
                WriteQuantiles(sum.Quantiles(quantiles, confidence), result, row);
                break;
            case SqlFunction.SketchCount:
                WriteNumber(sum.Count(confidence), result, row);
                break;
            case SqlFunction.SketchShare:
                WriteNumber(sum.Share(total.Threshold, confidence), result, row);
                break;
            default:
                SketchStruct.Write(valueType, result, row, sum.Merge());
                break;
        }
    }

    private static void WriteNumber(SketchEstimate number, OutputVector structs, long row)
    {
        structs.Member(0).Set(row, number.Estimate);
        Results.WriteSide(TypeId.Double, structs.Member(1), row, number.Low);
        Results.WriteSide(TypeId.Double, structs.Member(2), row, number.High);
    }

    private void WriteQuantiles(SketchEstimate[] estimates, OutputVector lists, long row)
    {
        OutputVector structs = lists.AddList(row, estimates.Length, out long offset);
        for (int i = 0; i < estimates.Length; i++)
        {
            structs.Member(0).Set(offset + i, quantiles.Asked[i]);
            Results.WriteValue(valueType, structs.Member(1), offset + i, estimates[i].Estimate);
            Results.WriteSide(valueType, structs.Member(2), offset + i, estimates[i].Low);
            Results.WriteSide(valueType, structs.Member(3), offset + i, estimates[i].High);
        }
    }
}
