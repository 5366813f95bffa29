using DpAggregate.Requests;
using DpAggregate.Sketches;

namespace DpAggregate.SqlClr;

/// <summary>
/// Reads a row's keys, which are a JSON array or object. Plain text is refused: if it stood for one key, a person whose
/// key looks like JSON could cause an error, and so be seen.
/// </summary>
internal static class ClrKeys
{
    public static string?[] Parse(string json)
    {
        List<string>? entries = JsonFields.Items(json, '[', ']') ?? JsonFields.ValuesInOrder(json);
        if (entries is null || entries.Count > SketchRequest.MostKeys)
        {
            throw Bad();
        }

        string?[] keys = new string?[entries.Count];
        for (int i = 0; i < keys.Length; i++)
        {
            keys[i] = entries[i] == "null" ? null : JsonFields.Unquote(entries[i]) ?? entries[i];
        }

        return keys;
    }

    public static DpArgumentException Bad() =>
        new(
            "keys must be a JSON array or object with the same number of entries in every row, and at most 8. "
                + "Make it with CROSS APPLY (SELECT department, sex FOR JSON PATH, INCLUDE_NULL_VALUES, "
                + "WITHOUT_ARRAY_WRAPPER) AS k (keys), or pass '[]' for none."
        );
}
