using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>Follows whole draws on one column, a stretch at a time.</summary>
internal sealed class DrawExplorer(TinyLine line) : Explorer
{
    /// <summary>A uniform fraction is integrated by the midpoint rule.</summary>
    private const int Fractions = 32;

    private readonly Dictionary<(long, double, double?, Point, Point), KeyValuePair<DrawnPoint, double>[]> kernels = [];

    public override DrawnPoint Take(Draw draw, double fraction) => Follow(draw, fraction);

    public override DrawnPoint TakeJittered(Draw draw) => Follow(draw, null);

    /// <summary>A point of the whole line, as when the paper's slices overlap.</summary>
    public override Point Uniform(Point count)
    {
        Assert.Equal(line.Range.Size, count);
        int stretch = Choose(line.Starts.Length - 1);
        Weigh((line.Starts[stretch + 1] - line.Starts[stretch]).ToDouble() / count.ToDouble());
        return line.Starts[stretch];
    }

    private DrawnPoint Follow(Draw draw, double? fraction)
    {
        (long, double, double?, Point, Point) id = (
            draw.Centre,
            draw.Decay,
            fraction,
            draw.Range.First,
            draw.Range.Last
        );
        if (!kernels.TryGetValue(id, out KeyValuePair<DrawnPoint, double>[]? kernel))
        {
            double[] fractions = fraction is double given
                ? [given]
                : [.. Enumerable.Range(0, Fractions).Select(i => (i + 0.5) / Fractions)];
            kernels[id] = kernel = [
                .. fractions
                    .SelectMany(each => line.Kernel(draw, each))
                    .GroupBy(pair => pair.Key.Point)
                    .Select(same =>
                        KeyValuePair.Create(same.First().Key, same.Sum(pair => pair.Value) / fractions.Length)
                    ),
            ];
        }

        (DrawnPoint point, double chance) = kernel[Choose(kernel.Length)];
        Weigh(chance);
        return point;
    }
}
