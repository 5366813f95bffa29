using DpAggregate.Requests;
using DpSqlQuantiles.Cli.Advice;

namespace DpSqlQuantiles.Cli.Plots;

/// <summary>
/// Draws a result: for each column its distribution, or a box plot for each group. It is given released values only, so
/// even the axes are private.
/// </summary>
internal sealed class Chart(QuantileResult result, IReadOnlyList<string> conditions)
{
    public const double Width = 800;
    public const double Margin = 20;

    private const string Shared =
        "Where quantiles share an estimate, either values are tied or the group is too small to tell them apart.";

    private const string EmptyTails = "An estimate is not drawn where too few rows lie beyond its quantile.";

    private readonly Svg svg = new(Width);

    /// <param name="result">What to draw.</param>
    /// <param name="conditions">Those that chose a part of a stored release. The title names them.</param>
    public static Svg Draw(QuantileResult result, IReadOnlyList<string> conditions)
    {
        Chart chart = new(result, conditions);
        string whose = result.Columns.Count > 1 ? $" for all {result.Columns.Count} columns" : "";
        string weighted = result.Weight is null ? "" : $", weighted by {result.Weight}";
        foreach (ResultColumn column in ResultColumn.AllOf(result))
        {
            chart.DrawColumn(column, $"differentially private, ε = {Text.Of(result.Epsilon)}{whose}{weighted}");
        }

        if (result.SharesEstimates())
        {
            chart.Paragraph(Shared, size: 11);
        }

        if (Hints.OnEmptyTails(result) is not null)
        {
            chart.Paragraph(EmptyTails, size: 11);
        }

        chart.svg.Height += 12;
        return chart.svg;
    }

    private void DrawColumn(ResultColumn column, string subtitle)
    {
        GroupEstimates[] groups = [.. column.Groups.Where(group => !SketchHints.IsAnEmptyPool(group, result))];
        Panel? panel = groups switch
        {
            [] => null,
            _ when result.By.Count > 0 => new BoxPanel(svg, result, groups),
            [{ IsEmpty: true }] => null,
            _ => new DistributionPanel(svg, result, groups[0]),
        };
        svg.Height += 6;
        string by = result.By.Count > 0 ? $" by {string.Join(", ", result.By)}" : "";
        string where = conditions.Count > 0 ? $", where {string.Join(" and ", conditions)}" : "";
        Paragraph($"{column.Name}{by}{where}", size: 16);
        Paragraph($"{subtitle}; {panel?.Legend ?? "nothing could be released"}", size: 12);
        if (groups.Any(group => group.Intervals is not null))
        {
            Paragraph(IntervalLegend(column.Options), size: 12);
        }

        if (panel is not null)
        {
            const double AxisLabels = 26;
            svg.Height = panel.Draw(top: svg.Height + 18) + AxisLabels;
        }
    }

    private static string IntervalLegend(Options options)
    {
        string confidence = Panel.Percent(options.Confidence ?? Options.DefaultConfidence);
        string whose = options.Population is true ? "the population's" : "the rows' own";
        return $"orange lines: {confidence} intervals for {whose} quantiles; an arrow means that one runs on";
    }

    private void Paragraph(string text, double size)
    {
        foreach (string line in Lettering.Wrap(text, size, Width - (2 * Margin)))
        {
            svg.Height += size + 6;
            svg.Text(Margin, svg.Height, line, "start", size);
        }
    }
}
