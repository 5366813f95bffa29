using DpAggregate.Requests;

namespace DpAggregate.Sketches;

/// <summary>Adds sketches up and reads their sum. It draws no noise and needs no rows.</summary>
internal sealed class SketchSum
{
    /// <summary>Sketches with the same edges and the same shape are added at once, into one part.</summary>
    private readonly List<Sketch> parts = [];
    private Dictionary<Sketch, int>? placeOfPart;
    private SketchAbout? about;
    private Sketch? refined;

    public bool IsEmpty => parts.Count == 0;

    public ValueKind Kind => about!.Kind;

    /// <summary>Sketches that add up to this sum, for a host that must store it.</summary>
    public IReadOnlyList<Sketch> Parts => parts;

    private Sketch Refined => refined ??= CommonEdges.Sum(parts, about!);

    /// <summary>Reads the options of the functions that read sketches.</summary>
    public static double Confidence(string? options)
    {
        foreach (string name in Options.Pairs(options).Keys)
        {
            if (name != "confidence")
            {
                throw Options.Bad("reading a sketch has the one option confidence, as in 'confidence=0.9'");
            }
        }

        return Options.Parse(options, ValueKind.Real).Confidence ?? Options.DefaultConfidence;
    }

    public static DpArgumentException BadThreshold() =>
        new("x must be a value, and not NULL or NaN, as in sketch_share(sketch, 50000).");

    public void Add(Sketch sketch)
    {
        about = about is null ? sketch.About : about.With(sketch.About);
        refined = null;
        if (parts.Count == 0)
        {
            parts.Add(sketch);
            return;
        }

        placeOfPart ??= new Dictionary<Sketch, int>(new SameBins()) { { parts[0], 0 } };
        if (placeOfPart.TryGetValue(sketch, out int place))
        {
            parts[place] = BinByBin(parts[place], sketch);
        }
        else
        {
            placeOfPart.Add(sketch, parts.Count);
            parts.Add(sketch);
        }
    }

    public void Add(SketchSum other)
    {
        foreach (Sketch part in other.parts.ToArray())
        {
            Add(part);
        }
    }

    public Sketch Merge() => parts.Count == 1 ? parts[0] : Refined;

    public SketchEstimate[] Quantiles(QuantileList quantiles, double confidence)
    {
        SketchIntervals intervals = new(Refined, confidence);
        RankCurve curve = new(Refined);
        return Array.ConvertAll(quantiles.Asked, quantile => new SketchEstimate(
            curve.ValueAt(quantile),
            intervals.LowQuantile(quantile),
            intervals.HighQuantile(quantile)
        ));
    }

    public SketchEstimate Count(double confidence)
    {
        double count = 0;
        double variance = 0;
        double noise = 0;
        foreach (Sketch part in parts)
        {
            NoisySum total = Envelope.Of(part).Total;
            count += total.Value;
            variance += total.Variance;
            noise = Math.Max(noise, part.Noise);
        }

        double margin = NoiseBound.Margin(variance, noise, SketchIntervals.MissesEachSide(confidence));
        margin = about!.Weighted ? margin : Math.Floor(margin);
        count = about.Weighted ? count : Math.Round(count);
        return new SketchEstimate(count, Math.Max(0, count - margin), Math.Max(0, count + margin));
    }

    public SketchEstimate Share(double value, double confidence)
    {
        SketchIntervals intervals = new(Refined, confidence);
        if (double.IsNaN(value))
        {
            throw BadThreshold();
        }

        // Values beyond a bound count as that bound.
        Domain domain = about!.Domain;
        if (value < domain.Lower || value >= domain.Upper)
        {
            double share = value < domain.Lower ? 0 : 1;
            return new SketchEstimate(share, share, share);
        }

        value = about.IsWhole ? Math.Floor(value) : value;
        return new SketchEstimate(
            RankCurve.ShareUpTo(Refined, value),
            intervals.LowShare(value),
            intervals.HighShare(value)
        );
    }

    private static Sketch BinByBin(Sketch a, Sketch b) =>
        new(
            a.Cuts,
            Plus(a.CountArray, b.CountArray),
            Math.Max(a.Noise, b.Noise),
            Plus(Envelope.Of(a).Numbers, Envelope.Of(b).Numbers),
            a.About
        );

    private static double[] Plus(double[] a, double[] b)
    {
        double[] sum = new double[a.Length];
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] = a[i] + b[i];
        }

        return sum;
    }

    private sealed class SameBins : IEqualityComparer<Sketch>
    {
        public bool Equals(Sketch? a, Sketch? b) => a!.Cuts.SequenceEqual(b!.Cuts) && a.About.Text == b.About.Text;

        public int GetHashCode(Sketch sketch)
        {
            int hash = 0;
            foreach (double cut in sketch.Cuts)
            {
                hash = (hash * 31) + cut.GetHashCode();
            }

            return hash;
        }
    }
}
