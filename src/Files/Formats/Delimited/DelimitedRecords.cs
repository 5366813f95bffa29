using DpSqlQuantiles.Files.Cells;

namespace DpSqlQuantiles.Files.Formats.Delimited;

/// <summary>Splits text into records, and is itself the record that it has reached.</summary>
internal abstract class DelimitedRecords : Record, IDisposable
{
    /// <summary>How many lines the record takes. A quoted cell can hold line breaks.</summary>
    public int Lines { get; protected set; }

    /// <summary>Whether the record has a quote where none should be.</summary>
    public bool HasBadQuote { get; protected set; }

    /// <summary>The record as it stands in the file.</summary>
    public abstract ReadOnlySpan<char> Raw { get; }

    /// <param name="text">The records.</param>
    /// <param name="delimiter">What stands between two cells.</param>
    /// <param name="path">The file, for an error.</param>
    public static DelimitedRecords Of(TextReader text, string delimiter, string path) =>
        FastRecords.Takes(delimiter)
            ? new FastRecords(text, delimiter[0], path)
            : new PlainRecords(text, delimiter, path);

    public abstract bool MoveNext();

    public abstract void Dispose();
}
