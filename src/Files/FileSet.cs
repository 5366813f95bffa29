using Dapper;
using DpAggregate;
using DpSqlQuantiles.Files.Formats;
using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files;

/// <summary>The files that a path or a pattern names.</summary>
internal sealed class FileSet
{
    private readonly string source;
    private readonly TemporaryDuckDb database;
    private readonly Stamp[] stamps;

    public FileSet(string source, TemporaryDuckDb database)
    {
        this.source = source;
        this.database = database;
        Paths = File.Exists(source) ? [source] : Matches();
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

    /// <summary>Files have no snapshot.</summary>
    public void CheckUnchanged()
    {
        if (!Stamps().SequenceEqual(stamps))
        {
            throw new IOException($"'{source}' changed while it was read, so there is no result. Run it again.");
        }
    }

    private Stamp[] Stamps() =>
        [.. Paths.Select(path => new FileInfo(path)).Select(file => new Stamp(file.Length, file.LastWriteTimeUtc))];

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

        if (Directory.Exists(source))
        {
            throw new DpArgumentException(
                $"'{source}' is a folder. Name its files with a pattern in quotes, "
                    + $"as in '{Path.Join(source, "*.csv")}'."
            );
        }

        const string Glob = "SELECT DISTINCT file FROM glob($source) ORDER BY file";
        string[] paths = [.. database.Connection.Query<string>(Glob, new { source })];
        return paths.Length > 0
            ? paths
            : throw new FileNotFoundException(
                $"no file matches '{source}'. A table needs --db or --engine, and its name in double quotes if it "
                    + "looks like a path. For SQL, use `dpq query`."
            );
    }

    private sealed record Stamp(long Length, DateTime Written);
}
