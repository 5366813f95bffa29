using System.Text;
using System.Text.Json;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Formats;

/// <summary>Finds the records of an array, of one value a line, or of an object that wraps an array.</summary>
internal static class JsonRecords
{
    private static readonly JsonSerializerOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
    };

    /// <summary>Only a file's one and only value is unwrapped, or one record could count as many.</summary>
    public static IEnumerable<JsonElement> Of(TextFile file, string column)
    {
        bool isArray = file.Read(FirstLetter) switch
        {
            null => throw new InvalidDataException($"'{file.Path}' is empty."),
            char letter => letter == '[',
        };
        using Stream utf8 = new NonFiniteJson(file.OpenAsUtf8());
        using IEnumerator<JsonElement> values = JsonSerializer
            .DeserializeAsyncEnumerable<JsonElement>(utf8, topLevelValues: !isArray, Lenient)
            .ToBlockingEnumerable()
            .GetEnumerator();
        if (!isArray && Next(values, file))
        {
            foreach (JsonElement record in Opening(values, file, column))
            {
                yield return record;
            }
        }

        while (Next(values, file))
        {
            yield return values.Current;
        }
    }

    private static char? FirstLetter(TextReader text)
    {
        int letter;
        do
        {
            letter = text.Read();
        } while (letter >= 0 && char.IsWhiteSpace((char)letter));
        return letter < 0 ? null : (char)letter;
    }

    /// <summary>The records in the current value and the next, which shows whether the first is a wrapper.</summary>
    private static IEnumerable<JsonElement> Opening(IEnumerator<JsonElement> values, TextFile file, string column)
    {
        JsonElement start = values.Current;
        JsonElement[] lists = Lists(start, column);
        bool goesOn = Next(values, file);
        return (lists, Has(start, column), goesOn) switch
        {
            ([], _, false) => [start],
            ([], _, true) or (_, true, true) => [start, values.Current],
            ([JsonElement only], false, false) => only.EnumerateArray(),
            _ => throw new InvalidDataException(
                $"it is not clear which are the records of '{file.Path}'. Save them as one array, or one a line."
            ),
        };
    }

    private static bool Has(JsonElement value, string column) =>
        value.ValueKind == JsonValueKind.Object
        && Names.Matches([.. value.EnumerateObject().Select(field => field.Name)], column).Length > 0;

    private static bool IsListOfObjects(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array
        && value.EnumerateArray().FirstOrDefault().ValueKind == JsonValueKind.Object;

    /// <summary>
    /// The arrays of records that a value is or holds. Of several, only those that have the column count.
    /// </summary>
    private static JsonElement[] Lists(JsonElement value, string column)
    {
        IEnumerable<JsonElement> parts =
            value.ValueKind == JsonValueKind.Object ? value.EnumerateObject().Select(field => field.Value) : [value];
        JsonElement[] lists = [.. parts.Where(IsListOfObjects)];
        return lists.Length == 1 && !Has(value, column)
            ? lists
            : [.. lists.Where(list => list.EnumerateArray().Any(record => Has(record, column)))];
    }

    private static bool Next(IEnumerator<JsonElement> values, TextFile file)
    {
        try
        {
            return values.MoveNext();
        }
        catch (Exception error) when (error is JsonException or DecoderFallbackException)
        {
            string where = error is JsonException { LineNumber: long line } ? $" at line {line + 1}" : "";
            string cause = error.Message.Split(" Path: ")[0];
            throw new InvalidDataException($"'{file.Path}' is not valid JSON{where}: {cause}");
        }
    }
}
