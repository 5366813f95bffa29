using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Sketches;

namespace DpAggregate.Privacy.Sketches;

/// <summary>
/// The one way from a table to its sketches. It reads rows, adds noise and charges each step to an account. The plans
/// that it follows see only noisy values. docs/sketches-proof.md has the proof.
/// </summary>
internal sealed class SketchMaker(SketchRequest request, ISketchRows rows, Noise noise)
{
    /// <summary>
    /// Spends the budget. Null means that the table is withheld, and must look like a table with no rows.
    /// </summary>
    public static SketchRelease? Run(SketchRequest request, ISketchRows rows, Noise noise) =>
        new SketchMaker(request, rows, noise).Run(new Groups(rows), (count, epsilon) =>
            new TablePlan(request, count, epsilon)
        );

    /// <param name="groups">Made from the rows, and not yet used.</param>
    /// <param name="planFor">Makes a plan from the noisy row count and the ε that is left. Any is private.</param>
    public SketchRelease? Run(Groups groups, Func<long, double, TablePlan> planFor)
    {
        Budget row = Budget.PerRow(request.Request, request.Request.ProtectedRows);
        row = request.PublicKeys ? Budget.Pure(row.Epsilon) : row;
        Gate gate = groups.GateFor(row.Epsilon, row);
        Func<Admission, bool> suffices = count =>
            TablePlan.Suffices(count.NoisyCount, gate.Stages[count.Stage].Rate.Epsilon);
        if (groups.AdmitTable(gate, suffices, noise) is not Admission table)
        {
            return null;
        }

        Account account = gate.Open(table);
        TablePlan plan = planFor(table.NoisyCount, account.Left.Epsilon);
        LearnWeights(plan, account);
        LearnShape(plan, account);
        if (request.PublicKeys)
        {
            groups.ReleaseAll(account.Left.Epsilon);
        }
        else
        {
            groups.ReleaseLarge(account.Left.Epsilon, row, noise);
        }

        plan.SeeGroups(groups.Released.Count);
        return new SketchRelease(InKeyOrder(groups, CountGroups(groups, plan)), table.NoisyCount, plan.MaxWeight);
    }

    private static Rate Charge(Account account, double epsilon)
    {
        Rate rate = Rate.AtMost(epsilon);
        account.Spend(BinCounts.Cost(rate));
        return rate;
    }

    private void LearnWeights(TablePlan plan, Account account)
    {
        if (plan.WeightsEpsilon > 0)
        {
            Rate rate = Charge(account, plan.WeightsEpsilon);
            long[] counts = rows.CountWeights(plan.WeightLimits());
            plan.SeeWeights(WithNoise(counts, 0, counts.Length, rate));
        }
    }

    private void LearnShape(TablePlan plan, Account account)
    {
        if (plan.QuantilesEpsilon > 0)
        {
            Budget cost = Budget.Pure(plan.QuantilesEpsilon);
            account.Spend(cost);
            plan.SeeQuantiles(new Estimator(request.Request.With(plan.Quantiles), cost).Run(rows.Values, noise)!);
        }

        if (plan.HistogramEpsilon > 0)
        {
            Rate rate = Charge(account, plan.HistogramEpsilon);
            plan.SeeHistogram(BinCounts.Whole(plan.HistogramLimits(), rows.Values, rate, noise));
        }
    }

    /// <summary>Each group takes the looks that its plan asks for, and spends all that is left on its counts.</summary>
    private Sketch[] CountGroups(Groups groups, TablePlan plan)
    {
        List<ReleasedGroup> released = groups.Released;
        ICellPlan[] cells = released
            .ConvertAll(each => plan.ForCell(each.Account.Left.Epsilon, each.NoisyRows))
            .ToArray();
        WeightUnits? weights = plan.MaxWeight is double cap ? new WeightUnits(cap) : null;
        for (int look = 0; look < request.MostLooks; look++)
        {
            Look(groups, cells, weights, plan.GridLimits);
        }

        double[][] limits = new double[cells.Length][];
        for (int group = 0; group < cells.Length; group++)
        {
            limits[group] = cells[group].Limits;
        }

        BinQuestion question = new(groups.OfCell, limits)
        {
            Weights = weights,
            Cap = weights,
            Grid = plan.GridLimits,
        };
        long[] counts = rows.Count(question);
        int unitsOfARow = weights is null ? 1 : WeightUnits.PerCap;
        Sketch[] sketches = new Sketch[cells.Length];
        for (int group = 0; group < cells.Length; group++)
        {
            // One row moves one count by up to this many units, so the noise of a unit has that share of the rate.
            Account account = released[group].Account;
            Rate rate = Rate.AtMost(account.Left.Epsilon / unitsOfARow);
            account.Spend(Budget.Pure(rate.Epsilon * unitsOfARow));
            long[] noisy = WithNoise(counts, question.FirstBin[group], limits[group].Length + 1, rate);
            sketches[group] = plan.SketchOf(cells[group], noisy, rate.Epsilon, (weights?.Cap ?? 1) / unitsOfARow);
        }

        return sketches;
    }

    /// <summary>One noisy histogram of rows for each group whose plan wants one.</summary>
    private void Look(Groups groups, ICellPlan[] cells, WeightUnits? cap, double[] grid)
    {
        List<int> looking = [];
        int[] places = new int[cells.Length];
        for (int group = 0; group < cells.Length; group++)
        {
            places[group] = cells[group].LookEpsilon > 0 ? looking.Count : -1;
            if (places[group] >= 0)
            {
                looking.Add(group);
            }
        }

        if (looking.Count == 0)
        {
            return;
        }

        int[] placeOfCell = Array.ConvertAll(groups.OfCell, group => group < 0 ? -1 : places[group]);
        double[][] limits = looking.ConvertAll(group => cells[group].Limits).ToArray();
        BinQuestion question = new(placeOfCell, limits) { Cap = cap, Grid = grid };
        long[] counts = rows.Count(question);
        for (int place = 0; place < looking.Count; place++)
        {
            ICellPlan cell = cells[looking[place]];
            Rate rate = Charge(groups.Released[looking[place]].Account, cell.LookEpsilon);
            cell.See(WithNoise(counts, question.FirstBin[place], limits[place].Length + 1, rate));
        }
    }

    private long[] WithNoise(long[] counts, int first, int bins, Rate rate)
    {
        noise.Checkpoint?.Invoke();
        long[] noisy = new long[bins];
        for (int bin = 0; bin < bins; bin++)
        {
            noisy[bin] = counts[first + bin] + noise.Laplace(rate);
        }

        return noisy;
    }

    /// <summary>A pool comes after the cells whose keys begin like its own.</summary>
    private SketchCell[] InKeyOrder(Groups groups, Sketch[] sketches)
    {
        string?[][] shown = new string?[sketches.Length][];
        SketchCell[] cells = new SketchCell[sketches.Length];
        for (int group = 0; group < cells.Length; group++)
        {
            shown[group] = groups.Released[group].Key;
            cells[group] = new SketchCell(shown[group], groups.KeyLength, request.Other, sketches[group]);
        }

        Array.Sort(shown, cells, new PoolsLast());
        return cells;
    }

    private sealed class PoolsLast : IComparer<string?[]>
    {
        public int Compare(string?[]? a, string?[]? b)
        {
            int order = Groups.Compare(a!, b!, Math.Min(a!.Length, b!.Length));
            return order != 0 ? order : b.Length - a.Length;
        }
    }
}
