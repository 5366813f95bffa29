using DpAggregate.Lines.Grids;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>
/// Plans <see cref="Joint"/>: its quantiles, grid and prior, and its error. The constants are fitted to the benchmarks.
/// </summary>
internal sealed class JointPlanner(PlanInputs inputs, GridChoice grids)
{
    /// <summary>What one more digit of an estimate is taken to cost, in each part.</summary>
    private const double NatsPerDigit = 25;

    /// <summary>
    /// The share of ε that the count deserves. Its error is spread over the parts, so more parts need less. But a count
    /// that is too high by a whole outer part lets that estimate leave the data for free.
    /// </summary>
    public static double CountShare(int quantiles) =>
        Math.Max(0.08, Math.Min(0.17, 0.7 / Math.Pow(quantiles + 1, 0.9)));

    /// <summary>Null if the group is too large to read whole.</summary>
    /// <param name="mostWork">The most that m²·n may be.</param>
    public Plan? Best(double mostWork)
    {
        double affordable = Math.Min(Joint.MostEntries / inputs.RoomNeeded, Math.Sqrt(mostWork / inputs.Rows));
        int most = (int)Math.Min(Joint.MostEstimates, affordable);
        if (most < Math.Min(3, inputs.Quantiles.Length))
        {
            return null;
        }

        return Plan(new JointQuantiles(inputs, most).Drawn());
    }

    private Plan Plan(double[] drawn)
    {
        double epsilon = (inputs.Budget.Epsilon - Joint.RoundingEpsilon) / (1 + Joint.RoundingEpsilon);
        Grid grid = grids.For(inputs, drawn);
        Tiling[] tilings = FramePrior.Tilings(grid.Range, drawn, inputs.OuterNats(drawn));
        double natsEach = inputs.Nats / (drawn.Length + 1);
        Interpolation layout = new(inputs, drawn, grid.Cells, extraDigits: (int)(natsEach / NatsPerDigit));
        Joint joint = new(drawn, inputs.Rows, epsilon, tilings);
        return new Plan(
            MechanismNames.Joint,
            joint,
            grid,
            layout,
            TypicalError(layout),
            Error95(layout, grid, tilings)
        );
    }

    private double TypicalError(Interpolation layout)
    {
        // The parts' errors add up to a Brownian bridge. The count's error is shared among the parts at random.
        double[] drawn = layout.Drawn;
        double parts = drawn.Length + 1;
        double bridge = ((2.9 * Math.Sqrt(parts)) - 3) / inputs.Budget.Epsilon;
        double uneven = 0;
        for (int i = 0; i < drawn.Length; i++)
        {
            uneven = Math.Max(uneven, Math.Abs(drawn[i] - ((i + 1) / parts)));
        }

        double count = (uneven + (0.55 / Math.Sqrt(parts))) / inputs.CountRate;

        // Rows stray from a straight line between two draws, and near an end their density bends it too.
        double gap = layout.WidestGap;
        double bend = gap > 0 ? 0.18 * gap / (gap + Math.Min(drawn[0], 1 - drawn[drawn.Length - 1])) : 0;
        double between = Math.Max(0.9 * Math.Sqrt(gap * inputs.Rows), bend * gap * inputs.Rows);
        double noise = ErrorModel.Combine(
            ErrorModel.Combine(ErrorModel.Combine(bridge, count), between),
            ErrorModel.Granularity
        );
        return ErrorModel.ExpectedWorst(noise, layout, inputs.Rows);
    }

    /// <summary>
    /// The best list has a prior of at least that of m of the narrowest gaps between rows. So a list with much more
    /// surplus is rare, and no estimate is further from its rank than the surplus and the count's error.
    /// </summary>
    private double Error95(Interpolation layout, Grid grid, Tiling[] tilings)
    {
        int count = layout.Drawn.Length;
        double logGaps = count * (grid.LogResolution + Math.Log(2 * inputs.MostRows));
        double surplus = count + ((logGaps + Math.Log(tilings.Length / 0.02)) / inputs.Budget.Epsilon);
        double countError = inputs.MostRows - inputs.Rows;
        return surplus + countError + ((layout.LargestShift + layout.Reach) * inputs.MostRows);
    }
}
