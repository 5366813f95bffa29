namespace DpAggregate.Tuning;

/// <summary>
/// Pulls in an outer estimate that has slipped far beyond the others. Frames keep estimates of one sign together, but
/// one that holds zero is many decades wide. It sees drawn values alone.
/// </summary>
internal sealed class Fence
{
    /// <summary>An outer estimate may lie beyond its neighbour by this many times the span of the inner ones.</summary>
    private const double Spans = 3;

    /// <summary>With more nats (rows times ε) beyond it, an estimate hardly ever slips.</summary>
    private const double SafeNats = 25;

    /// <summary>Fewer estimates say too little of the data's spread.</summary>
    private const int FewestDrawn = 5;

    private readonly bool below;
    private readonly bool above;

    public Fence(PlanInputs inputs, double[] drawn)
    {
        int last = drawn.Length - 1;
        if (drawn.Length < FewestDrawn)
        {
            return;
        }

        // The inner estimates must span the bulk of the rows, or their span says nothing of the outer ones.
        double nats = inputs.Nats;
        double widestStep = (drawn[last - 1] - drawn[1]) / 1.9;
        double lowStep = drawn[1] - drawn[0];
        double highStep = drawn[last] - drawn[last - 1];
        below = !inputs.Request.Domain.HasLower && drawn[0] * nats < SafeNats && lowStep <= widestStep;
        above = !inputs.Request.Domain.HasUpper && (1 - drawn[last]) * nats < SafeNats && highStep <= widestStep;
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

        double room = Spans * (values[last - 1] - values[1]);
        double[] fenced = (double[])values.Clone();
        fenced[0] = below ? Math.Max(values[0], values[1] - room) : values[0];
        fenced[last] = above ? Math.Min(values[last], values[last - 1] + room) : values[last];
        return fenced;
    }
}
