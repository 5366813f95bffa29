using System.CommandLine;
using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpSqlQuantiles.Cli.Advice;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary><c>dpq plan</c>.</summary>
internal static class PlanCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<double> rows = new("--rows")
        {
            Description = "A public guess at the rows in one group.",
            Required = true,
            CustomParser = Flags.Number,
        };
        Option<string> quantiles = Flags.Quantiles();
        Option<double> epsilon = Flags.Epsilon();
        Option<int> maxGroups = Flags.MaxGroups();
        Option<bool> intervals = Flags.Intervals();
        Option<string> options = Flags.Options();
        Option<OutputFormat> format = Flags.Format();
        SketchPlanFlags sketches = new();
        Command command = new(
            "plan",
            "Show the error to expect and the rows needed. It reads no data and spends nothing."
        )
        {
            rows,
            quantiles,
            epsilon,
            maxGroups,
            intervals,
            options,
            format,
        };
        Array.ForEach(sketches.All, command.Options.Add);
        command.SetAction(parsed =>
        {
            long count = (long)Math.Floor(parsed.GetValue(rows));
            QuantileList asked = QuantileList.Parse(parsed.GetRequiredValue(quantiles));
            string given = parsed.GetValue(options) ?? "";
            int groups = parsed.GetValue(maxGroups);
            if (groups < 1 || (groups > 1 && parsed.GetValue(epsilon) / groups < Limits.SmallestEpsilon))
            {
                throw new UsageException("--max-groups must be at least 1, and leave each group an epsilon of 0.001.");
            }

            if (sketches.Read(parsed, count, parsed.GetValue(epsilon), given, groups) is SketchPlan sketched)
            {
                sketched.Print(parsed.GetValue(format), terminal);
                return;
            }

            Request PerGroup(double budget) =>
                new Request(asked, budget, given, perUser: true, intervals: parsed.GetValue(intervals)).Share(groups);

            QuantilePlan Forecast(long guess, double budget) => new Estimator(PerGroup(budget)).Forecast(guess);

            QuantilePlan plan = Forecast(count, parsed.GetValue(epsilon));
            new ResultTable(
                ["mechanism", "typical_rank_error", "rank_error_95", "min_rows", "min_rows_for_slice"],
                [
                    [plan.Mechanism, plan.TypicalRankError, plan.RankError95, plan.MinRows, plan.MinRowsForSlice],
                ]
            ).Print(parsed.GetValue(format), terminal);
            if (count < plan.MinRows)
            {
                terminal.Tell(
                    "hint",
                    $"a group of fewer than {plan.MinRows:N0} rows may be withheld. "
                        + "Use larger groups or a larger epsilon."
                );
            }

            foreach (string sentence in new PlanWords(count, parsed.GetValue(epsilon), asked, Forecast).Sentences())
            {
                terminal.Error.WriteLine(sentence);
            }

            if (ThinTails.Describe(PerGroup(parsed.GetValue(epsilon)), count) is string thin)
            {
                terminal.Tell("warning", thin);
            }
        });
        return command;
    }
}
