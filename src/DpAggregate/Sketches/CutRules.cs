using DpAggregate.Requests;

namespace DpAggregate.Sketches;

/// <summary>Where cuts may lie: within the bounds, and on whole numbers if the column has no others.</summary>
internal sealed class CutRules(Request request)
{
    private readonly bool isWhole = request.Kind is ValueKind.Whole or ValueKind.Date;
    private readonly double lower = Cut.Clamp(request.Domain.Lower, -Cut.Largest, Cut.Largest);
    private readonly double upper = Cut.Clamp(request.Domain.Upper, -Cut.Largest, Cut.Largest);

    /// <summary>A stand-in for the spread of values that are all the same.</summary>
    public static double SizeOf(double value) => value == 0 ? 1 : Math.Abs(value);

    /// <summary>The cut that parts a value from all smaller ones.</summary>
    public double JustBelow(double value) => isWhole ? Math.Min(Cut.Below(value), value - 1) : Cut.Below(value);

    /// <summary>Below this width, a bin at this value is not worth splitting.</summary>
    public double LeastWidth(double value) => Math.Max(isWhole ? 1 : 1e-290, 1e-14 * Math.Abs(value));

    /// <summary>A cut with few digits, within some distance of a value.</summary>
    public double RoundNear(double value, double distance)
    {
        double round = Cut.Roundest(value - distance, value + distance);
        return isWhole ? Math.Floor(round) : round;
    }

    /// <summary>Adds round cuts that split a range into parts of about equal width, unless it is too narrow.</summary>
    public void SplitEvenly(double low, double high, int parts, List<double> cuts)
    {
        double width = (high - low) / parts;
        for (int part = 1; part < parts && high - low > LeastWidth(high); part++)
        {
            cuts.Add(RoundNear(low + (part * width), width / 4));
        }
    }

    /// <summary>The shape may start just below the lower bound, so that it can show a tie there.</summary>
    public double Clamp(double value) => Cut.Clamp(value, JustBelow(lower), upper);

    /// <summary>
    /// Sorts cuts, and drops those outside the bounds. So a value beyond a bound is in the bin of that bound, and no
    /// host has to clamp it.
    /// </summary>
    public double[] Allowed(List<double> cuts) => Cut.Sorted(cuts.FindAll(cut => cut >= lower && cut < upper));
}
