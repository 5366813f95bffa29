namespace DpSqlQuantiles.Cli.Plots;

/// <summary>The estimates of a column that has no groups, as a rising line.</summary>
internal sealed class DistributionPanel(Svg svg, QuantileResult result, GroupEstimates group)
    : Panel(svg, result, [group], left: 70)
{
    private const double Height = 320;

    public override string Legend => "the share of rows at or below each value";

    public override double Draw(double top)
    {
        double bottom = top + Height;
        Axis.Draw(Svg, top, bottom);
        foreach (double share in (double[])[0, 0.25, 0.5, 0.75, 1])
        {
            Svg.Line(Svg.Faint, 1, (Axis.Left, Y(share)), (Axis.Right, Y(share)));
            Svg.Text(Axis.Left - 16, Y(share) + 4, Percent(share), "end");
        }

        IEnumerable<(double Quantile, double Estimate)> rising = Result
            .Quantiles.Zip(Groups[0].Estimates)
            .Where(point => !double.IsNaN(point.Second))
            .Order();
        Svg.Line(Svg.Ink, 2, [.. rising.Select(point => (Axis.X(point.Estimate), Y(point.Quantile)))]);
        foreach ((int index, double quantile) in Result.Quantiles.Index())
        {
            Interval(Groups[0], index, Y(quantile));
            Dot(Groups[0], index, Y(quantile));
        }

        return bottom;

        double Y(double quantile) => bottom - (quantile * Height);
    }
}
