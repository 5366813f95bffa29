using System.Text.Json;
using DpAggregate;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Cli.Checks;

/// <summary>Calls the functions that make sketches, and those that read them.</summary>
internal sealed class SketchChecks(CheckSession session, string quotedSchema)
{
    private const string Keys =
        "CROSS APPLY (SELECT region FOR JSON PATH, INCLUDE_NULL_VALUES, WITHOUT_ARRAY_WRAPPER) AS k (keys)";

    /// <summary>A check for each function, under its name. Each person has two rows, of which one is kept.</summary>
    public (string Name, Func<Task<Verdict>> Run)[] All =>
        [
            Maker("dp_sketches", "x, k.keys, 5, N''", SampleRows.Count),
            Maker("dp_sketches_per_user", "x, k.keys, person, 5, N'max_rows=1'", SampleRows.Count / 2),
            Maker("dp_sketches_weighted", "x, k.keys, 2, 5, N'max_weight=2'", SampleRows.Count * 2),
            Reader(
                "sketch_quantiles",
                "value, N'0.5', N''",
                sum => sum.Quantiles("0.5")[0],
                json => EstimateIn(json[0])
            ),
            Reader("sketch_count", "value, N'confidence=0.9'", sum => sum.Count(0.9), EstimateIn),
            Reader("sketch_share", "value, 30000, N''", sum => sum.Share(30_000), EstimateIn),
            Reader("sketch_merge", "value", sum => sum.Count(), json => SketchIn(json).Count()),
        ];

    /// <summary>Made here, so that a reader's check does not depend on the functions that make sketches.</summary>
    private Sketch[] Sketches =>
        field ??= [
            .. PrivateSketches
                .Release(Enumerable.Range(0, SampleRows.Count), x => x, x => [$"{2 * x < SampleRows.Count}"], 1)
                .Select(cell => cell.Sketch),
        ];

    public static SketchEstimate EstimateIn(JsonElement json) =>
        new(
            json.GetProperty("estimate").GetDouble(),
            json.GetProperty("low").Deserialize<double?>(),
            json.GetProperty("high").Deserialize<double?>()
        );

    private static Sketch SketchIn(JsonElement json) => Sketch.Parse(json.GetRawText());

    private static Verdict JudgeCells(JsonElement[] cells, double expectedCount)
    {
        string?[] keys = [.. cells.Select(cell => cell.GetProperty("keys")[0].GetString())];
        if (keys is not ["North", "north", "(other)"])
        {
            return Verdict.Failed($"gave {keys.Length} cells, and not 'North', 'north' and the pool '(other)'");
        }

        Sketch[] sketches = [.. cells.Select(cell => SketchIn(cell.GetProperty("sketch")))];
        double count = Sketch.Merge(sketches).Count().Estimate;
        if (Math.Abs(count - expectedCount) > expectedCount / 50)
        {
            return Verdict.Failed($"counted {Text.Of(Math.Round(count))} for {Text.Of(expectedCount)}");
        }

        return SampleRows.Judge([.. sketches[..2].Select(sketch => sketch.Quantiles("0.5")[0].Estimate)], 0.25, 0.75);
    }

    /// <summary>Threads may add the sketches in another order, which changes the last digits.</summary>
    private static bool AreNear(double? a, double? b) => a == b || (a / b is > 0.999 and < 1.001);

    private static string Spell(SketchEstimate read) =>
        FormattableString.Invariant($"{read.Estimate:G6} ({read.Low:G6} to {read.High:G6})");

    private (string, Func<Task<Verdict>>) Maker(string function, string arguments, double expectedCount)
    {
        async Task<Verdict> RunAsync()
        {
            string? json = await session.SingleAsync<string?>(
                $"SELECT {quotedSchema}.{function}({arguments}) FROM {SampleRows.Table} {Keys}"
            );
            return JudgeCells([.. JsonElement.Parse(json ?? "[]").EnumerateArray()], expectedCount);
        }

        return (function, RunAsync);
    }

    /// <summary>Reading draws no noise, so the server must agree with the library.</summary>
    private (string, Func<Task<Verdict>>) Reader(
        string function,
        string arguments,
        Func<Sketch, SketchEstimate> readHere,
        Func<JsonElement, SketchEstimate> parse
    )
    {
        async Task<Verdict> RunAsync()
        {
            string? json = await session.SingleAsync<string?>(
                $"SELECT {quotedSchema}.{function}({arguments}) FROM OPENJSON(@sketches)",
                new { sketches = $"[{string.Join(',', Sketches.Select(sketch => sketch.ToJson()))}]" }
            );
            if (json is null)
            {
                return Verdict.Failed("gave NULL");
            }

            SketchEstimate given = parse(JsonElement.Parse(json));
            SketchEstimate expected = readHere(Sketch.Merge(Sketches));
            bool agrees =
                AreNear(given.Estimate, expected.Estimate)
                && AreNear(given.Low, expected.Low)
                && AreNear(given.High, expected.High);
            string detail = $"gave {Spell(given)} for {Spell(expected)}";
            return agrees ? Verdict.Passed(detail) : Verdict.Failed(detail);
        }

        return (function, RunAsync);
    }
}
