using System.Globalization;
using DpSqlQuantiles.Bench.Accuracy;
using DpSqlQuantiles.Bench.Speed;
using DpSqlQuantiles.Bench.Tuning;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
args = Sensitivity.ApplyChanges(args);
if (AccuracyCommands.TryRun(args) || DuckDbCommands.TryRun(args))
{
    return 0;
}

switch (args)
{
    case ["sweep", string epsilon, string variants, .. string[] extension] when extension.Length <= 1:
        GroupSweep.Run(
            double.Parse(epsilon, CultureInfo.InvariantCulture),
            variants.Split(','),
            extension.FirstOrDefault()
        );
        break;
    case ["files", string dpq, .. string[] rest]:
        long rows = long.Parse(rest.FirstOrDefault("5000000"), CultureInfo.InvariantCulture);
        ToolRatios.Run(dpq, rows, formats: rest.Length > 1 ? rest[1..] : ["csv", "parquet"]);
        break;
    case ["forms", string dpq]:
        ToolMemory.Run(dpq);
        break;
    case ["start", string dpq, string earlier, string file]:
        ToolRatios.CompareStart(dpq, earlier, file);
        break;
    case ["postgres", string connection, .. string[] shapes]:
        RemoteScans.OnPostgres(connection, shapes);
        break;
    case ["postgres-table", string connection, .. string[] shapes]:
        RemoteTables.Run(connection, shapes);
        break;
    case ["parquet", string file]:
        RemoteScans.OnParquet(file);
        break;
    default:
        Console.Error.WriteLine(
            $"""
            dotnet run -c Release --project bench -- [TUNED.NUMBER=VALUE ...] COMMAND
            {AccuracyCommands.Usage}
            {DuckDbCommands.Usage}
              sweep EPSILON VARIANTS [EXTENSION]
                                     groups of 60 to 50,000 rows against quantile_disc. VARIANTS is any of
                                     plain,bounds,intervals
              files DPQ [ROWS]       the program DPQ's command quantiles against its query, on CSV and Parquet files.
                                     Add csv or parquet after ROWS to run only that
              forms DPQ              time and memory of JSON in an object against an array, and of a table against CSV
              start DPQ OLD FILE     the installed DPQ against the installed version 0.1.0, on examples/people.csv
              postgres CONNECTION    the remote column against percentile_disc; makes and drops the table dp_bench.
                                     Add any of uniform, skewed, timestamps and ties to run only those
              postgres-table CONNECTION
                                     the same for sketches of 1,000 cells, in the shapes pay, text, narrow and weighted
              parquet FILE           the remote column on 500M rows; writes FILE (4 GB) if it is missing
            """
        );
        return 2;
}

return 0;
