using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using DpAggregate;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Ledger;

/// <summary>A row of dp_release_estimates: one quantile of one group of one column.</summary>
internal sealed record EstimateRow
{
    public static readonly JsonSerializerOptions SqlNames = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public long Ordinal { get; init; }

    public string GroupKeys { get; init; } = "[]";

    public double Quantile { get; init; }

    public double? Estimate { get; init; }

    /// <summary>Null if the release has only one column.</summary>
    public string? ColumnName { get; init; }

    public double? Low { get; init; }

    public double? High { get; init; }

    public long? NoisyCount { get; init; }

    public double? DrawnQuantile { get; init; }

    public double? TypicalRankError { get; init; }

    /// <summary>Such as <c>["value","all"]</c>. Null if the release has no sketches.</summary>
    public string? KeyKinds { get; init; }

    public double? EstimatedCount { get; init; }

    /// <summary>The rows of a result, as JSON.</summary>
    public static string JsonOf(QuantileResult result)
    {
        List<EstimateRow> rows = [];
        foreach (GroupEstimates group in result.Groups)
        {
            string keys = JsonSerializer.Serialize(group.Keys);
            string? kinds = result.HasSketches ? JsonSerializer.Serialize(group.KeyKinds, SqlNames) : null;
            foreach ((int index, double quantile) in result.Quantiles.Index())
            {
                EstimateRow row = new()
                {
                    Ordinal = rows.Count,
                    GroupKeys = keys,
                    Quantile = quantile,
                    Estimate = Finite(group.Estimates[index]),
                    ColumnName = result.Columns.Count > 1 ? group.Column : null,
                    Low = group.Intervals?[index].Low,
                    High = group.Intervals?[index].High,
                    NoisyCount = group.NoisyCount,
                    DrawnQuantile = group.DrawnQuantiles?[index],
                    TypicalRankError = Finite(group.TypicalRankError),
                    KeyKinds = kinds,
                    EstimatedCount = group.Count,
                };
                rows.Add(row);
            }
        }

        return JsonSerializer.Serialize(rows, SqlNames);
    }

    /// <summary>The result that a release's rows hold, in the order of their ordinals.</summary>
    /// <param name="release">The release.</param>
    /// <param name="rows">Its estimates.</param>
    /// <param name="sketches">Its sketches, by ordinal.</param>
    public static QuantileResult ResultOf(ReleaseRow release, EstimateRow[] rows, Dictionary<long, string> sketches)
    {
        JsonNode arguments = JsonNode.Parse(release.Arguments)!;
        double[] quantiles = arguments["quantiles"].Deserialize<double[]>()!;
        string[] columns = ReleaseArguments.List(arguments["column"]);
        bool hasIntervals = ReleaseArguments.HasIntervals(arguments);
        GroupEstimates[] groups = [.. rows.Chunk(quantiles.Length).Select(Group)];
        return new QuantileResult(quantiles, Enum.Parse<EstimateType>(release.EstimateType, ignoreCase: true), groups)
        {
            Columns = columns,
            By = ReleaseArguments.KeyNames(arguments),
            HasIntervals = hasIntervals,
            Epsilon = Amount.Parse(release.Epsilon).ToDouble(),
            Delta = Amount.Parse(release.Delta).ToDouble(),
            Options = ReleaseArguments.OptionsOfEachColumn(arguments),
            HasSketches = ReleaseArguments.HasSketches(arguments),
            HasListedGroups = arguments["groups"] is not null,
            Weight = (string?)arguments["weight"],
            Bands = Array.ConvertAll(ReleaseArguments.List(arguments["bands"]), BandedColumn.Parse),
        };

        GroupEstimates Group(EstimateRow[] own, int index) =>
            GroupOf(own, columns[0], hasIntervals, sketches.GetValueOrDefault((long)index * quantiles.Length));
    }

    private static GroupEstimates GroupOf(EstimateRow[] rows, string onlyColumn, bool hasIntervals, string? sketch)
    {
        EstimateRow first = rows[0];
        string?[] keys = JsonSerializer.Deserialize<string?[]>(first.GroupKeys)!;
        return new GroupEstimates(keys, Array.ConvertAll(rows, row => row.Estimate ?? double.NaN))
        {
            Column = first.ColumnName ?? onlyColumn,
            Intervals =
                hasIntervals && rows.Any(row => row.Estimate is not null)
                    ? Array.ConvertAll(rows, row => new QuantileInterval(row.Low, row.High))
                    : null,
            NoisyCount = first.NoisyCount,
            DrawnQuantiles = first.DrawnQuantile is null
                ? null
                : Array.ConvertAll(rows, row => row.DrawnQuantile!.Value),
            TypicalRankError = first.TypicalRankError,
            KeyKinds = first.KeyKinds is string kinds
                ? JsonSerializer.Deserialize<KeyKind[]>(kinds, SqlNames)!
                : new KeyKind[keys.Length],
            Count = first.EstimatedCount,
            Sketch = sketch is null ? null : Sketch.Parse(sketch),
        };
    }

    private static double? Finite(double? number) => number is double known && double.IsFinite(known) ? known : null;
}
