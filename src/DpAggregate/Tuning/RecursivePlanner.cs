using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>Chooses how many levels <see cref="Recursive"/> has, and how far it keeps from unbounded ends.</summary>
internal sealed class RecursivePlanner(PlanInputs inputs, ILine line, bool zcdp)
{
    /// <summary>The search for a margin that suffices takes steps of this factor.</summary>
    private const double MarginGrowth = 1.1;

    /// <summary>In ranks. It keeps rounding from failing a quantile that lies exactly on its margin.</summary>
    private const double Tolerance = 0.01;

    private Domain Domain => inputs.Request.Domain;

    /// <summary>Fewer levels mean sharper draws but coarser quantiles, which pays in a small group.</summary>
    public Plan Best()
    {
        int levels = Recursive.Levels(inputs.Quantiles.Length);
        Plan best = WithLevels(levels);
        while (--levels >= 1)
        {
            Plan coarser = WithLevels(levels);
            best = Plan.Better(best, coarser)!;
            if (coarser.Layout.LargestShift * inputs.Rows > 2 * best.TypicalError)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>The ε of each level that uses up a budget when the levels are added up under zCDP.</summary>
    public static double ZcdpLevelEpsilon(Budget budget, int count)
    {
        double rootRho = budget.Epsilon / (Math.Sqrt(budget.Epsilon - budget.LogDelta) + Math.Sqrt(-budget.LogDelta));
        return rootRho * Math.Sqrt(8.0 / Recursive.Levels(count));
    }

    private double LevelEpsilon(int count) =>
        zcdp ? ZcdpLevelEpsilon(inputs.Budget, count) : inputs.Budget.Epsilon / Recursive.Levels(count);

    private Plan WithLevels(int levels)
    {
        // Moving a quantile changes its λ and so the margin that it needs.
        int most = (1 << levels) - 1;
        for (double margin = inputs.OrdinaryMargin(LevelEpsilon(most)); ; margin *= MarginGrowth)
        {
            Layout.Limits(
                Domain.HasLower ? 0 : margin,
                Domain.HasUpper ? 0 : margin,
                inputs.FewestRows,
                out double low,
                out double high
            );
            double[] drawn = Layout.Merge(inputs.Quantiles, most, low, high);
            Recursive mechanism = new(
                drawn,
                LevelEpsilon(drawn.Length),
                inputs.SafeExponent(line, drawn.Length),
                line.Range,
                zcdp ? inputs.Budget.LogDelta : double.NegativeInfinity
            );
            if (margin >= inputs.FewestRows / 2 || KeepsInside(drawn, mechanism))
            {
                return Predict(mechanism, new Layout(inputs.Quantiles, drawn));
            }
        }
    }

    /// <summary>
    /// Only the draws along the two outer edges of the tree have a range that reaches an end of the line.
    /// </summary>
    private bool KeepsInside(double[] drawn, Recursive mechanism)
    {
        bool inside = true;
        for (int to = drawn.Length; to > 0 && !Domain.HasLower; )
        {
            to = Recursive.Middle(0, to);
            inside &= (drawn[to] * inputs.FewestRows) + Tolerance >= inputs.OrdinaryMargin(mechanism.Decays[to]);
        }

        for (int from = 0; from < drawn.Length && !Domain.HasUpper; from++)
        {
            from = Recursive.Middle(from, drawn.Length);
            inside &=
                ((1 - drawn[from]) * inputs.FewestRows) + Tolerance >= inputs.OrdinaryMargin(mechanism.Decays[from]);
        }

        return inside;
    }

    private Plan Predict(Recursive mechanism, Layout layout)
    {
        int count = layout.Drawn.Length;
        double exponent = inputs.ReportedExponent(line, count);
        double[] scales = new double[count];
        double error95 = 0;
        Follow(0, count, 0, 0, 0, 0, 0);
        return new Plan(
            zcdp ? MechanismNames.RecursiveZcdp : MechanismNames.Recursive,
            mechanism,
            line,
            layout,
            ErrorModel.ExpectedWorst(scales, layout, inputs.Rows),
            error95
        );

        // A draw's error is its own plus a blend of those at its part's two ends: follow their squared scales and
        // bounds.
        void Follow(
            int from,
            int to,
            double lowSquare,
            double highSquare,
            double shared,
            double lowBound,
            double highBound
        )
        {
            if (from < to)
            {
                int middle = Recursive.Middle(from, to);
                double p = mechanism.Position(middle);
                double own = ErrorModel.DrawScale(mechanism.Decays[middle]);
                double withLow = ((1 - p) * lowSquare) + (p * shared);
                double withHigh = ((1 - p) * shared) + (p * highSquare);
                double inherited = ((1 - p) * withLow) + (p * withHigh);
                double bound = ((1 - p) * lowBound) + (p * highBound) + (exponent / mechanism.Decays[middle]) + 1;
                scales[middle] = Math.Sqrt(
                    (own * own) + (Tuned.Forecast.Inherited * inherited / Math.Sqrt(Recursive.Levels(count)))
                );
                error95 = Math.Max(error95, bound + (layout.Shifts[middle] * inputs.MostRows));
                Follow(from, middle, lowSquare, (own * own) + inherited, withLow, lowBound, bound);
                Follow(middle + 1, to, (own * own) + inherited, highSquare, withHigh, bound, highBound);
            }
        }
    }
}
