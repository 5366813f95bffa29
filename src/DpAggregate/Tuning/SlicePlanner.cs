using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>Chooses how many quantiles <see cref="Slice"/> draws, where, and with which tree and split of ε.</summary>
internal sealed class SlicePlanner(PlanInputs inputs, bool published)
{
    private const int TallestTree = 4;

    /// <summary>The search tries lists that are each this much shorter than the last.</summary>
    private const double Shortening = 7.0 / 8;

    /// <summary>The paper's ψ over n, and its β.</summary>
    private const double PaperRange = 100;
    private const double PaperFailures = 0.05;

    /// <summary>The steps in which λ·h is tried above the paper's.</summary>
    private const double ExponentStep = 5;

    /// <summary>A centre keeps this many standard deviations of its counting noise from an end.</summary>
    private const double DriftDeviations = 3;

    /// <summary>The share of runs in which the counting noise may exceed the reported bound.</summary>
    private const double CountingFailures = 0.01;

    private Domain Domain => inputs.Request.Domain;

    /// <summary>The best plan; null only if every one is worse than <paramref name="toBeat"/>.</summary>
    public Plan? Best(double toBeat = double.PositiveInfinity)
    {
        Plan? best = null;
        for (int count = inputs.Quantiles.Length; count >= 1; count = Math.Min(count - 1, (int)(count * Shortening)))
        {
            double[] merged = Layout.Merge(inputs.Quantiles, count, 0, 1);
            count = merged.Length;
            if (
                new Layout(inputs.Quantiles, merged).LargestShift * inputs.Rows
                > Math.Min(toBeat, best?.TypicalError ?? toBeat)
            )
            {
                break;
            }

            foreach (CountingTree tree in Trees(count + 1))
            {
                foreach (double exponent in Exponents(count))
                {
                    best = Plan.Better(best, Try(merged, Calibrate(tree, exponent)));
                }
            }
        }

        return best;
    }

    /// <summary>The rows at which no two of the quantiles need merging or pushing apart.</summary>
    public double RowsToFit()
    {
        double[] quantiles = inputs.Quantiles;
        double closest = double.PositiveInfinity;
        for (int i = 1; i < quantiles.Length; i++)
        {
            closest = Math.Min(closest, quantiles[i] - quantiles[i - 1]);
        }

        long gap = long.MaxValue;
        foreach (CountingTree tree in Trees(quantiles.Length + 1))
        {
            gap = Math.Min(gap, Calibrate(tree, inputs.SafeExponent(Domain.Line, quantiles.Length)).Gap);
        }

        return quantiles.Length == 1 ? 0 : (gap / closest) + inputs.Rows - inputs.FewestRows;
    }

    private static List<CountingTree> Trees(int steps)
    {
        // A tree of few steps gains nothing from more levels, each of which takes a share of ε₁.
        List<CountingTree> trees = [CountingTree.OfHeight(steps, 1)];
        for (int height = 2; height <= TallestTree && steps >> (2 * height) > 0; height++)
        {
            trees.Add(CountingTree.OfHeight(steps, height));
        }

        return trees;
    }

    private static double NoiseError(SliceCalibration calibration) =>
        ErrorModel.Combine(
            ErrorModel.DrawScale(calibration.Decay) * ErrorModel.WorstOf(calibration.Tree.Steps - 1),
            ErrorModel.Counting(calibration.Tree, calibration.NodeRate)
        );

    /// <summary>
    /// The values of λ·h to try. Shallower slices, down to the paper's own, fit more quantiles,
    /// and bounds limit a stray draw.
    /// </summary>
    private double[] Exponents(int count)
    {
        double safe = inputs.SafeExponent(Domain.Line, count);
        double paper = Math.Log(2 * count * PaperRange * inputs.Rows / PaperFailures);
        return published && Domain.HasLower && Domain.HasUpper
            ?
            [
                safe,
                Math.Min(safe, paper + (2 * ExponentStep)),
                Math.Min(safe, paper + ExponentStep),
                Math.Min(safe, paper),
            ]
            : [safe];
    }

    private SliceCalibration Calibrate(CountingTree tree, double exponent)
    {
        Budget budget = inputs.Budget;
        bool substitute = inputs.ProtectsReplacedRow;
        if (budget.IsPure)
        {
            // A row that changes groups is removed from one and added to another, at half of ε each.
            double lemmaEpsilon = substitute ? budget.Epsilon / 2 : budget.Epsilon;
            budget = new Budget(
                budget.Epsilon,
                SliceParameters.HiddenLogDelta(lemmaEpsilon, Domain.Line, tree.Steps - 1)
            );
        }

        if (published)
        {
            return SliceParameters.Paper(budget, tree, substitute, exponent);
        }

        // Both errors fall as 1/ε and combine in a p-norm, so the best shares go as their powers p/(p + 1).
        double ratio = Math.Pow(
            ErrorModel.Counting(tree, tree.NodeRate(1)) / ErrorModel.WorstOf(tree.Steps - 1),
            Tuned.Forecast.Norm / (Tuned.Forecast.Norm + 1)
        );
        return SliceParameters.Sharp(budget, tree, ratio / (1 + ratio), exponent);
    }

    private Plan? Try(double[] merged, SliceCalibration calibration)
    {
        // A centre must not be carried off an unbounded end, nor far past a bounded one, by the counting noise.
        CountingTree tree = calibration.Tree;
        double drift =
            DriftDeviations
            * calibration.NodeRate.StandardDeviation
            * (tree.Height == 1 ? 1 : Math.Sqrt(tree.NodesInStep));
        double open = inputs.OrdinaryMargin(calibration.Decay) + drift;
        double closed = tree.Height == 1 ? 0 : drift;
        Layout.Limits(
            Domain.HasLower ? closed : open,
            Domain.HasUpper ? closed : open,
            inputs.FewestRows,
            out double low,
            out double high
        );
        if (Layout.Spread(merged, calibration.Gap / inputs.FewestRows, low, high) is not double[] drawn)
        {
            return null;
        }

        Layout layout = new(inputs.Quantiles, drawn);

        double reach = (inputs.ReportedExponent(Domain.Line, drawn.Length) / calibration.Decay) + 1;
        long counting = SliceParameters.RarelyExceeded(
            calibration.NodeRate,
            tree.NodesInStep,
            Math.Log(CountingFailures / (2 * tree.Steps))
        );
        double error95 =
            reach > calibration.Depth
                ? inputs.MostRows
                : (layout.LargestShift * inputs.MostRows) + (2 * counting) + reach + 1;

        Mechanism mechanism = new Slice(drawn, calibration, Domain.Line.Range);
        return new Plan(
            published ? MechanismNames.SlicePaper : MechanismNames.Slice,
            inputs.Budget.IsPure ? new PureMixture(mechanism, Domain.Line, drawn.Length) : mechanism,
            Domain.Line,
            layout,
            ErrorModel.ExpectedWorst(NoiseError(calibration), layout, inputs.Rows)
                + ErrorModel.Strays(drawn.Length, calibration.Decay, calibration.Depth, inputs.Rows),
            error95
        );
    }
}
