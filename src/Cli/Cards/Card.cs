using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using DpAggregate.Requests;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Cards;

/// <summary>
/// The statement that is published beside a release. It is made from the release's arguments and its budget, and from
/// no estimate or row, so it holds nothing private. It leaves out the source, whose path can name a machine or a user.
/// </summary>
internal sealed partial class Card(StoredRelease release, QuantileResult result, PrivacyBudget budget)
{
    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly CardWords words = new(release, result, budget);

    /// <summary>Each statement, with its name in JSON and its heading in Markdown.</summary>
    private (string Field, string Heading, string Text)[] Statements =>
        [
            ("published", "What is published", words.Published()),
            ("protected", "What is protected", words.Protected()),
            ("guarantee", "Guarantee", words.Guarantee()),
            ("composition", "Budget", words.Budget()),
            ("taken_as_public", "Taken as public", words.TakenAsPublic()),
            ("mechanism", "Mechanism", words.Mechanism()),
            ("small_groups", "Small groups", words.SmallGroups()),
            ("intervals", "Reading the intervals", words.Intervals()),
        ];

    public void Print(OutputFormat format, TextWriter output) =>
        output.Write(format == OutputFormat.Json ? $"{Json().ToJsonString(Readable)}\n" : Markdown());

    /// <summary>Names and conditions are the user's text, and must not become markup.</summary>
    private static string Escaped(string text) =>
        Markup().Replace(Terminal.Printable(text).ReplaceLineEndings(" "), @"\$0");

    /// <summary>An underscore between two letters is plain text already.</summary>
    [GeneratedRegex(@"[\\`*\[\]<&|~$]|(?<![\p{L}\d])_|_(?![\p{L}\d])")]
    private static partial Regex Markup();

    private string Markdown()
    {
        IEnumerable<string> items = Statements.Select(each => $"- **{each.Heading}.** {Escaped(each.Text)}\n");
        return $"# Privacy statement for {Escaped(release.Entry.Name)}\n\n{string.Concat(items)}";
    }

    private JsonObject Json()
    {
        Options first = ResultColumn.AllOf(result).First().Options;
        JsonObject json = new()
        {
            ["release"] = release.Entry.Name,
            ["released_at"] = release.Time,
            ["privacy_unit"] = release.List("user").Length > 0 ? "person" : "row",
            ["neighbors"] = first.Substitute ? "substitute" : "add_remove",
            ["epsilon"] = result.Epsilon,
            ["delta"] = result.Delta,
            ["budget"] = new JsonObject
            {
                ["name"] = budget.Name,
                ["epsilon"] = budget.Epsilon,
                ["delta"] = budget.Delta,
                ["accounting"] = budget.Accounting.ToString().ToLowerInvariant(),
                ["epsilon_spent"] = budget.EpsilonSpent,
                ["releases"] = budget.Releases,
            },
            ["tool"] = CardWords.Tool,
            ["tool_version"] = release.Entry.ToolVersion,
            ["sketches"] = result.HasSketches,
        };
        foreach ((string name, _, string text) in Statements)
        {
            json[name] = text;
        }

        return json;
    }
}
