using DpAggregate.Lines.Grids;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>Chooses how many digits a budget pays for. Safe on any number of threads.</summary>
internal sealed class GridChoice(Request request)
{
    private const int FewestDigits = 3;

    /// <summary>Threads may race for a slot: the cells are immutable.</summary>
    private readonly GridCells?[] byDigits = new GridCells?[3];
    private GridCells? evenCells;

    /// <summary>The grid for drawing these quantiles, which ascend.</summary>
    public Grid For(PlanInputs inputs, double[] drawn)
    {
        double rows = inputs.EffectiveRows;
        int digits = rows < Tuned.Digits.FourthFrom ? FewestDigits : FewestDigits + 1;

        // A short list that misses an exact tie at the end of the data would land beyond it.
        bool nearAnEnd = inputs.IsLoneTail || inputs.RowsToOpenEnd(drawn) < Tuned.Digits.SlipsWithin;
        bool slips = nearAnEnd && drawn.Length < Tuned.Margins.LongList;
        if (rows >= Tuned.Digits.ExactTiesFrom * (drawn.Length + 1) && !slips)
        {
            bool even = drawn.Length >= Tuned.Digits.EvenFromQuantiles;
            return new Grid(even ? EvenCells() : CellsOf(digits), keptRows: int.MaxValue);
        }

        digits += rows < Tuned.Digits.FifthFrom ? 0 : 1;
        int keptRows = (int)Math.Ceiling(Tuned.Digits.SmallTie / inputs.Budget.Epsilon);
        bool centred =
            drawn.Length > JointQuantiles.FewestToFrame && inputs.RowsToEnd(drawn) < Tuned.Digits.SlipsWithin;
        return new Grid(CellsOf(digits), keptRows, centred);
    }

    private GridCells EvenCells() =>
        evenCells ??= GridDesign.For(request.Domain, request.Kind, FewestDigits + 1, even: true);

    private GridCells CellsOf(int digits) =>
        byDigits[digits - FewestDigits] ??= GridDesign.For(request.Domain, request.Kind, digits);
}
