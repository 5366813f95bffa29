using DpAggregate.Lines;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Selection;
using DpAggregate.Tuning;

namespace DpAggregate.Privacy;

/// <summary>
/// A group that has passed the gate, has been charged, and waits for its rows. What it asks for depends on the true
/// count, and so is as private as the rows are.
/// </summary>
internal sealed class Estimation(
    Request request,
    Gate gate,
    Admission admission,
    Plan plan,
    Pending mechanism,
    long count,
    Noise noise
)
{
    private Pending? pending = mechanism;
    private DrawnValues? drawn;
    private bool finished;

    /// <summary>The ranks whose values it will read: ascending and disjoint.</summary>
    public RankRange[] Windows => plan.Line.WindowsFor(Waiting.Windows, count);

    /// <summary>The limits below which it will count rows, ascending.</summary>
    public double[] Limits => PointColumn.LimitsFor(Waiting.Edges, request.Domain.Line);

    /// <summary>After <see cref="Draw"/>: the limits below which the intervals will count rows, ascending.</summary>
    public double[] IntervalLimits => drawn?.IntervalLimits ?? [];

    private Pending Waiting => pending ?? throw Spent();

    /// <summary>
    /// Draws the estimates. The column may also be asked to count below the edges of a tie that runs out of a window
    /// and, very rarely, for another window.
    /// </summary>
    public void Draw(ISortedColumn column)
    {
        Pending once = Waiting;
        pending = null;
        IPointColumn rows = plan.Line.PointsOf(column);
        Point[] points = once.Finish(rows);
        plan.Line.Release(rows);
        drawn = new DrawnValues(request, gate, admission, plan, Array.ConvertAll(points, plan.Line.ValueAt));
    }

    /// <summary>Draws the estimates if that is still to do, and then counts for any intervals.</summary>
    public QuantileReport Finish(ISortedColumn column)
    {
        if (finished)
        {
            throw Spent();
        }

        finished = true;
        if (drawn is null)
        {
            Draw(column);
        }

        double[]? counts = plan.RankRate is Rate rate
            ? BinCounts.Continuous(IntervalLimits, column, rate, noise)
            : null;
        return drawn!.Report(counts);
    }

    /// <summary>A second draw would spend the budget again.</summary>
    private static InvalidOperationException Spent() => new("An estimation is finished only once.");
}
