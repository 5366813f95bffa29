using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace DpSqlQuantiles.Bench.Accuracy;

internal sealed record Mark(double X, double Mean, double Low, double High);

internal sealed record Curve(string Name, Mark[] Points);

/// <summary>One axis is logarithmic: the upright one, unless <c>LogarithmicX</c> is set.</summary>
internal sealed record Panel(string Title, string XLabel, string YLabel, Curve[] Curves, bool LogarithmicX = false);

/// <summary>Draws curves with their intervals, two panels to a row.</summary>
internal static class Figure
{
    private static readonly int[] Leads = [1, 2, 5];

    public static void Save(string path, IReadOnlyList<Panel> panels)
    {
        int columns = Math.Min(2, panels.Count);
        int rows = panels.Count / columns;
        Multiplot figure = new();
        figure.AddPlots(panels.Count);
        figure.Layout = new ScottPlot.MultiplotLayouts.Grid(rows, columns);
        for (int i = 0; i < panels.Count; i++)
        {
            Draw(figure.Subplots.GetPlot(i), panels[i]);
        }

        figure.SavePng(path, 640 * columns, 440 * rows);
    }

    private static NumericManual LogarithmicTicks()
    {
        double[] ticks =
        [
            .. from power in Enumerable.Range(-2, 7) from lead in Leads select lead * Math.Pow(10, power),
        ];
        return new NumericManual(
            Array.ConvertAll(ticks, Math.Log10),
            Array.ConvertAll(ticks, tick => $"{tick:#,0.##}")
        );
    }

    private static void Draw(Plot plot, Panel panel)
    {
        foreach ((int index, Curve curve) in panel.Curves.Index())
        {
            double[] xs = Array.ConvertAll(curve.Points, point => panel.LogarithmicX ? Math.Log10(point.X) : point.X);
            double[] Ys(Func<Mark, double> of) =>
                [.. curve.Points.Select(of).Select(y => panel.LogarithmicX ? y : Math.Log10(y))];
            Scatter line = plot.Add.Scatter(xs, Ys(point => point.Mean), plot.Add.Palette.GetColor(index));
            line.LegendText = curve.Name;
            FillY interval = plot.Add.FillY(xs, Ys(point => point.Low), Ys(point => point.High));
            interval.FillColor = line.Color.WithAlpha(0.2);
            interval.LineWidth = 0;
        }

        IAxis logarithmic = panel.LogarithmicX ? plot.Axes.Bottom : plot.Axes.Left;
        logarithmic.TickGenerator = LogarithmicTicks();
        plot.Title(panel.Title);
        plot.XLabel(panel.XLabel);
        plot.YLabel(panel.YLabel);
        plot.ShowLegend(Edge.Right);
    }
}
