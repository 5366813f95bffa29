using Dapper;
using DpAggregate;
using DpSqlQuantiles.Files.Formats;
using DpSqlQuantiles.Files.Formats.Parquet;
using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files;

/// <summary>The files that a path, a folder or a pattern names.</summary>
internal sealed class FileSet
{
    private readonly string source;
    private readonly TemporaryDuckDb database;
    private readonly Stamp[] stamps;

    public FileSet(string source, TemporaryDuckDb database)
    {
        this.source = source;
        this.database = database;
        Paths = File.Exists(source) || Directory.Exists(source) ? Named() : Matches();
        stamps = Stamps();
    }

    public string[] Paths { get; }

    /// <summary>Whether a name with commas is that of one column. The files must agree.</summary>
    public bool HaveColumn(string name, string beside, ReadOptions reading)
    {
        IEnumerable<bool> answers = Paths.Select(path => FileFormats.HasColumn(path, name, beside, reading, database));
        return answers.Distinct().ToArray() is [bool agreed]
            ? agreed
            : throw new InvalidDataException($"only some of the files of '{source}' have a column '{name}'.");
    }

    public void Read(RecordSink rows, Action<string> step)
    {
        foreach (string path in Paths)
        {
            step($"Reading {path}");
            FileFormats.Read(path, rows, database);
        }

        rows.Finish();
    }

    /// <summary>Files have no snapshot, so a result is good only if none changed while it was read.</summary>
    public void CheckUnchanged()
    {
        if (!Stamps().SequenceEqual(stamps))
        {
            throw new IOException($"'{source}' changed while it was read, so there is no result. Run it again.");
        }
    }

    private Stamp[] Stamps() =>
        [.. Paths.Select(path => new FileInfo(path)).Select(file => new Stamp(file.Length, file.LastWriteTimeUtc))];

    /// <summary>A file that is itself called *.csv must not take the place of all that this pattern matches.</summary>
    private string[] Named()
    {
        string fullPath = Path.GetFullPath(source);
        if (source.AsSpan().ContainsAny("*?[") && Glob().Any(match => Path.GetFullPath(match) != fullPath))
        {
            throw new InvalidDataException(
                $"'{source}' is both the name of a file or folder and a pattern that matches others. Rename it."
            );
        }

        return File.Exists(source) ? [source] : ParquetFolder.PartsIn(source);
    }

    private string[] Glob() =>
        [.. database.Connection.Query<string>("SELECT DISTINCT file FROM glob($source) ORDER BY file", new { source })];

    private string[] Matches()
    {
        if (source == "-")
        {
            throw new DpArgumentException("SOURCE cannot be standard input. Save it to a file first.");
        }

        if (source.Contains("://", StringComparison.Ordinal))
        {
            throw new DpArgumentException("SOURCE must be on this machine, since dpq downloads nothing.");
        }

        string[] paths = Glob();
        return paths.Length > 0
            ? paths
            : throw new FileNotFoundException(
                $"no file matches '{source}'. A table needs --db or --engine, and its name in double quotes if it "
                    + "looks like a path. For SQL, use `dpq query`."
            );
    }

    private sealed record Stamp(long Length, DateTime Written);
}
