using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Formats;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Sources;

namespace DpSqlQuantiles.Files;

/// <summary>
/// CSV, JSON, Parquet and Excel files, read as <c>dpq</c> reads them. The query's <see cref="QuantileQuery.Table"/> is
/// a path, a folder of Parquet parts, or a pattern such as <c>data/*.csv</c>.
/// </summary>
/// <param name="options">How to read the files. By default each file settles what it can.</param>
public sealed class FileSource(ReadOptions? options = null) : RowSource
{
    private readonly ReadOptions options = (options ?? new ReadOptions()).Checked(testsDates: true);

    internal override IEnumerable<KeyValuePair<string, string>> Settings => options.Given;

    internal override bool WarnsOfMissingIds => true;

    /// <summary>Reads the public lists of <c>--groups</c> into <see cref="QuantileQuery.Groups"/>.</summary>
    /// <param name="paths">One file with all the columns to group by, or one for each that has no bands.</param>
    /// <param name="by">As <see cref="QuantileQuery.By"/>.</param>
    /// <param name="bands">As <see cref="QuantileQuery.Bands"/>.</param>
    /// <param name="warn">Gets each warning about how a file was read.</param>
    internal static IReadOnlyList<IReadOnlyList<string?>> ReadGroups(
        string[] paths,
        string[] by,
        string[] bands,
        Action<string> warn
    )
    {
        Findings findings = new();
        BandedColumn[] banded = Array.ConvertAll(bands, BandedColumn.Parse);
        IReadOnlyList<string?[]> groups = GroupFiles.Read(paths, by, banded, findings);
        Tell(findings, warn);
        return groups;
    }

    /// <summary>Whether a source means files where it could also mean a table.</summary>
    internal static bool LooksLikeFiles(string source) =>
        source[0] is not ('"' or '[') && (source.AsSpan().ContainsAny(@"/\*?") || FileFormats.HasDataEnding(source));

    internal override void Check(QuantileQuery query)
    {
        options.Checked(
            testsDates: query.Conditions.Any(CellTest.ComparesDates)
                || query.BandedColumns.Any(bands => bands.HoldsDates)
        );
        query.Check(options.Kind);
    }

    internal override async Task<QuantileResult> ReadAsync(
        QuantileQuery query,
        ScanHooks hooks,
        Func<OpenRows, Task<QuantileResult>> work,
        CancellationToken cancellation
    )
    {
        Findings findings = new();
        using FileRows rows = new(query, options, findings, hooks, cancellation);
        QuantileResult result = await rows.ReadAsync(work, OnProgress ?? (_ => { }));
        Tell(findings, OnPrivateWarning);
        return result;
    }

    private static void Tell(Findings findings, Action<string>? warn)
    {
        foreach (string message in findings.Messages)
        {
            warn?.Invoke(message);
        }
    }
}
