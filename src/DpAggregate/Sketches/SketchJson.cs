using System.Globalization;
using System.Text;

namespace DpAggregate.Sketches;

/// <summary>A sketch as JSON text. docs/sketches-format.md describes the fields.</summary>
internal static class SketchJson
{
    public static string Write(Sketch sketch)
    {
        StringBuilder json = new($"{{\"format\":{Sketch.Format}");
        AppendNumbers(json.Append(",\"edges\":"), sketch.EdgeArray());
        AppendNumbers(json.Append(",\"counts\":"), sketch.CountArray);
        json.Append(",\"noise\":").Append(JsonNumber.Write(sketch.Noise));
        AppendNumbers(json.Append(",\"envelope\":"), sketch.Envelope);
        return json.Append(",\"about\":").Append(sketch.About.Text).Append('}').ToString();
    }

    /// <param name="text">The sketch.</param>
    /// <param name="likely">That of the sketch before, which saves parsing if this one has the same.</param>
    public static Sketch Read(string text, SketchAbout? likely = null)
    {
        if (text.Length > Sketch.LongestJson)
        {
            throw Sketch.Damaged("it is longer than 1,000,000 characters");
        }

        JsonFields json = JsonFields.Parse(text);
        Sketch.CheckFormat(json.Number("format"));
        string about = json.ObjectText("about");
        return Sketch.FromFields(
            Sketch.Format,
            json.Numbers("edges"),
            json.Numbers("counts"),
            json.Number("noise"),
            json.Numbers("envelope"),
            about == likely?.Text ? likely : SketchAbout.Parse(about)
        );
    }

    public static void AppendNumbers(StringBuilder json, double[] numbers)
    {
        json.Append('[');
        for (int i = 0; i < numbers.Length; i++)
        {
            json.Append(i > 0 ? "," : "").Append(JsonNumber.Write(numbers[i] + 0.0));
        }

        json.Append(']');
    }

    public static string Quote(string text)
    {
        StringBuilder json = new("\"");
        foreach (char unit in text)
        {
            if (unit is < ' ' or '"' or '\\' || char.IsSurrogate(unit))
            {
                json.Append("\\u").Append(((int)unit).ToString("x4", CultureInfo.InvariantCulture));
            }
            else
            {
                json.Append(unit);
            }
        }

        return json.Append('"').ToString();
    }
}
