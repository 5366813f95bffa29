using DpAggregate.Lines.Grids;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>Chooses how many digits a budget pays for. Safe on any number of threads.</summary>
internal sealed class GridChoice(Request request)
{
    private const int FewestDigits = 3;

    /// <summary>The nats (rows times ε) from which a group is dense enough for a fourth and a fifth digit.</summary>
    private const double FourthDigitNats = 250;
    private const double FifthDigitNats = 2000;

    /// <summary>With this many nats for each quantile, a large tie can be hit exactly, and no row is rounded.</summary>
    private const double ExactTieNats = 70;

    /// <summary>A tie of up to this many nats is too small to be worth rounding.</summary>
    private const double SmallTieNats = 7;

    /// <summary>With fewer nats beyond it, an outer estimate may slip off a tie that holds every row.</summary>
    private const double SlipperyNats = 24;

    /// <summary>From this many estimates on, the pull of the roundest values adds up along the list.</summary>
    private const int FewestOnEvenCells = 30;

    /// <summary>Threads may race for a slot: the cells are immutable.</summary>
    private readonly GridCells?[] byDigits = new GridCells?[3];
    private GridCells? evenCells;

    /// <summary>The grid for drawing these quantiles, which ascend.</summary>
    public Grid For(PlanInputs inputs, double[] drawn)
    {
        int digits = inputs.Nats < FourthDigitNats ? FewestDigits : FewestDigits + 1;

        // A short list that misses an exact tie at the end of the data would land beyond it.
        bool nearAnEnd = inputs.IsLoneTail || inputs.OpenNats(drawn) < SlipperyNats;
        bool slips = nearAnEnd && drawn.Length < JointQuantiles.LongList;
        if (inputs.Nats >= ExactTieNats * (drawn.Length + 1) && !slips)
        {
            return new Grid(drawn.Length < FewestOnEvenCells ? CellsOf(digits) : EvenCells(), keptRows: int.MaxValue);
        }

        digits += inputs.Nats < FifthDigitNats ? 0 : 1;
        int keptRows = (int)Math.Ceiling(SmallTieNats / inputs.Budget.Epsilon);
        bool centred = drawn.Length > 3 && inputs.OuterNats(drawn) < SlipperyNats;
        return new Grid(CellsOf(digits), keptRows, centred);
    }

    private GridCells EvenCells() =>
        evenCells ??= GridDesign.For(request.Domain, request.Kind, FewestDigits + 1, even: true);

    private GridCells CellsOf(int digits) =>
        byDigits[digits - FewestDigits] ??= GridDesign.For(request.Domain, request.Kind, digits);
}
