using System.Text.Json;
using DpAggregate;
using DpAggregate.Sketches;

namespace DpSqlQuantiles.Tests.Sketches;

/// <summary>
/// Sketches are stored data: what format 1 wrote must open in every later release, and damage must be named.
/// </summary>
public sealed class FormatTests
{
    /// <summary>The example of docs/sketches-format.md.</summary>
    private const string Small = """
        {"format":1,"edges":[0,0,31000,52000],"counts":[-1,40,32,29,3],"noise":1.25,"envelope":[],
         "about":{"type":"real","weighted":false,"values":[0,0,45000,90000],"shares":[0,0.3,0.8,1]}}
        """;

    /// <summary>
    /// Each line is a sketch, with the rows that it was made from: their count or weight, and their median.
    /// </summary>
    private static readonly JsonElement[] Fixture =
    [
        .. File.ReadLines(Repository.PathOf("tests/fixtures/sketches-format-1.jsonl"))
            .Select(line => JsonElement.Parse(line)),
    ];

    [Fact]
    public void EverySketchOfFormatOneOpensWhole()
    {
        Assert.Equal(7, Fixture.Length);
        Assert.All(Fixture, line =>
        {
            JsonElement stored = line.GetProperty("sketch");
            Sketch sketch = Sketch.Parse(stored.GetRawText());
            Assert.Equal(stored.GetProperty("edges").Deserialize<double[]>()!, sketch.Edges);
            Assert.Equal(stored.GetProperty("counts").Deserialize<double[]>()!, sketch.Counts);
            Assert.True(JsonElement.DeepEquals(stored, JsonElement.Parse(sketch.ToJson())));
            Assert.True(sketch.Count(0.9999).Holds(line.GetProperty("count").GetDouble()));
            SketchEstimate median = sketch.Quantiles("0.5")[0];
            Assert.True(
                median is { Low: not null, High: not null } && median.Holds(line.GetProperty("median").GetDouble())
            );
        });
    }

    [Fact]
    public void TheDocumentedExampleMeansWhatItsPageSays()
    {
        Assert.Contains(Small, File.ReadAllText(Repository.PathOf("docs/sketches-format.md")));
        Sketch sketch = Sketch.Parse(Small);
        SketchEstimate quartile = sketch.Quantiles("0.25")[0];
        Assert.Equal((0, 0, 0), (quartile.Low, quartile.Estimate, quartile.High));
        Assert.Equal(103, sketch.Count().Estimate);
        Assert.Equal(39.0 / 103, sketch.Share(0).Estimate, 0.001);
    }

    [Fact]
    public void TextAsDuckDbWritesItFromAStructIsRead()
    {
        JsonElement about = JsonElement.Parse(Small).GetProperty("about");
        string quoted = Small.Replace(
            about.GetRawText(),
            $"{JsonSerializer.Serialize(about.GetRawText())},\"origin\":0"
        );
        Assert.Equal(Sketch.Parse(Small).ToJson(), Sketch.Parse(quoted).ToJson());
    }

    [Theory]
    [InlineData("\"format\":1", "\"format\":2,\"new\":[{}]", "later format")]
    [InlineData("\"format\":1", "\"format\":0", "no known version")]
    [InlineData("\"format\":1,", "", "field format")]
    [InlineData("0,0,31000", "0,0,0", "not finite and ascending")]
    [InlineData("52000", "1e999", "field edges")]
    [InlineData("-1,40", "40", "one finite count more")]
    [InlineData("1.25", "0", "noise")]
    [InlineData("[]", "[1]", "envelope")]
    [InlineData("real", "text", "type is unknown")]
    [InlineData("0.8", "0.2", "do not rise")]
    [InlineData("false", "false,\"options\":\"lower=x\"", "bounds or its step")]
    [InlineData("}}", "}", "not a JSON object")]
    public void DamageIsNamed(string before, string after, string cause) =>
        Assert.Contains(cause, Refusal(Small.Replace(before, after, StringComparison.Ordinal)));

    [Fact]
    public void OversizedAndDeeplyNestedTextIsRefused()
    {
        Assert.Contains("1,000,000", Refusal(Small + new string(' ', Sketch.LongestJson)));
        Assert.Contains(
            "4,096",
            Refusal(Small.Replace("0,0,31000,52000", string.Join(',', Enumerable.Range(0, 5000))))
        );
        Assert.Contains(
            "field envelope",
            Refusal(Small.Replace("[]", new string('[', 400_000) + new string(']', 400_000)))
        );
    }

    [Fact]
    public void RandomDamageGivesAClearErrorOrOrderlyNumbers()
    {
        string[] pieces =
        [
            "",
            "-",
            "0",
            "9",
            ".",
            "e",
            "e300",
            "e-320",
            "e99",
            ",",
            "\"",
            "\\",
            "[",
            "]",
            "{",
            "}",
            ":",
            "null",
        ];
        Random random = new(1);
        int refused = 0;
        for (int trial = 0; trial < 20_000; trial++)
        {
            string whole = trial % 4 > 0 ? Small : random.GetItems(Fixture, 1)[0].GetProperty("sketch").GetRawText();
            string text = whole;
            for (int edits = 1 + (trial % 5 / 4); edits > 0; edits--)
            {
                int at = random.Next(text.Length - 3);
                text = text.Remove(at, random.Next(3)).Insert(at, random.GetItems(pieces, 1)[0]);
            }

            try
            {
                AssertOrderly(Sketch.Parse(text));
                AssertOrderly(Sketch.Merge([Sketch.Parse(text), Sketch.Parse(whole)]));
            }
            catch (DpArgumentException error)
            {
                Assert.StartsWith("sketch: ", error.Message);
                refused++;
            }
        }

        Assert.InRange(refused, 10_000, 19_500);
    }

    [Fact]
    public void TiesSurviveTheirSpellingAsRepeatedEdges()
    {
        double[] cuts = [Cut.Below(0), 0, Cut.Below(Cut.Below(5)), Cut.Below(5), 5, 7];
        Assert.Equal([0, 0, Cut.Below(Cut.Below(5)), 5, 5, 7], Cut.ToEdges(cuts));
        Assert.Equal(cuts, Cut.FromEdges(Cut.ToEdges(cuts)));
    }

    private static string Refusal(string text) => Assert.Throws<DpArgumentException>(() => Sketch.Parse(text)).Message;

    private static void AssertOrderly(Sketch sketch) =>
        Assert.All([.. sketch.Quantiles("0,0.5,1"), sketch.Count(), sketch.Share(40)], each =>
            Assert.True(
                double.IsFinite(each.Estimate + (each.Low ?? 0) + (each.High ?? 0)) && each.Holds(each.Estimate)
            )
        );
}
