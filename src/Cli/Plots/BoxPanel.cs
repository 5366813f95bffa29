using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Plots;

/// <summary>A box plot for each group. The box is made of the quantiles that are nearest to the quartiles.</summary>
internal sealed class BoxPanel(Svg svg, QuantileResult result, GroupEstimates[] groups)
    : Panel(svg, result, groups, left: Chart.Margin + NameWidth(groups, result) + Gap)
{
    private const double FontSize = 12;
    private const double LineHeight = 14;
    private const double WidestName = 260;
    private const double Gap = 24;
    private const double HalfBox = 9;
    private const double Padding = 5;
    private const double LaneHeight = 6;
    private const double HeadingHeight = 30;

    /// <summary>
    /// Intervals lie under their box, and take turns in this many lanes so that neighbours stay apart.
    /// </summary>
    private readonly int lanes = result.HasIntervals ? Math.Min(3, result.Quantiles.Count) : 0;

    /// <summary>Which quantiles are the box's left end, its bar and its right end.</summary>
    private readonly int[] parts = Array.ConvertAll([0.25, 0.5, 0.75], wanted => Nearest(wanted, result));

    public override string Legend
    {
        get
        {
            string[] names = Array.ConvertAll(parts, part => Percent(Result.Quantiles[part]));
            return parts[0] == parts[2]
                ? $"bar at {names[1]}"
                : $"box from {names[0]} to {names[2]}, bar at {names[1]}, a dot for each quantile";
        }
    }

    /// <summary>A spare lane keeps intervals nearer to their own box than to the next.</summary>
    private double RoomForLanes => lanes == 0 ? 0 : (lanes + 1) * LaneHeight;

    public override double Draw(double top)
    {
        List<string>[] names = Array.ConvertAll(Groups, group =>
            Lettering.Wrap(NameOf(group, Result), FontSize, WidestName)
        );
        GroupEstimates? firstTotal = Groups.FirstOrDefault(group => group.IsTotal);
        double bottom = top + names.Sum(RowHeight) + (firstTotal is null ? 0 : HeadingHeight);
        if (Groups.Any(group => !group.IsEmpty))
        {
            Axis.Draw(Svg, top, bottom);
        }

        foreach ((GroupEstimates group, List<string> name) in Groups.Zip(names))
        {
            if (group == firstTotal)
            {
                DrawHeadingOfTotals(top);
                top += HeadingHeight;
            }

            double middle = top + ((RowHeight(name) - RoomForLanes) / 2);
            DrawName(name, middle);
            DrawGroup(group, middle);
            top += RowHeight(name);
        }

        return bottom;
    }

    /// <summary>Of two that are as near, the outer one.</summary>
    private static int Nearest(double wanted, QuantileResult result)
    {
        return result.Quantiles.Index().MinBy(each => (Distance(each.Item, wanted), -Distance(each.Item, 0.5))).Index;

        static double Distance(double a, double b) => Math.Round(Math.Abs(a - b), 9);
    }

    private static string NameOf(GroupEstimates group, QuantileResult result) =>
        string.Join(", ", group.Keys.Select((_, key) => EstimateCells.Key(group, key, result) ?? "NULL"));

    private static double NameWidth(GroupEstimates[] groups, QuantileResult result)
    {
        double widest = groups.Max(group => Lettering.Width(Terminal.Printable(NameOf(group, result)), FontSize));
        return Math.Min(WidestName, widest);
    }

    private double RowHeight(List<string> name) =>
        (2 * Padding) + Math.Max(2 * HalfBox, name.Count * LineHeight) + RoomForLanes;

    private void DrawHeadingOfTotals(double top)
    {
        Svg.Line(Svg.Grey, 1, (Chart.Margin, top + Padding), (Chart.Width - Chart.Margin, top + Padding));
        Svg.Text(Chart.Margin, top + HeadingHeight - Padding, "Totals", "start", size: 14);
    }

    private void DrawName(List<string> name, double middle)
    {
        double firstBaseline = middle + 4 - (LineHeight * (name.Count - 1) / 2);
        foreach ((int index, string line) in name.Index())
        {
            Svg.Text(Axis.Left - Gap, firstBaseline + (index * LineHeight), line, "end", FontSize);
        }
    }

    /// <summary>No other estimate stands in for an empty one, since the legend names the quantiles.</summary>
    private void DrawBox(GroupEstimates group, double y)
    {
        (double left, double bar, double right) = (
            group.Estimates[parts[0]],
            group.Estimates[parts[1]],
            group.Estimates[parts[2]]
        );
        if (double.IsFinite(left) && double.IsFinite(right))
        {
            string fill = group.IsTotal ? Svg.FillOfTotals : Svg.Fill;
            Svg.Box(Axis.X(left), y - HalfBox, Axis.X(right) - Axis.X(left), 2 * HalfBox, fill);
        }

        if (double.IsFinite(bar))
        {
            Svg.Line(Svg.Ink, 2.5, (Axis.X(bar), y - HalfBox), (Axis.X(bar), y + HalfBox));
        }
    }

    private void DrawGroup(GroupEstimates group, double y)
    {
        if (group.IsEmpty)
        {
            Svg.Text(Axis.Left, y + 4, "too small for an estimate", "start", size: 11, Svg.Grey);
            return;
        }

        double[] shown = [.. group.Estimates.Where(double.IsFinite)];
        Svg.Line(Svg.Ink, 1, (Axis.X(shown.Min()), y), (Axis.X(shown.Max()), y));
        DrawBox(group, y);
        for (int index = 0; index < Result.Quantiles.Count; index++)
        {
            Dot(group, index, y);
            if (lanes > 0)
            {
                Interval(group, index, y + HalfBox + (((index % lanes) + 1) * LaneHeight));
            }
        }
    }
}
