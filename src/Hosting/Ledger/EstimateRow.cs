using System.Text.Json;
using System.Text.Json.Nodes;
using DpAggregate;

namespace DpSqlQuantiles.Ledger;

/// <summary>A row of dp_release_estimates: one quantile of one group of one column.</summary>
internal sealed record EstimateRow
{
    private static readonly JsonSerializerOptions SqlNames = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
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

    /// <summary>The rows of a result, as JSON.</summary>
    public static string JsonOf(QuantileResult result)
    {
        List<EstimateRow> rows = [];
        foreach (GroupEstimates group in result.Groups)
        {
            string keys = JsonSerializer.Serialize(group.Keys);
            foreach ((int index, double quantile) in result.Quantiles.Index())
            {
                EstimateRow row = new()
                {
                    Ordinal = rows.Count,
                    GroupKeys = keys,
                    Quantile = quantile,
                    Estimate = group.IsEmpty ? null : group.Estimates[index],
                    ColumnName = result.Columns.Count > 1 ? group.Column : null,
                    Low = group.Intervals?[index].Low,
                    High = group.Intervals?[index].High,
                    NoisyCount = group.NoisyCount,
                    DrawnQuantile = group.DrawnQuantiles?[index],
                    TypicalRankError = Finite(group.TypicalRankError),
                };
                rows.Add(row);
            }
        }

        return JsonSerializer.Serialize(rows, SqlNames);
    }

    /// <summary>The result that a release's rows hold, in the order of their ordinals.</summary>
    public static QuantileResult ResultOf(ReleaseRow release, EstimateRow[] rows)
    {
        JsonNode arguments = JsonNode.Parse(release.Arguments)!;
        double[] quantiles = arguments["quantiles"].Deserialize<double[]>()!;
        string[] columns = ReleaseArguments.List(arguments["column"]);
        bool hasIntervals = ReleaseArguments.HasIntervals(arguments);
        GroupEstimates[] groups =
        [
            .. rows.Chunk(quantiles.Length).Select(group => GroupOf(group, columns[0], hasIntervals)),
        ];
        return new QuantileResult(quantiles, Enum.Parse<EstimateType>(release.EstimateType, ignoreCase: true), groups)
        {
            Columns = columns,
            By = ReleaseArguments.KeyNames(arguments),
            HasIntervals = hasIntervals,
            Epsilon = Amount.Parse(release.Epsilon).ToDouble(),
            Delta = Amount.Parse(release.Delta).ToDouble(),
            Options = ReleaseArguments.OptionsOfEachColumn(arguments),
        };
    }

    private static GroupEstimates GroupOf(EstimateRow[] rows, string onlyColumn, bool hasIntervals)
    {
        EstimateRow first = rows[0];
        string?[] keys = JsonSerializer.Deserialize<string?[]>(first.GroupKeys)!;
        return new GroupEstimates(keys, Array.ConvertAll(rows, row => row.Estimate ?? double.NaN))
        {
            Column = first.ColumnName ?? onlyColumn,
            Intervals =
                hasIntervals && first.Estimate is not null
                    ? Array.ConvertAll(rows, row => new QuantileInterval(row.Low, row.High))
                    : null,
            NoisyCount = first.NoisyCount,
            DrawnQuantiles = first.DrawnQuantile is null
                ? null
                : Array.ConvertAll(rows, row => row.DrawnQuantile!.Value),
            TypicalRankError = first.TypicalRankError,
        };
    }

    private static double? Finite(double? number) => number is double known && double.IsFinite(known) ? known : null;
}
