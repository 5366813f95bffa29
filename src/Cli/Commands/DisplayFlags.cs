using System.CommandLine;
using DpSqlQuantiles.Cli.Output;
using DpSqlQuantiles.Cli.Plots;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>How a result is shown. None of it costs any ε.</summary>
internal sealed record Display(OutputFormat Format, bool Details, string? Plot)
{
    public void Print(QuantileResult result, Terminal terminal) =>
        EstimateTable.Of(result, Details).Print(Format, terminal);

    public void SavePlot(QuantileResult result, IReadOnlyList<string>? conditions = null)
    {
        if (Plot is string path)
        {
            Chart.Draw(result, conditions ?? []).Save(path);
        }
    }
}

/// <summary>--details, --format and --plot.</summary>
internal sealed class DisplayFlags
{
    private readonly Option<bool> details = Flags.Details();
    private readonly Option<OutputFormat> format = Flags.Format();
    private readonly Option<string> plot = new("--plot") { Description = "Also draw the result to this SVG file." };

    public Option[] All => [details, format, plot];

    public Display Read(ParseResult parsed)
    {
        CheckPlot(parsed.GetValue(plot));
        return new Display(parsed.GetValue(format), parsed.GetValue(details), parsed.GetValue(plot));
    }

    /// <summary>
    /// A plot that cannot be saved should fail before ε is spent, and a slip must not overwrite the data.
    /// </summary>
    private static void CheckPlot(string? path)
    {
        if (path is null)
        {
            return;
        }

        bool isSvg = path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) && !Directory.Exists(path);
        if (!isSvg || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new UsageException("--plot must name an .svg file in a folder that exists.");
        }
    }
}
