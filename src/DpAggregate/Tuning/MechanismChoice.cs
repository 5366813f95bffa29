using DpAggregate.Lines;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>
/// Plans the mechanism that was asked for by name, or picks one by its predicted error and its speed.
/// </summary>
internal sealed class MechanismChoice(PlanInputs inputs, GridChoice grids)
{
    private DecimalLine Line => inputs.Request.Domain.Line;

    public Plan Best() =>
        inputs.Request.Options.Mechanism switch
        {
            MechanismNames.Auto => ForAuto(),
            MechanismNames.Joint => new JointPlanner(inputs, grids).Best(Joint.MostEntries) ?? Windowed(),
            MechanismNames.Slice => new SlicePlanner(inputs, published: false).Best()!,
            MechanismNames.SlicePaper => new SlicePlanner(inputs, published: true).Best()!,
            MechanismNames.Recursive => new RecursivePlanner(inputs, Line, zcdp: false).Best(),
            MechanismNames.RecursiveZcdp => new RecursivePlanner(inputs, Line, zcdp: true).Best(),
            _ => ForHistogram(),
        };

    private Plan ForAuto()
    {
        if (new JointPlanner(inputs, grids).Best(Tuned.Auto.MostEntries) is not Plan joint)
        {
            return Windowed();
        }

        bool isLongList = inputs.Quantiles.Length >= Tuned.Margins.LongList;
        if (inputs.Rows > (isLongList ? Tuned.Auto.SmallRowsOfLongList : Tuned.Auto.SmallRows))
        {
            Plan windowed = Windowed();
            double onTies = Tuned.Auto.TieError * joint.Layout.WidestGap * inputs.Rows;
            if (inputs.EffectiveRows > Tuned.Auto.RowsForAllDigits * (inputs.Quantiles.Length + 1))
            {
                double toBeat = ErrorModel.Combine(joint.TypicalError * Tuned.Auto.WorthwhileGain, onTies);
                bool savesRanks = joint.TypicalError + Tuned.Auto.WorthwhileRanks < windowed.TypicalError;
                return savesRanks && toBeat < windowed.TypicalError ? joint : windowed;
            }

            if (onTies > windowed.TypicalError)
            {
                return windowed;
            }
        }

        if (inputs.IsLoneTail)
        {
            return joint;
        }

        // One draw around q·n needs no count, which suits a quantile near the middle.
        Plan? rival =
            inputs.Quantiles.Length == 1
                ? new RecursivePlanner(inputs, grids.For(inputs, inputs.Quantiles), zcdp: false).Best()
                : new SlicePlanner(inputs, published: false).Best(joint.TypicalError);
        return Plan.Better(joint, rival)!;
    }

    /// <summary>The better of the two mechanisms that read only the rows near each quantile.</summary>
    private Plan Windowed()
    {
        Plan recursive = new RecursivePlanner(inputs, Line, zcdp: false).Best();
        return Plan.Better(recursive, new SlicePlanner(inputs, published: false).Best(recursive.TypicalError))!;
    }

    private Plan ForHistogram()
    {
        int bins = inputs.Request.Options.Bins!.Value;
        Rate rate = Rate.AtMost(inputs.Budget.Epsilon);

        // A few quantiles seldom meet the peak of the running noise.
        double shareOfPeak = 1 - (Tuned.Forecast.CountingOffset / Math.Sqrt(inputs.Quantiles.Length));
        double noise = ErrorModel.Counting(CountingTree.OfHeight(bins + 1, 1), rate) * shareOfPeak;
        double rowsInABin = inputs.Rows / bins;
        double withinABin = (rowsInABin / bins) + (Math.Sqrt(rowsInABin) / 2);

        // All rows may share one bin, so there is no bound on the error but the count.
        return new Plan(
            MechanismNames.Histogram,
            new Histogram(inputs.Quantiles, bins, rate, inputs.Request.Domain),
            Line,
            new Layout(inputs.Quantiles, inputs.Quantiles),
            ErrorModel.Combine(noise, withinABin),
            inputs.MostRows
        );
    }
}
