using System.Globalization;
using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace DpSqlQuantiles.Cli.Plots;

/// <summary>A drawing. Text goes in as XML text, so no name can become markup.</summary>
internal sealed class Svg(double width)
{
    public const string Ink = "#1f5fa8";
    public const string Accent = "#d9690a";
    public const string Fill = "#d6e4f5";
    public const string FillOfTotals = "#d9d9d9";
    public const string Faint = "#dddddd";
    public const string Grey = "#666666";

    private static readonly XNamespace Names = "http://www.w3.org/2000/svg";

    private readonly List<XElement> shapes = [];

    /// <summary>It grows as the drawing does.</summary>
    public double Height { get; set; }

    public void Line(string colour, double thickness, params (double X, double Y)[] points) =>
        Add(
            "polyline",
            null,
            ("points", string.Join(' ', points.Select(point => $"{Spell(point.X)},{Spell(point.Y)}"))),
            ("fill", "none"),
            ("stroke", colour),
            ("stroke-width", thickness)
        );

    public void Box(double x, double y, double boxWidth, double boxHeight, string fill) =>
        Add(
            "rect",
            null,
            ("x", x),
            ("y", y),
            ("width", boxWidth),
            ("height", boxHeight),
            ("fill", fill),
            ("stroke", Ink)
        );

    public void Dot(double x, double y, string tip) =>
        Add("circle", new XElement(Names + "title", Legal(tip)), ("cx", x), ("cy", y), ("r", 2.5), ("fill", Ink));

    public void Text(double x, double y, string text, string anchor, double size = 12, string colour = "#222222") =>
        Add("text", Legal(text), ("x", x), ("y", y), ("text-anchor", anchor), ("font-size", size), ("fill", colour));

    public void Save(string path)
    {
        (string, object)[] size = [("width", width), ("height", Height)];
        XElement background = Element("rect", null, [.. size, ("fill", "white")]);
        string viewBox = $"0 0 {Spell(width)} {Spell(Height)}";
        XElement root = Element(
            "svg",
            null,
            [.. size, ("viewBox", viewBox), ("font-family", "sans-serif"), ("role", "img")]
        );
        root.Add(background, shapes);
        new XDocument(root).Save(Path.GetFullPath(path));
    }

    private static string Spell(object value) =>
        value is double number ? number.ToString("0.#", CultureInfo.InvariantCulture) : $"{value}";

    private static string Legal(string text)
    {
        return string.Concat(Terminal.Printable(text).EnumerateRunes().Select(InXml));

        static Rune InXml(Rune rune) =>
            !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune : Rune.ReplacementChar;
    }

    private static XElement Element(string name, object? content, (string Name, object Value)[] attributes) =>
        new(
            Names + name,
            attributes.Select(attribute => new XAttribute(attribute.Name, Spell(attribute.Value))),
            content
        );

    private void Add(string name, object? content, params (string Name, object Value)[] attributes) =>
        shapes.Add(Element(name, content, attributes));
}
