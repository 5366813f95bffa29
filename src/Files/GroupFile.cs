using DpAggregate;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Formats;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Files;

/// <summary>Reads the public list of <c>--groups</c>, in any format that data may have.</summary>
internal sealed class GroupFile(string[] by, Findings findings) : RecordSink(by, new ReadOptions(), findings)
{
    private readonly List<string?[]> groups = [];
    private readonly KeyWriter keys = new();

    /// <summary>The keys of each group, in the file's order.</summary>
    public static IReadOnlyList<string?[]> Read(
        string path,
        string[] by,
        TemporaryDuckDb database,
        Findings findings
    ) =>
        Explained(() =>
        {
            GroupFile file = new(by, findings);
            FileFormats.Read(path, file, database);
            file.Finish();
            return file.groups;
        });

    /// <summary>Reads a list, and says of any error that it is the list's and not the data's.</summary>
    public static T Explained<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidDataException or DpArgumentException)
        {
            throw new InvalidDataException(
                $"--groups: {error.Message} (Flags apply to SOURCE alone, so correct this file itself. "
                    + "It needs the --by columns as its header, and a group on each line.)"
            );
        }
    }

    public override void Add(Place place, Record record, int[] columns)
    {
        keys.Clear();
        foreach (int column in columns)
        {
            Labels.Write(record[column], keys);
        }

        groups.Add(KeyWriter.Read(keys.Bytes));
    }

    /// <summary>A group that went missing would change the table, so no row may be unreadable.</summary>
    public override void Finish()
    {
        if (Findings.FirstUnreadable is string unreadable)
        {
            throw new InvalidDataException(unreadable);
        }

        if (groups.Count == 0)
        {
            throw new InvalidDataException("the file lists no group.");
        }
    }
}
