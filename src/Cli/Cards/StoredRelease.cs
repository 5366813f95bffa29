using System.Globalization;
using System.Text.Json.Nodes;

namespace DpSqlQuantiles.Cli.Cards;

/// <summary>A ledger's entry, with its arguments parsed.</summary>
internal sealed class StoredRelease(ReleaseEntry entry)
{
    private readonly JsonNode arguments = JsonNode.Parse(entry.Arguments)!;

    public ReleaseEntry Entry => entry;

    public string Time => entry.ReleasedAt.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture);

    /// <summary>An argument that was given once, several times or never.</summary>
    public string[] List(string argument) => ListOf(arguments[argument]);

    /// <summary>The codes for no value in one of the estimated columns.</summary>
    public string[] MissingIn(int column) =>
        ListOf((arguments["options"] is JsonArray each ? each[column]! : arguments)["missing"]);

    private static string[] ListOf(JsonNode? argument) =>
        argument switch
        {
            null => [],
            JsonArray several => [.. several.Select(each => $"{each}")],
            JsonNode one => [$"{one}"],
        };
}
