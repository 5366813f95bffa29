using DpAggregate.Requests;
using DpAggregate.Sketches;

namespace DpAggregate;

/// <summary>
/// A private summary of some rows: edges, and a noisy count of the rows between each two. Reading it, or adding it to
/// others, spends no privacy budget.
/// </summary>
public sealed class Sketch
{
    /// <summary>
    /// The version of the stored format that this release writes. It reads all versions up to this one.
    /// </summary>
    internal const int Format = 1;

    internal const int MostEdges = 4096;
    internal const int MostEnvelope = (Sketches.Envelope.PerCut * MostEdges) + 1;
    internal const int LongestJson = 1_000_000;

    /// <summary>Far above any real count, and low enough that sums of squares do not overflow.</summary>
    private const double LargestCount = 1e100;

    internal Sketch(double[] cuts, double[] counts, double noise, double[] envelope, SketchAbout about)
    {
        Cuts = cuts;
        CountArray = counts;
        Noise = noise;
        Envelope = envelope;
        About = about;
    }

    /// <summary>Ascending. An edge that appears twice is a tie: the bin between holds exactly that value.</summary>
    public IReadOnlyList<double> Edges => EdgeArray();

    /// <summary>
    /// One more than there are edges. Count i is the noisy number of rows, or their weight, above edge i - 1 and up to
    /// edge i. It can be negative.
    /// </summary>
    public IReadOnlyList<double> Counts => Array.AsReadOnly(CountArray);

    /// <summary>
    /// The scale of the Laplace noise in a count. In a merged sketch it is the largest of those added.
    /// </summary>
    public double Noise { get; }

    internal double[] Cuts { get; }

    internal double[] CountArray { get; }

    /// <summary>Empty, unless this is a sum of sketches.</summary>
    internal double[] Envelope { get; }

    internal SketchAbout About { get; }

    /// <summary>Reads what <see cref="ToJson"/> or SQL Server wrote.</summary>
    /// <exception cref="DpArgumentException">The text is damaged, too long, or of a later format.</exception>
    public static Sketch Parse(string json) => SketchJson.Read(json ?? throw new ArgumentNullException(nameof(json)));

    /// <summary>Adds sketches up, as for a total over several cells or several releases.</summary>
    /// <exception cref="DpArgumentException">There is none, or they differ in type or in being weighted.</exception>
    public static Sketch Merge(IEnumerable<Sketch> sketches)
    {
        SketchSum sum = new();
        foreach (Sketch sketch in sketches ?? throw new ArgumentNullException(nameof(sketches)))
        {
            sum.Add(sketch ?? throw new DpArgumentException("one of the sketches to merge is null."));
        }

        return sum.IsEmpty ? throw new DpArgumentException("there is no sketch to merge.") : sum.Merge();
    }

    /// <summary>Estimates quantiles, in the order asked.</summary>
    /// <param name="quantiles">Text such as <c>0.25,0.5,0.75</c> or <c>deciles</c>.</param>
    /// <param name="confidence">How often each interval holds, from 0.5 to 0.9999.</param>
    public IReadOnlyList<SketchEstimate> Quantiles(string quantiles, double confidence = Options.DefaultConfidence) =>
        Alone().Quantiles(QuantileList.Parse(quantiles), confidence);

    /// <summary>
    /// Estimates the number of rows, or their weight. The estimate is unbiased, and so can be negative.
    /// </summary>
    /// <param name="confidence">How often the interval holds, from 0.5 to 0.9999.</param>
    public SketchEstimate Count(double confidence = Options.DefaultConfidence) => Alone().Count(confidence);

    /// <summary>Estimates the share of the rows whose value is at most <paramref name="value"/>.</summary>
    /// <param name="value">The threshold.</param>
    /// <param name="confidence">How often the interval holds, from 0.5 to 0.9999.</param>
    public SketchEstimate Share(double value, double confidence = Options.DefaultConfidence) =>
        Alone().Share(value, confidence);

    /// <summary>The stored form, which SQL Server and DuckDB read too.</summary>
    public string ToJson() => SketchJson.Write(this);

    internal static DpArgumentException Damaged(string cause) =>
        new(
            $"sketch: it is damaged, or is no sketch: {cause}. Pass the sketch as dp_sketches or sketch_merge gave it."
        );

    internal static void CheckFormat(double format)
    {
        if (format > Format && format == Math.Floor(format))
        {
            throw new DpArgumentException(
                $"sketch: it has a later format than {Format}, the latest that this version reads. Upgrade to read it."
            );
        }

        if (format != Format)
        {
            throw Damaged("its format is no known version");
        }
    }

    /// <summary>Checks stored fields. It keeps the arrays.</summary>
    internal static Sketch FromFields(
        long format,
        double[] edges,
        double[] counts,
        double noise,
        double[] envelope,
        SketchAbout about
    )
    {
        CheckFormat(format);
        if (edges.Length > MostEdges)
        {
            throw Damaged("it has more than 4,096 edges");
        }

        double[] cuts = Cut.FromEdges(edges) ?? throw Damaged("its edges are not finite and ascending");
        if (counts.Length != edges.Length + 1 || !AreWithin(counts, LargestCount))
        {
            throw Damaged("it must have one finite count more than it has edges");
        }

        if (noise is not (>= 1 / LargestCount and <= LargestCount))
        {
            throw Damaged("its noise is not a positive number");
        }

        bool fits = AreWithin(envelope, LargestCount * LargestCount) && Sketches.Envelope.Fits(envelope, cuts.Length);
        return fits ? new Sketch(cuts, counts, noise, envelope, about) : throw Damaged("its envelope is wrong");
    }

    internal double[] EdgeArray() => Cut.ToEdges(Cuts);

    private static bool AreWithin(double[] numbers, double largest) =>
        Array.TrueForAll(numbers, number => Math.Abs(number) <= largest);

    private SketchSum Alone()
    {
        SketchSum sum = new();
        sum.Add(this);
        return sum;
    }
}
