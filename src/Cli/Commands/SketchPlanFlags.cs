using System.CommandLine;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DpSqlQuantiles.Cli.Output;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>What to expect of one cell of a sketched table. All the numbers are public guesses.</summary>
internal sealed record SketchPlan(SketchRequest Request, long TableRows, long CellRows, int KeyColumns)
{
    public void Print(OutputFormat format, Terminal terminal)
    {
        double points = SketchForecast.Error(Request, TableRows, CellRows, KeyColumns);
        double rows = Math.Round(points / 100 * CellRows, 1);
        long minRows = SketchForecast.MinRows(Request, TableRows, KeyColumns);
        object?[] row = ["sketches", rows, minRows];
        new ResultTable(["mechanism", "typical_rank_error", "min_rows"], [row]).Print(format, terminal);
        if (CellRows < minRows)
        {
            terminal.Tell(
                "hint",
                $"a cell of fewer than {minRows:N0} rows may be pooled with others. "
                    + "With --groups none is: to plan for that, add the option delta=0."
            );
        }

        string share = points < 0.1 ? "under 0.1" : $"{points:0.#}";
        terminal.Error.WriteLine(
            $"In a cell of {CellRows:N0} rows, the worst quartile is typically off by {rows:#,0.#} rows, "
                + $"or {share} percentile points. All quantiles and totals are read from the same sketches."
        );
        if (Request.Weighted && SketchForecast.WeightsHurt(Request, CellRows))
        {
            terminal.Tell("warning", "in a cell this small, weights usually add more noise than they remove bias.");
        }
    }
}

/// <summary>The flags of <c>dpq plan</c> that describe a sketched table.</summary>
internal sealed class SketchPlanFlags
{
    /// <summary>The table's size matters little, unless it is small.</summary>
    private const int DefaultCells = 20;

    private readonly Option<bool> sketches = new("--sketches") { Description = "Plan one cell of a sketched table." };
    private readonly Option<double> tableRows = new("--table-rows")
    {
        Description = "With sketches, a public guess at the whole table's rows. The default is 20 times --rows.",
        CustomParser = Flags.Number,
    };
    private readonly Option<int> keyColumns = new("--key-columns")
    {
        Description = "With sketches, how many columns the table is grouped by. The default is 1.",
    };
    private readonly Option<bool> weighted = new("--weighted")
    {
        Description = "With sketches, plan for survey weights, which add noise.",
    };

    public Option[] All => [sketches, tableRows, keyColumns, weighted];

    /// <summary>Null if none of the flags is given.</summary>
    public SketchPlan? Read(ParseResult parsed, long cellRows, double epsilon, string options, int maxGroups)
    {
        if (!All.Any(flag => parsed.GetResult(flag) is { Implicit: false }))
        {
            return null;
        }

        double table = parsed.Given(tableRows) ?? (double)DefaultCells * cellRows;
        int keys = parsed.Given(keyColumns) ?? 1;
        if (cellRows < 1 || table < cellRows || table > 1e14)
        {
            throw new UsageException("--rows must be at least 1, and --table-rows from that many to 1e14.");
        }

        if (keys is < 0 or > SketchRequest.MostKeys || maxGroups > 1)
        {
            throw new UsageException("sketches take 0 to 8 key columns, and max_rows in place of --max-groups.");
        }

        // The confidence changes only how sketches are read.
        IEnumerable<string> settings =
            from pair in Options.Pairs(options)
            where pair.Key != "confidence"
            select $"{pair.Key}={pair.Value}";
        SketchRequest request = new(
            epsilon,
            string.Join(',', settings),
            perUser: true,
            weighted: parsed.GetValue(weighted)
        );
        return new SketchPlan(request, (long)table, cellRows, keys);
    }
}
