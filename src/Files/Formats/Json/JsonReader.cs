using System.Text.Json;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Formats.Json;

/// <summary>Reads the objects that <see cref="JsonRecords"/> finds. Only their keys name the file's columns.</summary>
internal sealed class JsonReader(RecordSink rows)
{
    /// <summary>Keys that vary from row to row are not all worth listing in an error.</summary>
    private const int MostNames = 200;

    private static readonly RowOutcome NotARecord = new(
        "skipped for not being an object with each key once",
        IsUnreadable: true
    );

    private readonly int[] inOrder = [.. Enumerable.Range(0, rows.Wanted.Length)];
    private readonly List<string> seen = [];

    /// <summary>The keys of the last object, and those among them that match each wanted column.</summary>
    private string[]? names;
    private int[][] matches = [];

    public static void Read(TextFile file, RecordSink rows)
    {
        rows.StartFile(pointIsUsual: true);
        JsonReader reader = new(rows);
        long number = 0;
        foreach (JsonElement record in JsonRecords.Of(file, rows.Wanted[0]))
        {
            reader.Add(record, new Place(file.Path, "record", ++number));
        }

        foreach (string name in rows.Wanted.Where(name => number > 0 && Names.Matches(reader.seen, name) is []))
        {
            Names.Find(reader.seen, name, $"'{file.Path}'");
        }
    }

    /// <summary>
    /// Whether the objects have a key such as <c>a,b</c>. If others have its parts instead, that is an error, so that
    /// one object cannot change how the rest are grouped.
    /// </summary>
    public static bool HasColumn(TextFile file, string name, string beside)
    {
        string[] parts = Names.CommaParts(name);
        (bool whole, bool inParts) = (false, false);
        IEnumerable<JsonElement> records = JsonRecords.Of(file, beside);
        foreach (JsonElement record in records.Where(each => each.ValueKind == JsonValueKind.Object))
        {
            string[] keys = [.. record.EnumerateObject().Select(field => field.Name)];
            bool hasWhole = Names.Matches(keys, name).Length > 0;
            whole |= hasWhole;
            inParts |= !hasWhole && parts.Any(part => Names.Matches(keys, part).Length > 0);
        }

        return whole && inParts
            ? throw new InvalidDataException($"only some of the objects of '{file.Path}' have the key '{name}'.")
            : whole;
    }

    /// <summary>A key or an id keeps its digits, which a double may not hold.</summary>
    private static object? Cell(JsonElement value, bool isValue) =>
        value.ValueKind switch
        {
            JsonValueKind.Null => null,
            JsonValueKind.String => value.GetString(),
            JsonValueKind.Number when isValue => value.GetDouble(),
            _ => value.GetRawText(),
        };

    private void Add(JsonElement record, Place place)
    {
        bool isObject = record.ValueKind == JsonValueKind.Object;
        FileLimits.CheckColumns(isObject ? record.GetPropertyCount() : 0, place);
        JsonProperty[] fields = isObject ? [.. record.EnumerateObject()] : [];
        Match(Array.ConvertAll(fields, field => field.Name));
        if (!isObject || matches.Any(found => found.Length > 1))
        {
            rows.Findings.Count(NotARecord, place);
            return;
        }

        object?[] cells = Array.ConvertAll(inOrder, wanted =>
            matches[wanted] is [int field] ? Cell(fields[field].Value, isValue: wanted < rows.ValueColumns) : null
        );
        TypedRecord row = new(cells);
        FileLimits.CheckCells(row, inOrder, place);
        rows.Add(place, row, inOrder);
    }

    private void Match(string[] keys)
    {
        if (names is not null && keys.SequenceEqual(names))
        {
            return;
        }

        names = keys;
        matches = Array.ConvertAll(rows.Wanted, name => Names.Matches(keys, name));
        IEnumerable<string> wanted = matches.SelectMany(found => found).Select(field => keys[field]);
        seen.AddRange([.. (seen.Count < MostNames ? keys : wanted).Except(seen)]);
    }
}
