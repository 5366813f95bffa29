using DpAggregate.Requests;

namespace DpSqlQuantiles.Cli;

/// <summary>One estimated column of a result, with the options that it was computed under.</summary>
internal sealed record ResultColumn(string Name, string OptionsText, ValueKind Kind, GroupEstimates[] Groups)
{
    public Options Options => Options.Parse(OptionsText, Kind);

    public static IEnumerable<ResultColumn> AllOf(QuantileResult result)
    {
        // The types of dates and times have the same names in both.
        ValueKind kind = result.Type == EstimateType.Number ? ValueKind.Real : Enum.Parse<ValueKind>($"{result.Type}");
        return result.Columns.Zip(result.Options, (name, options) =>
            new ResultColumn(name, options, kind, [.. result.Groups.Where(group => group.Column == name)])
        );
    }
}
