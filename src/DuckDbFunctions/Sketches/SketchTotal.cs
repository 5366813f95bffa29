using DpAggregate;
using DpAggregate.Sketches;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Sketches;

/// <summary>The state of a function that reads sketches: their sum.</summary>
internal sealed class SketchTotal : IGroupContents
{
    /// <summary>Estimates of what a part of the sum takes, with the envelope that it may get.</summary>
    private const int BytesPerPart = 300;
    private const int BytesPerBin = 64;

    public SketchSum Sum { get; } = new();

    /// <summary>The x of <c>sketch_share</c>.</summary>
    public double Threshold { get; private set; }

    public long Bytes { get; private set; }

    public void Add(Sketch sketch, double threshold)
    {
        if (!Sum.IsEmpty && !threshold.Equals(Threshold))
        {
            throw new DpArgumentException(
                "x must be the same for all the sketches that are added up. For several values, add x to the GROUP BY."
            );
        }

        int partsBefore = Sum.Parts.Count;
        Threshold = threshold;
        Sum.Add(sketch);
        if (Sum.Parts.Count > partsBefore)
        {
            long bytes = BytesPerPart + (BytesPerBin * sketch.CountArray.Length);
            Bytes += bytes;
            BufferLimit.Add(bytes);
        }
    }

    public void AddAll(IGroupContents other)
    {
        SketchTotal source = (SketchTotal)other;
        foreach (Sketch part in source.Sum.Parts)
        {
            Add(part, source.Threshold);
        }
    }

    public long Free() => Bytes;
}
