using CsCheck;
using DpAggregate.Privacy;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>Prices each plan from the parameters that it would run with, by the formulas of docs/proof.md.</summary>
public sealed class BudgetAudit
{
    private static readonly Gen<Request> Requests =
        from quantiles in Gen.OneOf(Gen.Double[0, 1].Array[1, 12], Gen.Int[1, 400].Select(Synthetic.Evenly))
        from power in Gen.Double[-3, 3]
        from delta in Property.Pick("0", "1e-10", "1e-300", "1e-6", "0.5")
        from neighbors in Property.Pick("add_remove", "substitute")
        from mechanism in Property.Pick(
            "auto",
            "joint",
            "slice",
            "slice_paper",
            "recursive",
            "recursive_zcdp",
            "histogram, bins=50"
        )
        from bounded in Gen.Bool
        from maxRows in Property.Pick(1, 1, 2, 30)
        from intervals in Gen.Bool
        where mechanism != "recursive_zcdp" || delta != "0"
        let bounds = bounded || mechanism.StartsWith('h') ? "lower=0, upper=100" : ""
        select new Request(
            QuantileList.Of(quantiles),
            Math.Pow(10, power),
            $"delta={delta}, neighbors={neighbors}, mechanism={mechanism}, max_rows={maxRows}, {bounds}",
            perUser: true,
            intervals: intervals
        );

    [Fact]
    public void ThePartsOfEveryPlanAddUpToNoMoreThanWasAsked() =>
        Gen.Select(Requests, Gen.OneOf(Gen.Double[0, 4], Gen.Double[0, 11]), Gen.Int[0, 1000])
            .Holds(1500, input =>
            {
                Request request = input.Item1;
                Gate gate = Gate.For(request);
                bool ownSubstitution = request.Options is { Substitute: true, Mechanism: MechanismNames.SlicePaper };
                int rows = ownSubstitution ? request.MaxRows : request.ProtectedRows;
                double logGate = gate.Withholds
                    ? LogSum(gate.Stages.Select(stage => LogTail(stage.Rate, 1, stage.Threshold - 1)))
                        + NoiseLadder.LogTailSlack
                    : double.NegativeInfinity;
                Planner planner = new(request, gate);
                foreach (int stage in (int[])[input.Item3 % gate.Stages.Length, gate.Stages.Length - 1])
                {
                    Plan plan = planner.For(new Admission(stage, (long)Math.Pow(10, input.Item2) - 3));
                    double ranks = plan.RankRate?.Epsilon ?? 0;
                    double counts = (gate.Stages[stage].Rate.Epsilon + ranks) * (ownSubstitution ? 2 : 1);
                    (double epsilon, double logDelta) = Price(plan, plan.Mechanism, request, gate.Stages[stage].Rest);
                    double each = counts + epsilon + (Draw.RoundingEpsilon * plan.Layout.Drawn.Length);

                    // A substitution is a removal and an addition for the gate, so its δ counts 1 + e^(ε/2) times.
                    // An added row needs the gate's δ or the mechanism's, and never both.
                    double logEach = ownSubstitution
                        ? LogSum([logDelta, logGate + LogSum([0, each / 2])])
                        : Math.Max(logDelta, logGate);
                    double logTotal = logEach + LogSum(Enumerable.Range(0, rows).Select(i => i * each));
                    Assert.True(
                        rows * each <= request.Epsilon && logTotal <= Math.Log(request.Options.Delta),
                        $"{plan.Name} for {rows} rows costs ({rows * each}, e^{logTotal}) "
                            + $"of ({request.Epsilon}, {request.Options.Delta})."
                    );

                    // The mechanism's own price is no lower than this one, and the account accepts it.
                    Budget stated = ownSubstitution ? plan.Mechanism.CostOfReplacedRow : plan.Mechanism.Cost;
                    Assert.InRange(epsilon, 0.9 * stated.Epsilon, stated.Epsilon);
                    Assert.True(logDelta <= stated.LogDelta + 1e-4, $"{logDelta} is stated as {stated.LogDelta}.");
                    Account account = gate.Open(new Admission(stage, 0));
                    account.Spend(stated);
                    account.Spend(Budget.Pure(ranks * (ownSubstitution ? 2 : 1)));
                }
            });

    private static (double Epsilon, double LogDelta) Price(
        Plan plan,
        Mechanism mechanism,
        Request request,
        Budget given
    )
    {
        int count = plan.Layout.Drawn.Length;
        switch (mechanism)
        {
            case PureMixture mixture:
                (double epsilon, double logDelta) = Price(plan, mixture.Inner, request, given);
                double logFloor = Math.Log(PureMixture.Chance) - (count * Math.Log(request.Domain.Line.CellCount));
                return (Math.Max(epsilon, LogSum([0, logDelta - logFloor])), double.NegativeInfinity);
            case Joint joint:
                return (joint.Epsilon + (Joint.RoundingEpsilon * (1 + joint.Epsilon)), double.NegativeInfinity);
            case Slice slice:
                return Price(slice.Calibration, count, request.Options.Substitute);
            case Recursive recursive:
                Assert.All(Enumerable.Range(0, count), i =>
                    Assert.True(recursive.Decays[i] * recursive.Depths[i] <= Draw.LargestExponent)
                );
                double level = Enumerable
                    .Range(0, count)
                    .Max(i => 2 * recursive.Decays[i] * Math.Max(recursive.Position(i), 1 - recursive.Position(i)));
                double levels = Math.Ceiling(Math.Log2(count + 1));
                double rho = levels * level * level / 8;
                return plan.Name == MechanismNames.Recursive
                    ? (levels * level, double.NegativeInfinity)
                    : (rho + (2 * Math.Sqrt(-rho * given.LogDelta)), given.LogDelta);
            default:
                return (((Histogram)mechanism).Rate.Epsilon, double.NegativeInfinity);
        }
    }

    private static (double Epsilon, double LogDelta) Price(SliceCalibration slice, int count, bool substitute)
    {
        Assert.Equal(count + 1, slice.Tree.Steps);
        Assert.InRange(slice.Decay * slice.Depth, double.Epsilon, Draw.LargestExponent);
        double counting = slice.NodeRate.Epsilon * slice.Tree.Height;
        if (!slice.Published)
        {
            // Centres are spaced unless some Nᵢ - Nᵢ₊₁ exceeds G - 2h - 2.
            double logUnspaced =
                Math.Log(count - 1)
                + LogTail(slice.NodeRate, slice.Tree.NodesInDifference, slice.Gap - (2 * slice.Depth) - 1);
            return (counting + slice.Decay + Math.Log(1 + (0.5 / slice.Depth)), logUnspaced);
        }

        double addRemove = counting + (4 * slice.Decay);
        double logStray =
            Math.Log(2 * (count + 1))
            + LogTail(slice.NodeRate, slice.Tree.NodesInStep, ((slice.Gap - 1) / 2) - slice.Depth);
        return substitute
            ? ((2 * counting) + (6 * slice.Decay), logStray + LogSum([0, addRemove]))
            : (addRemove, logStray);
    }

    /// <summary>
    /// A bound on ln P(a sum of noises ≥ at): exact for one, and otherwise Chernoff's at its best tilt, in closed form.
    /// </summary>
    private static double LogTail(Rate rate, int nodes, long at)
    {
        double ratio = Math.Exp(-rate.Epsilon);
        if (nodes == 1)
        {
            return (-rate.Epsilon * at) - Math.Log(1 + ratio);
        }

        double mean = (double)at / nodes,
            gap = 2 * Math.Exp(-rate.Epsilon / 2) * Math.Sinh(rate.Epsilon / 2),
            spread = gap * (1 + ratio);
        double tilt =
            rate.Epsilon
            + Math.Log(
                ((mean * (1 + (ratio * ratio))) + Math.Sqrt((mean * mean * spread * spread) + (4 * ratio * ratio)))
                    / (2 * (mean + 1))
            );
        static double LogRest(double x) => Math.Log(2 * Math.Sinh(x / 2)) - (x / 2);
        return (nodes * ((2 * LogRest(rate.Epsilon)) - LogRest(rate.Epsilon - tilt) - LogRest(rate.Epsilon + tilt)))
            - (tilt * at);
    }

    private static double LogSum(IEnumerable<double> logs)
    {
        double[] terms = [.. logs];
        double top = terms.Max();
        return double.IsNegativeInfinity(top) ? top : top + Math.Log(terms.Sum(term => Math.Exp(term - top)));
    }
}
