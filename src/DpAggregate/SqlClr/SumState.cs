using System.Data.SqlTypes;
using DpAggregate.Requests;
using DpAggregate.Sketches;

namespace DpAggregate.SqlClr;

/// <summary>What the aggregates that read sketches do: they add them up, and answer from the sum.</summary>
internal sealed class SumState
{
    /// <summary>Stand-ins for the arguments that a function does not have.</summary>
    private const string NoQuantiles = "0.5";
    private const double NoThreshold = 0;

    private readonly SketchSum sum = new();
    private SketchAbout? latest;
    private bool hasArguments;
    private string quantiles = "";
    private double threshold;
    private string options = "";

    private double Confidence => SketchSum.Confidence(options);

    public static SumState Read(BinaryReader reader)
    {
        StateFormat.ReadVersion(reader);
        SumState state = new();
        if (reader.ReadBoolean())
        {
            state.See(StateFormat.ReadText(reader), reader.ReadDouble(), StateFormat.ReadText(reader));
            for (int left = reader.ReadInt32(); left > 0; left--)
            {
                state.AddSketch(reader.ReadString());
            }
        }

        return state;
    }

    public void Write(BinaryWriter writer)
    {
        StateFormat.WriteVersion(writer);
        writer.Write(hasArguments);
        if (hasArguments)
        {
            StateFormat.WriteText(writer, quantiles);
            writer.Write(threshold);
            StateFormat.WriteText(writer, options);
            writer.Write(sum.Parts.Count);
            foreach (Sketch part in sum.Parts)
            {
                writer.Write(part.ToJson());
            }
        }
    }

    public void Add(SqlString sketch, SqlString options) => AddForShare(sketch, NoThreshold, options);

    public void AddForQuantiles(SqlString sketch, SqlString quantiles, SqlString options)
    {
        See(ClrArguments.Uncut(quantiles), NoThreshold, options);
        AddSketch(sketch);
    }

    public void AddForShare(SqlString sketch, SqlDouble threshold, SqlString options)
    {
        See(NoQuantiles, threshold, options);
        AddSketch(sketch);
    }

    public void Merge(SumState other)
    {
        if (other.hasArguments)
        {
            See(other.quantiles, other.threshold, other.options);
            sum.Add(other.sum);
        }
    }

    public SqlString Quantiles()
    {
        if (sum.IsEmpty)
        {
            return SqlString.Null;
        }

        QuantileList asked = QuantileList.Parse(quantiles);
        return ClrResults.Quantiles(asked.Asked, sum.Quantiles(asked, Confidence));
    }

    public SqlString Count() => sum.IsEmpty ? SqlString.Null : ClrResults.Estimate(sum.Count(Confidence));

    public SqlString Share() => sum.IsEmpty ? SqlString.Null : ClrResults.Estimate(sum.Share(threshold, Confidence));

    public SqlString Merged() => sum.IsEmpty ? SqlString.Null : sum.Merge().ToJson();

    private void See(SqlString rowQuantiles, SqlDouble rowThreshold, SqlString rowOptions)
    {
        if (!hasArguments)
        {
            QuantileList.Parse(rowQuantiles.IsNull ? null : rowQuantiles.Value);
            SketchSum.Confidence(rowOptions.IsNull ? null : rowOptions.Value);
            threshold = rowThreshold.IsNull ? throw SketchSum.BadThreshold() : rowThreshold.Value;
            quantiles = rowQuantiles.Value;
            options = rowOptions.Value;
            hasArguments = true;
        }

        ClrArguments.CheckConstant("quantiles", rowQuantiles, quantiles);
        ClrArguments.CheckConstant("x", rowThreshold, threshold);
        ClrArguments.CheckConstant("options", rowOptions, options);
    }

    private void AddSketch(SqlString json)
    {
        if (!json.IsNull)
        {
            Sketch sketch = SketchJson.Read(json.Value, likely: latest);
            latest = sketch.About;
            sum.Add(sketch);
        }
    }
}
