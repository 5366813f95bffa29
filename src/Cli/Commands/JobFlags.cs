using System.CommandLine;
using DpSqlQuantiles.Files;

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
    private readonly DisplayFlags displayFlags = new();
    private readonly ReadingFlags readingFlags = new();

    public void AddTo(Command command)
    {
        command.Add(source);
        Array.ForEach(
            [.. queryFlags.All, .. displayFlags.All, .. databases.All, .. readingFlags.All],
            command.Options.Add
        );
    }

    /// <summary>It opens neither the source nor a ledger.</summary>
    public QuantileJob Read(ParseResult parsed)
    {
        List<string> warnings = [];
        QuantileQuery query = queryFlags.Read(parsed, parsed.GetRequiredValue(source), warnings.Add);
        ReadOptions reading = readingFlags.Read(parsed);
        bool readsFiles = databases.Engine(parsed) switch
        {
            null when databases.File(parsed) is null => true,
            null or SqlEngine.DuckDb => FileSource.LooksLikeFiles(query.Table),
            _ => false,
        };
        if (!readsFiles)
        {
            CheckNoneGiven(reading, query.Table);
        }

        return new QuantileJob(query, NewSource, displayFlags.Read(parsed), warnings);

        RowSource NewSource(Action<string> step) =>
            readsFiles
                ? new FileSource(reading) { OnProgress = step, OnPrivateWarning = warnings.Add }
                : new DatabaseSource(cancellation => databases.OpenTablesAsync(parsed, step, cancellation))
                {
                    OnProgress = step,
                    OnPrivateWarning = warnings.Add,
                };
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
}
