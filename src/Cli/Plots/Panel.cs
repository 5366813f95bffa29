using System.Globalization;
using DpAggregate;

namespace DpSqlQuantiles.Cli.Plots;

/// <summary>The drawing of one column's groups, over one axis.</summary>
internal abstract class Panel(Svg svg, QuantileResult result, GroupEstimates[] groups, double left)
{
    /// <summary>Leaves room for half of the last label.</summary>
    private const double Right = Chart.Width - 70;

    /// <summary>How far an interval that runs on reaches past the axis.</summary>
    private const double Overhang = 12;
    private const double HalfTick = 2.5;

    /// <summary>What the marks mean.</summary>
    public abstract string Legend { get; }

    protected Svg Svg => svg;

    protected QuantileResult Result => result;

    protected GroupEstimates[] Groups => groups;

    protected Axis Axis { get; } = new(InView(groups), result.Type, left, Right);

    /// <summary>Returns where it ends.</summary>
    public abstract double Draw(double top);

    public static string Percent(double quantile) =>
        string.Create(CultureInfo.InvariantCulture, $"{quantile * 100:0.###}%");

    /// <summary>Draws an estimate, unless it is empty.</summary>
    protected void Dot(GroupEstimates group, int index, double y)
    {
        double estimate = group.Estimates[index];
        if (!double.IsNaN(estimate))
        {
            svg.Dot(Axis.X(estimate), y, $"{Percent(result.Quantiles[index])}: {Axis.Label(estimate)}");
        }
    }

    /// <summary>Draws an estimate's interval, if it has one.</summary>
    protected void Interval(GroupEstimates group, int index, double y)
    {
        if (group.Intervals?[index] is QuantileInterval interval)
        {
            double left = End(interval.Low, Axis.Left - Overhang, inwards: 1, y);
            double right = End(interval.High, Axis.Right + Overhang, inwards: -1, y);
            svg.Line(Svg.Accent, 1.5, (left, y), (right, y));
        }
    }

    /// <summary>
    /// The estimates, and the ends of intervals that lie near them. An end on a far bound would squeeze all the rest.
    /// </summary>
    private static IEnumerable<double> InView(GroupEstimates[] groups)
    {
        double[] estimates = [.. groups.SelectMany(group => group.Estimates).Where(double.IsFinite).DefaultIfEmpty()];
        (double least, double most) = (estimates.Min(), estimates.Max());
        double reach = most > least ? (most / 2) - (least / 2) : double.PositiveInfinity;
        IEnumerable<double> ends = groups
            .SelectMany(group => group.Intervals ?? [])
            .SelectMany(interval => (double?[])[interval.Low, interval.High])
            .OfType<double>();
        return estimates.Concat(ends.Where(end => end >= least - reach && end <= most + reach));
    }

    /// <summary>Draws a tick at an end, or an arrow at the edge if it is open or out of view. Returns where.</summary>
    private double End(double? value, double edge, int inwards, double y)
    {
        if (value is double known && Axis.Shows(known))
        {
            double x = Axis.X(known);
            svg.Line(Svg.Accent, 1.5, (x, y - HalfTick), (x, y + HalfTick));
            return x;
        }

        double back = edge + (inwards * 2 * HalfTick);
        svg.Line(Svg.Accent, 1.5, (back, y - HalfTick), (edge, y), (back, y + HalfTick));
        return edge;
    }
}
