using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Selection;
using DpAggregate.Tuning;

namespace DpAggregate.Privacy;

/// <summary>
/// The one way from a column to its quantiles: gate, plan, charge, mechanism. Safe on any number of threads.
/// </summary>
internal sealed class Estimator(Request request, Gate gate, Planner planner)
{
    public Estimator(Request request)
        : this(request, Gate.For(request)) { }

    /// <summary>Spends a budget for one added or removed row, in place of the request's own ε and δ.</summary>
    public Estimator(Request request, Budget row)
        : this(request, new Gate(row)) { }

    private Estimator(Request request, Gate gate)
        : this(request, gate, new Planner(request, gate)) { }

    public Request Request => request;

    /// <summary>Spends the budget on a column. Null means withheld.</summary>
    public QuantileReport? Run(ISortedColumn column, Noise noise) => Start(column.Count, noise)?.Finish(column);

    /// <summary>The same in two steps, for a column whose rows are far away. Null means withheld.</summary>
    public Estimation? Start(long count, Noise noise)
    {
        if (gate.Admit(count, planner.Suffices, noise) is not Admission admission)
        {
            return null;
        }

        Plan plan = planner.For(admission);
        Mechanism mechanism = plan.Mechanism.For(admission.NoisyCount, gate.Stages[admission.Stage].Rate);
        Proof.Needs(mechanism.Range.IsSameAs(plan.Line.Range), "a plan puts the rows on another line than it draws on");
        Charge(gate.Open(admission), mechanism, plan.RankRate);
        return new Estimation(request, gate, admission, plan, mechanism.Start(count, noise), count, noise);
    }

    /// <summary>What to expect of a group of this many rows. It reads no data and spends nothing.</summary>
    public QuantilePlan Forecast(long? rows) => planner.Forecast(rows);

    /// <summary>The planner is not trusted: each step states its own cost, and the account refuses too much.</summary>
    private void Charge(Account account, Mechanism mechanism, Rate? rankRate)
    {
        account.Spend(gate.ProtectsReplacedRow ? mechanism.CostOfReplacedRow : mechanism.Cost);
        if (rankRate is Rate rate)
        {
            Budget counts = BinCounts.Cost(rate);
            account.Spend(gate.ProtectsReplacedRow ? counts.ForTwoRows() : counts);
        }
    }
}
