using System.Text;
using System.Text.Json;
using DpSqlQuantiles.Remote;

namespace DpSqlQuantiles.Cli.Files;

/// <summary>Reads an array of objects, one object a line, or an object that wraps an array of them.</summary>
internal static class JsonReader
{
    /// <summary>Keys that vary from row to row are not all worth listing in an error.</summary>
    private const int MostNames = 200;

    private static readonly JsonSerializerOptions Lenient = new() { AllowTrailingCommas = true, ReadCommentHandling = JsonCommentHandling.Skip };

    public static void Read(string path, Stage stage)
    {
        TextFile file = new(path, stage.Reading.Encoding);
        List<string> seen = [];
        string[] names = [];
        int[][] columns = [];
        long number = 0;
        foreach (JsonElement row in Records(file, path, stage.Wanted[0]))
        {
            Place place = new(path, "record", ++number);
            JsonProperty[] fields = row.ValueKind == JsonValueKind.Object ? [.. row.EnumerateObject()] : [];
            if (number == 1 || !fields.Select(field => field.Name).SequenceEqual(names))
            {
                names = Array.ConvertAll(fields, field => field.Name);
                columns = Array.ConvertAll(stage.Wanted, name => Names.Matches(names, name));
                seen.AddRange([.. (seen.Count < MostNames ? names : columns.SelectMany(matches => matches).Select(column => names[column])).Except(seen)]);
            }

            if (row.ValueKind != JsonValueKind.Object || columns.Any(matches => matches.Length > 1))
            {
                stage.Findings.Count("skipped for not being an object with each key once", place, unreadable: true);
                continue;
            }

            stage.Add(place, [.. columns.Select((matches, i) => matches is [int column] ? Cell(fields[column].Value, isValue: i == 0) : null)]);
        }

        // Only the rows name a JSON file's columns.
        foreach (string name in stage.Wanted.Where(name => number > 0 && Names.Matches(seen, name).Length == 0))
        {
            Names.Find(seen, name, $"'{path}'");
        }

        stage.Findings.Note(file.Warning);
    }

    /// <summary>A key or an id keeps its digits, which a double may not hold.</summary>
    private static object? Cell(JsonElement value, bool isValue) => value.ValueKind switch
    {
        JsonValueKind.Null => null,
        JsonValueKind.String => value.GetString(),
        JsonValueKind.Number when isValue => value.GetDouble(),
        _ => value.GetRawText(),
    };

    /// <summary>The array that a value is, or that it wraps in place of having the column.</summary>
    private static JsonElement? Wrapped(JsonElement value, string column) =>
        value.ValueKind == JsonValueKind.Array ? value
        : value.ValueKind == JsonValueKind.Object
        && value.EnumerateObject().Where(field => field.Value.ValueKind == JsonValueKind.Array && field.Value.EnumerateArray().FirstOrDefault().ValueKind == JsonValueKind.Object).ToArray() is [JsonProperty rows]
        && Names.Matches([.. value.EnumerateObject().Select(field => field.Name)], column).Length == 0
            ? rows.Value
            : null;

    /// <summary>Only a file's one and only value is unwrapped, or one record could count as many.</summary>
    private static IEnumerable<JsonElement> Records(TextFile file, string path, string column)
    {
        int first = file.Read(reader => Enumerable.Range(0, int.MaxValue).Select(_ => reader.Read()).First(letter => letter < 0 || !char.IsWhiteSpace((char)letter)));
        bool isArray = first < 0 ? throw new InvalidDataException($"'{path}' is empty.") : first == '[';
        using Stream utf8 = file.OpenAsUtf8();
        using IEnumerator<JsonElement> values = JsonSerializer.DeserializeAsyncEnumerable<JsonElement>(utf8, topLevelValues: !isArray, Lenient).ToBlockingEnumerable().GetEnumerator();
        for (bool mayWrap = !isArray; Next(values, path); mayWrap = false)
        {
            IEnumerable<JsonElement> records = !mayWrap || Wrapped(values.Current, column) is not JsonElement array ? [values.Current]
                : Next(values, path) ? throw new InvalidDataException($"'{path}' starts with a list of records and then goes on. Save it as one array, or as one record a line.")
                : array.EnumerateArray().AsEnumerable();
            foreach (JsonElement record in records)
            {
                yield return record;
            }
        }
    }

    private static bool Next(IEnumerator<JsonElement> values, string path)
    {
        try
        {
            return values.MoveNext();
        }
        catch (Exception error) when (error is JsonException or DecoderFallbackException)
        {
            throw new InvalidDataException($"'{path}' is not valid JSON{(error is JsonException { LineNumber: long line } ? $" at line {line + 1}" : "")}: {error.Message.Split(" Path: ")[0]}");
        }
    }
}
