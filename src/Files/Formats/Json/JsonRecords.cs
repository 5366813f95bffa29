using System.Text.Json;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Formats.Json;

/// <summary>Finds the records of an array, of one value a line, or of an object that wraps an array.</summary>
internal static class JsonRecords
{
    /// <summary>The records in order. Only one is in memory at a time.</summary>
    /// <param name="file">The file.</param>
    /// <param name="column">A column of the records, which shows the right array where there are several.</param>
    public static IEnumerable<JsonElement> Of(TextFile file, string column)
    {
        Layout layout = LayoutOf(file, column);
        using JsonCursor json = new(file);
        if (layout.WrappedArray is int field)
        {
            EnterField(json, field, column);
        }
        else if (layout.IsArray)
        {
            json.NextToken();
        }

        while (json.NextValue() is JsonElement record)
        {
            yield return record;
        }

        if (layout.IsArray && json.NextToken() != JsonTokenType.None)
        {
            throw new InvalidDataException($"'{file.Path}' is not valid JSON: more follows the end of its array.");
        }
    }

    /// <summary>Only a file's one and only value is unwrapped, or one record could count as many.</summary>
    private static Layout LayoutOf(TextFile file, string column)
    {
        using JsonCursor json = new(file);
        switch (json.NextToken())
        {
            case JsonTokenType.None:
                throw new InvalidDataException($"'{file.Path}' is empty.");
            case JsonTokenType.StartArray:
                return new Layout(IsArray: true);
            case not JsonTokenType.StartObject:
                return new Layout();
        }

        (int[] arrays, bool hasColumn) = SurveyObject(json, column);
        bool goesOn = json.NextToken() != JsonTokenType.None;
        return (arrays, hasColumn, goesOn) switch
        {
            ([], _, _) or (_, true, true) => new Layout(),
            ([int only], false, false) => new Layout(WrappedArray: only),
            _ => throw new InvalidDataException(
                $"it is not clear which are the records of '{file.Path}'. Save them as one array, or one a line."
            ),
        };
    }

    /// <summary>
    /// Reads to the end of the object that the cursor has entered. Gives the positions of the fields that may hold the
    /// records, and whether the object has the column itself. Of several arrays, only those with the column count.
    /// </summary>
    private static (int[] Arrays, bool HasColumn) SurveyObject(JsonCursor json, string column)
    {
        List<int> ofObjects = [];
        List<int> withColumn = [];
        bool hasColumn = false;
        long inArraysOfObjects = 0;
        for (int field = 0; json.NextToken() == JsonTokenType.PropertyName; field++)
        {
            hasColumn |= Names.Matches([json.Key], column).Length > 0;
            long start = json.Position;
            if (SurveyField(json, column) is bool recordsHaveColumn)
            {
                ofObjects.Add(field);
                withColumn.AddRange(recordsHaveColumn ? [field] : []);
                inArraysOfObjects += json.Position - start;
            }

            if (json.Position - inArraysOfObjects > FileLimits.Record || field > FileLimits.Columns)
            {
                throw json.RecordTooLong();
            }
        }

        return ([.. ofObjects.Count == 1 && !hasColumn ? ofObjects : withColumn], hasColumn);
    }

    /// <summary>
    /// Passes over the value of a field. Null unless it is an array that starts with an object, and otherwise whether
    /// any of its objects has the column. Only such an array may be longer than a record.
    /// </summary>
    private static bool? SurveyField(JsonCursor json, string column)
    {
        if (json.PeekTokens() is not (JsonTokenType.StartArray, JsonTokenType.StartObject))
        {
            json.NextValue();
            return null;
        }

        json.NextToken();
        bool hasColumn = false;
        while (json.NextValue() is JsonElement record)
        {
            hasColumn = hasColumn || Has(record, column);
        }

        return hasColumn;
    }

    private static bool Has(JsonElement value, string column) =>
        value.ValueKind == JsonValueKind.Object
        && value.EnumerateObject().Any(field => Names.Matches([field.Name], column).Length > 0);

    /// <summary>Moves from the start of the file into the array that is this field of its object.</summary>
    private static void EnterField(JsonCursor json, int wanted, string column)
    {
        json.NextToken();
        for (int field = 0; field < wanted; field++)
        {
            json.NextToken();
            SurveyField(json, column);
        }

        // The field's key, and the bracket that opens its array.
        json.NextToken();
        json.NextToken();
    }

    /// <summary>With neither of the two, each value at the top is a record.</summary>
    /// <param name="IsArray">Whether the file is an array of records.</param>
    /// <param name="WrappedArray">The position of the field that holds the records, if the file is an object.</param>
    private sealed record Layout(bool IsArray = false, int? WrappedArray = null);
}
