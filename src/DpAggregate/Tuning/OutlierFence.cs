namespace DpAggregate.Tuning;

/// <summary>
/// Pulls in an outer estimate that has slipped far beyond the others. Frames keep estimates of one sign together, but
/// one that holds zero is many decades wide. It sees drawn values alone.
/// </summary>
internal sealed class OutlierFence
{
    private readonly bool below;
    private readonly bool above;

    public OutlierFence(PlanInputs inputs, double[] drawn)
    {
        int last = drawn.Length - 1;
        if (drawn.Length < Tuned.Margins.LongList)
        {
            return;
        }

        double rows = inputs.EffectiveRows;

        // The inner estimates must span about two outer steps, or their span says nothing of the outer ones.
        double widestStep = (drawn[last - 1] - drawn[1]) / 1.9;
        double lowStep = drawn[1] - drawn[0];
        double highStep = drawn[last] - drawn[last - 1];
        below = !inputs.Request.Domain.HasLower && drawn[0] * rows < Tuned.Fence.SafeRows && lowStep <= widestStep;
        above =
            !inputs.Request.Domain.HasUpper
            && (1 - drawn[last]) * rows < Tuned.Fence.SafeRows
            && highStep <= widestStep;
        Reach = Math.Max(below ? lowStep : 0, above ? highStep : 0);
    }

    /// <summary>How far it can move a quantile: as far as its neighbour.</summary>
    public double Reach { get; }

    public double[] Apply(double[] values)
    {
        int last = values.Length - 1;
        if (Reach == 0 || values[0] > 0 || values[last] < 0 || values[1] == values[last - 1])
        {
            return values;
        }

        double room = Tuned.Fence.Spans * (values[last - 1] - values[1]);
        double[] fenced = (double[])values.Clone();
        fenced[0] = below ? Math.Max(values[0], values[1] - room) : values[0];
        fenced[last] = above ? Math.Min(values[last], values[last - 1] + room) : values[last];
        return fenced;
    }
}
