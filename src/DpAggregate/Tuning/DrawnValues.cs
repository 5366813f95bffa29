using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Tuning.Intervals;

namespace DpAggregate.Tuning;

/// <summary>Turns the values that a mechanism drew into a report. All that it sees is paid for.</summary>
internal sealed class DrawnValues
{
    private readonly Request request;
    private readonly Admission admission;
    private readonly Plan plan;
    private readonly bool mayBeTiny;
    private readonly double effectiveRows;

    /// <summary>One for each quantile, in the order asked.</summary>
    private readonly double[] estimates;
    private readonly IntervalBuilder? intervals;

    public DrawnValues(Request request, Gate gate, Admission admission, Plan plan, double[] values)
    {
        this.request = request;
        this.admission = admission;
        this.plan = plan;
        mayBeTiny = Doubts.MayBeTiny(gate, admission);
        effectiveRows = admission.NoisyCount * plan.Mechanism.Cost.Epsilon;
        Layout layout = plan.Layout;
        double[] planned = layout.Estimates(values);
        estimates = Array.ConvertAll(request.Quantiles.Asked, asked =>
            request.Domain.Nearest(planned[layout.IndexOf(asked)])
        );
        if (plan.RankRate is Rate rate)
        {
            double[] aims = Array.ConvertAll(layout.Asked, asked => layout.AimOf(layout.IndexOf(asked)));
            intervals = new IntervalBuilder(request, gate, admission, rate, aims, planned);
        }
    }

    /// <summary>The limits between which the intervals want rows counted, ascending.</summary>
    public double[] IntervalLimits => intervals?.Limits ?? [];

    /// <param name="counts">The noisy counts between <see cref="IntervalLimits"/>, if the plan has intervals.</param>
    public QuantileReport Report(double[]? counts)
    {
        QuantileInterval[]? ranges = counts is null ? null : intervals?.Intervals(counts, estimates);
        double[] shown = request.Options.NullTails ? WithoutDoubtful() : estimates;
        return new QuantileReport(request, plan, admission, shown, ranges) { MayBeTiny = mayBeTiny };
    }

    /// <summary>The estimates, with NaN for those that may be far from the quantile that was asked.</summary>
    private double[] WithoutDoubtful()
    {
        double[] asked = request.Quantiles.Asked;
        double[] aims = plan.Aims(request.Quantiles);
        double[] shown = new double[asked.Length];
        for (int i = 0; i < asked.Length; i++)
        {
            bool isDoubtful = Doubts.IsMoved(asked[i], aims[i]) || Doubts.MayStray(request, asked[i], effectiveRows);
            shown[i] = mayBeTiny || isDoubtful ? double.NaN : estimates[i];
        }

        return shown;
    }
}
