using DpAggregate.Lines.Grids;
using DpAggregate.Requests;
using DpAggregate.Selection;

namespace DpAggregate.Tuning.Intervals;

/// <summary>A value that an interval may end at. The rows below <paramref name="limit"/> are counted.</summary>
/// <param name="value">What is shown.</param>
/// <param name="limit">The value itself, or the next double, so that the rows tied on the value count too.</param>
internal readonly struct Edge(double value, double limit)
{
    public double Value { get; } = value;

    public double Limit { get; } = limit;
}

/// <summary>
/// Places a few edges on each side of each estimate. It sees no row, so it affects neither privacy nor coverage: well
/// placed edges give narrow intervals.
/// </summary>
internal sealed class Edges(Request request, Curve curve)
{
    /// <summary>The edges near a quantile, on each side.</summary>
    public const int NearEdges = 3;

    /// <summary>What stands in for the size of a date, a time or zero, which have none.</summary>
    private const double DateSize = 200;
    private const double TimeSize = Durations.SecondsPerDay / 4;
    private const double ZeroSize = 1000;

    /// <summary>Where all estimates are equal, the edges lie these shares of their size away.</summary>
    private static readonly double[] FlatShares = [0, 0.005, 0.05, 0.5, 5];

    private readonly CellScale scale = CellScale.For(request.Kind);
    private readonly SortedDictionary<double, Edge> byLimit = [];

    /// <summary>By ascending limit.</summary>
    public Edge[] ToArray() => [.. byLimit.Values];

    /// <param name="quantile">The quantile asked.</param>
    /// <param name="step">The ranks that its test needs, as a share of the rows.</param>
    /// <param name="roomBelow">How far below it the edges may lie, before those of a neighbour serve.</param>
    /// <param name="roomAbove">The same above it.</param>
    public void AddAround(double quantile, double step, double roomBelow, double roomAbove)
    {
        double centre = curve.At(quantile);
        foreach (double distance in Reaches(step, roomBelow, quantile))
        {
            Add(curve.At(Toward(0, quantile, distance)), centre, isAbove: false);
        }

        foreach (double distance in Reaches(step, roomAbove, 1 - quantile))
        {
            Add(curve.At(Toward(1, quantile, distance)), centre, isAbove: true);
        }
    }

    /// <summary>
    /// One edge far beyond the outermost quantile on each side. It closes that side when the near ones fail, as they do
    /// when an estimate has missed a tie.
    /// </summary>
    public void AddFar(double lowest, double highest, double lowStep, double highStep)
    {
        double below = Math.Max(Tuned.IntervalEdges.FarSteps * lowStep, lowest / 2);
        double above = Math.Max(Tuned.IntervalEdges.FarSteps * highStep, (1 - highest) / 2);
        Add(curve.At(Toward(0, lowest, below)), curve.At(lowest), isAbove: false);
        Add(curve.At(Toward(1, highest, above)), curve.At(highest), isAbove: true);
    }

    /// <summary>For estimates that are all one value, most likely a tie, which may have been rounded.</summary>
    public void AddAroundTie(double value)
    {
        double size = request.Kind switch
        {
            ValueKind.Date => DateSize,
            ValueKind.Timestamp or ValueKind.Time => TimeSize,
            _ => value == 0 ? ZeroSize : Math.Abs(value),
        };
        foreach (double share in FlatShares)
        {
            Add(value - (share * size), value, isAbove: false);
            Add(value + (share * size), value, isAbove: true);
        }
    }

    /// <summary>How far the edges of one side lie from their quantile.</summary>
    private static List<double> Reaches(double step, double room, double toEnd)
    {
        double second = Tuned.IntervalEdges.Nearest + Tuned.IntervalEdges.SecondGap;
        List<double> reaches =
        [
            Tuned.IntervalEdges.Nearest * step,
            second * step,
            (second + Tuned.IntervalEdges.ThirdGap) * step,
        ];
        for (
            double leap = Tuned.IntervalEdges.FirstLeap * step;
            leap < toEnd / Tuned.IntervalEdges.FarSteps;
            leap *= Tuned.IntervalEdges.LeapGrowth
        )
        {
            reaches.Add(leap);
        }

        return reaches.FindAll(reach => reach <= room);
    }

    /// <summary>Moves a quantile toward 0 or 1. Near that end it slows down, and never reaches it.</summary>
    private static double Toward(double end, double quantile, double distance)
    {
        double left = Math.Abs(end - quantile);
        double stillLeft = distance <= left / 2 ? left - distance : left / 2 * Math.Exp(1 - (2 * distance / left));
        return end == 0 ? stillLeft : 1 - stillLeft;
    }

    private void Add(double guess, double centre, bool isAbove)
    {
        Domain domain = request.Domain;
        double inside = Math.Max(domain.Lower, Math.Min(domain.Upper, guess));
        double value = domain.Nearest(Roundest(inside, Math.Abs(inside - centre) * Tuned.IntervalEdges.Rounding));
        double limit = isAbove ? OrderedBits.ToDouble(OrderedBits.Of(value) + 1) : value;

        // Rows beyond a bound count as lying on it, so no edge may part them from it.
        if (limit > domain.Lower && limit <= domain.Upper)
        {
            byLimit[limit] = new Edge(value, limit);
        }
    }

    private double Roundest(double value, double tolerance)
    {
        long cell = scale.CellOf(value);
        foreach (long spacing in scale.Spacings)
        {
            double round = scale.ValueOf(scale.Round(cell, spacing));
            if (Math.Abs(round - value) <= tolerance && !double.IsInfinity(round))
            {
                return round;
            }
        }

        return value;
    }
}
