using System.CommandLine;
using System.CommandLine.Parsing;
using DpAggregate.Requests;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>Flags that several commands have.</summary>
internal static class Flags
{
    public static Option<OutputFormat> Format() =>
        Choice<OutputFormat>("--format", "How to print the result. The default is a table.");

    public static Option<string> Quantiles() =>
        new("--quantiles")
        {
            Description = "Such as 0.25,0.5,0.75, '25%, 50%', quartiles, deciles or percentiles.",
            Required = true,
        };

    public static Option<double> Epsilon(string description = "The privacy budget to spend, such as 1.0.") =>
        new("--epsilon")
        {
            Description = description,
            Required = true,
            CustomParser = Number,
        };

    public static Option<string> Options() =>
        new("--options") { Description = "Such as 'lower=0, upper=1e6, step=100'." };

    public static Option<bool> Intervals() =>
        new("--intervals")
        {
            Description = "Add low and high, which hold the true quantile 95 times in 100. They share the epsilon.",
        };

    public static Option<int> MaxGroups() =>
        new("--max-groups")
        {
            Description = "In how many groups one person may count. Each gets that share of the budget.",
            DefaultValueFactory = _ => 1,
        };

    public static Option<Totals> Totals() =>
        Choice<Totals>("--totals", "Add totals of the --by columns, from sketches, for the same epsilon in all.");

    public static Option<bool> Details() =>
        new("--details") { Description = "Add noisy_count, drawn_quantile and typical_rank_error. It costs nothing." };

    /// <summary>A flag that takes the name of one of an enum's members, in any case.</summary>
    public static Option<T> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        string[] names = Array.ConvertAll(Enum.GetNames<T>(), member => member.ToLowerInvariant());
        return new Option<T>(name)
        {
            Description = description,
            HelpName = string.Join('|', names),
            CustomParser = result =>
            {
                int index = Array.IndexOf(names, result.Tokens[0].Value.ToLowerInvariant());
                if (index < 0)
                {
                    result.AddError($"{name} must be one of {string.Join(", ", names)}.");
                }

                return Enum.GetValues<T>()[Math.Max(0, index)];
            },
        };
    }

    /// <summary>A flag's value, or null if it was not given.</summary>
    public static T? Given<T>(this ParseResult parsed, Option<T> flag)
        where T : struct => parsed.GetResult(flag) is null ? null : parsed.GetValue(flag);

    /// <summary>Reads a number the same way in every culture, so that 0,5 is refused and never read as 5.</summary>
    public static double Number(ArgumentResult result)
    {
        if (!Text.TryNumber(result.Tokens[0].Value, out double number))
        {
            result.AddError(
                $"{(result.Parent as OptionResult)?.Option.Name} must be a number without commas, such as 0.5 or 1e6."
            );
        }

        return number;
    }
}
