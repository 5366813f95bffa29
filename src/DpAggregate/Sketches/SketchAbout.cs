using System.Text;
using DpAggregate.Requests;

namespace DpAggregate.Sketches;

/// <summary>
/// What all the sketches of one release have in common, and each carries so that it stands alone: the column's type,
/// the bounds and the step, whether rows are weighted, and the table's shape.
/// </summary>
internal sealed class SketchAbout
{
    public const int LongestText = 20_000;

    private const int MostDecimals = 38;

    /// <summary>In the order of <see cref="ValueKind"/>. The names are part of the stored format.</summary>
    private static readonly string[] TypeNames = ["real", "whole", "date", "timestamp", "duration", "time"];

    /// <summary>The options lower, upper and step, as they were given.</summary>
    private readonly string options;
    private readonly int? decimals;

    private SketchAbout(ValueKind kind, bool weighted, string options, int? decimals, Shape shape)
    {
        Kind = kind;
        Weighted = weighted;
        this.options = options;
        this.decimals = decimals;
        Shape = shape;
        Domain = new Domain(Options.Parse(options, kind), kind, decimals);
    }

    public ValueKind Kind { get; }

    public bool Weighted { get; }

    public Domain Domain { get; }

    public Shape Shape { get; }

    public bool IsWhole => Kind is ValueKind.Whole or ValueKind.Date;

    /// <summary>A JSON object.</summary>
    public string Text => field ??= Write();

    private bool IsNumber => Kind is ValueKind.Real or ValueKind.Whole;

    public static SketchAbout For(SketchRequest request, Shape shape)
    {
        List<string> kept = [];
        foreach (KeyValuePair<string, string> option in Options.Pairs(request.OptionsText))
        {
            if (option.Key is "lower" or "upper" or "step")
            {
                kept.Add($"{option.Key}={option.Value}");
            }
        }

        return new SketchAbout(request.Request.Kind, request.Weighted, string.Join(", ", kept), request.Scale, shape);
    }

    public static SketchAbout Parse(string text) =>
        text.Length <= LongestText ? From(JsonFields.Parse(text)) : throw Sketch.Damaged("its about is too long");

    /// <summary>What describes the sum of two sketches. It keeps only what they agree on.</summary>
    public SketchAbout With(SketchAbout other)
    {
        if (other == this || other.Text == Text)
        {
            return this;
        }

        if (Weighted != other.Weighted)
        {
            throw new DpArgumentException(
                "sketch: weighted and unweighted sketches cannot be added. Read them apart, as with GROUP BY."
            );
        }

        if (Kind != other.Kind && !(IsNumber && other.IsNumber))
        {
            throw new DpArgumentException(
                $"sketch: sketches of {TypeNames[(int)Kind]} values and of {TypeNames[(int)other.Kind]} values "
                    + "cannot be added. Read them apart, as with GROUP BY."
            );
        }

        bool sameDomain = Kind == other.Kind && options == other.options && decimals == other.decimals;
        double[] ends = [Math.Min(Shape.First, other.Shape.First), Math.Max(Shape.Last, other.Shape.Last)];
        return new SketchAbout(
            Kind == other.Kind ? Kind : ValueKind.Real,
            Weighted,
            sameDomain ? options : "",
            sameDomain ? decimals : null,
            new Shape(ends, [0, 1])
        );
    }

    private static SketchAbout From(JsonFields json)
    {
        int kind = Array.IndexOf(TypeNames, json.String("type"));
        double? decimals = json.Has("decimals") ? json.Number("decimals") : null;
        if (kind < 0 || decimals is < 0 or > MostDecimals)
        {
            throw Sketch.Damaged("its type is unknown");
        }

        bool weighted = json.Boolean("weighted");
        string options = json.Has("options") ? json.String("options") : "";
        Shape shape = ShapeFrom(json.Numbers("values"), json.Numbers("shares"));
        try
        {
            return new SketchAbout((ValueKind)kind, weighted, options, (int?)decimals, shape);
        }
        catch (DpArgumentException)
        {
            throw Sketch.Damaged("its bounds or its step are wrong");
        }
    }

    private static Shape ShapeFrom(double[] edges, double[] shares)
    {
        double[]? values = Cut.FromEdges(edges);
        bool fits = shares.Length >= 2 && shares.Length == edges.Length;
        for (int i = 1; fits && i < shares.Length; i++)
        {
            fits = shares[i - 1] <= shares[i];
        }

        return values is not null && fits && shares[0] == 0 && shares[shares.Length - 1] == 1
            ? new Shape(values, shares)
            : throw Sketch.Damaged("its values and shares do not rise together, from a share of 0 to 1");
    }

    private string Write()
    {
        StringBuilder json = new($"{{\"type\":\"{TypeNames[(int)Kind]}\",\"weighted\":{(Weighted ? "true" : "false")}");
        if (decimals is int count)
        {
            json.Append(",\"decimals\":").Append(Requests.Text.Of(count));
        }

        if (options.Length > 0)
        {
            json.Append(",\"options\":").Append(SketchJson.Quote(options));
        }

        SketchJson.AppendNumbers(json.Append(",\"values\":"), Cut.ToEdges(Shape.Values));
        SketchJson.AppendNumbers(json.Append(",\"shares\":"), Shape.Shares);
        return json.Append('}').ToString();
    }
}
