using System.Globalization;
using System.Text;

namespace DpAggregate.Sketches;

/// <summary>
/// The fields of one JSON object, each parsed when it is asked for. SQL Server loads this assembly alone, so it cannot
/// use a library. Nothing here recurses, so deep nesting cannot overflow the stack.
/// </summary>
internal sealed class JsonFields
{
    private readonly Dictionary<string, string> fields = [];

    private JsonFields() { }

    public static JsonFields Parse(string text)
    {
        JsonFields json = new();
        foreach (string member in Items(text, '{', '}') ?? throw Sketch.Damaged("it is not a JSON object"))
        {
            int colon = ColonAfterName(member);
            string? name = colon < 0 ? null : Unquote(member.Substring(0, colon).Trim());
            if (name is null || json.fields.ContainsKey(name))
            {
                throw Sketch.Damaged("a field has no name, or appears twice");
            }

            json.fields.Add(name, member.Substring(colon + 1).Trim());
        }

        return json;
    }

    /// <summary>The values of an object's members, unparsed. Null if the text is not an object.</summary>
    public static List<string>? ValuesInOrder(string text)
    {
        List<string> values = [];
        List<string>? members = Items(text, '{', '}');
        foreach (string member in members ?? [])
        {
            int colon = ColonAfterName(member);
            if (colon < 0)
            {
                return null;
            }

            values.Add(member.Substring(colon + 1).Trim());
        }

        return members is null ? null : values;
    }

    /// <summary>The members of an object or the entries of an array, unparsed. Null if the text is not one.</summary>
    public static List<string>? Items(string text, char open, char close)
    {
        text = text.Trim();
        int end = text.Length - 1;
        if (end < 1 || text[0] != open || text[end] != close)
        {
            return null;
        }

        List<string> items = [];
        int start = 1;
        int depth = 0;
        bool inString = false;
        for (int i = 1; i < end && depth >= 0; i++)
        {
            char next = text[i];
            if (inString)
            {
                i += next == '\\' ? 1 : 0;
                inString = next != '"';
            }
            else if (next == ',' && depth == 0)
            {
                items.Add(text.Substring(start, i - start).Trim());
                start = i + 1;
            }
            else
            {
                inString = next == '"';
                depth += (next is '[' or '{' ? 1 : 0) - (next is ']' or '}' ? 1 : 0);
            }
        }

        string last = text.Substring(start, end - start).Trim();
        if (items.Count > 0 || last.Length > 0)
        {
            items.Add(last);
        }

        return depth == 0 && !inString ? items : null;
    }

    /// <summary>The text that a JSON string stands for. Null if it is not one.</summary>
    public static string? Unquote(string json)
    {
        const string Escapes = "\"\\/bfnrt";
        const string Escaped = "\"\\/\b\f\n\r\t";
        int end = json.Length - 1;
        if (end < 1 || json[0] != '"' || json[end] != '"')
        {
            return null;
        }

        StringBuilder text = new();
        for (int i = 1; i < end; i++)
        {
            if (json[i] is not ('\\' or '"'))
            {
                text.Append(json[i]);
            }
            else if (json[i] == '\\' && i + 1 < end && Escapes.IndexOf(json[i + 1]) is >= 0 and int escape)
            {
                text.Append(Escaped[escape]);
                i++;
            }
            else if (json[i] == '\\' && i + 5 < end && json[i + 1] == 'u' && Hex(json.Substring(i + 2, 4)) is char unit)
            {
                text.Append(unit);
                i += 5;
            }
            else
            {
                return null;
            }
        }

        return text.ToString();
    }

    public bool Has(string name) => fields.ContainsKey(name);

    public double Number(string name) => JsonNumber.TryRead(Raw(name), out double number) ? number : throw Wrong(name);

    public string String(string name) => Unquote(Raw(name)) ?? throw Wrong(name);

    public bool Boolean(string name) => Raw(name) is "true" or "false" ? Raw(name) == "true" : throw Wrong(name);

    /// <summary>A nested object, or a string that holds one, as DuckDB's <c>to_json</c> writes it.</summary>
    public string ObjectText(string name) => Unquote(Raw(name)) ?? Raw(name);

    public double[] Numbers(string name)
    {
        List<string> entries = Items(Raw(name), '[', ']') ?? throw Wrong(name);
        return entries
            .ConvertAll(entry => JsonNumber.TryRead(entry, out double number) ? number : throw Wrong(name))
            .ToArray();
    }

    /// <summary>The name itself may hold colons and escaped quotes. -1 if there is no colon after it.</summary>
    private static int ColonAfterName(string member)
    {
        int end = 1;
        while (end < member.Length && member[end] != '"')
        {
            end += member[end] == '\\' ? 2 : 1;
        }

        return end < member.Length ? member.IndexOf(':', end) : -1;
    }

    private static char? Hex(string digits) =>
        ushort.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out ushort unit)
            ? (char)unit
            : null;

    private static DpArgumentException Wrong(string name) => Sketch.Damaged($"its field {name} is missing or wrong");

    private string Raw(string name) => fields.TryGetValue(name, out string? json) ? json : throw Wrong(name);
}
