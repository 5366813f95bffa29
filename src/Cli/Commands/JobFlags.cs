using System.CommandLine;
using DpSqlQuantiles.Cli.Output;
using DpSqlQuantiles.Files;
using DpSqlQuantiles.Files.Cells;

namespace DpSqlQuantiles.Cli.Commands;

/// <summary>The arguments that <c>dpq quantiles</c> and <c>dpq release</c> share.</summary>
internal sealed class JobFlags(DatabaseFlags databases)
{
    private readonly Argument<string> source = new("SOURCE")
    {
        Description =
            "A CSV, TSV, Parquet, JSON or Excel file, a pattern such as 'data/*.csv', or a table in --db or --engine.",
    };
    private readonly QueryFlags queryFlags = new();
    private readonly Option<bool> details = Flags.Details();
    private readonly Option<OutputFormat> format = Flags.Format();
    private readonly Option<string> plot = new("--plot") { Description = "Also draw the result to this SVG file." };
    private readonly ReadingFlags readingFlags = new();

    public void AddTo(Command command)
    {
        command.Add(source);
        Array.ForEach(
            [.. queryFlags.All, details, format, plot, .. databases.All, .. readingFlags.All],
            command.Options.Add
        );
    }

    /// <summary>Checks all that can be checked without the source or a ledger.</summary>
    public QuantileJob Read(ParseResult parsed)
    {
        Findings findings = new();
        QuantileQuery query = queryFlags.Read(parsed, parsed.GetRequiredValue(source), findings);
        ReadOptions reading = readingFlags
            .Read(parsed)
            .Checked(testsDates: query.Conditions.Any(CellTest.ComparesDates));
        bool readsFiles = databases.Engine(parsed) switch
        {
            null when databases.File(parsed) is null => true,
            null or SqlEngine.DuckDb => FileSource.LooksLikeFiles(query.Table),
            _ => false,
        };
        if (readsFiles)
        {
            query.Check(reading.Kind);
        }
        else
        {
            CheckNoneGiven(reading, query.Table);
            query.Check();
        }

        CheckPlot(parsed.GetValue(plot));
        Display display = new(parsed.GetValue(format), parsed.GetValue(details), parsed.GetValue(plot));
        return new QuantileJob(query, reading, readsFiles, display, findings);
    }

    private static void CheckNoneGiven(ReadOptions reading, string table)
    {
        if (reading.Given.FirstOrDefault().Key is string setting)
        {
            throw new UsageException(
                $"--{setting.Replace('_', '-')} is for files, and '{table}' is taken for a table. "
                    + $"If it is a file, write ./{table}."
            );
        }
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
