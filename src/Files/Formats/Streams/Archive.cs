using System.IO.Compression;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Formats.Streams;

/// <summary>A zip archive, which is a workbook or holds one text file of rows.</summary>
internal static class Archive
{
    /// <summary>The second form is an archive with no files.</summary>
    public static bool IsZip(ReadOnlySpan<byte> start) =>
        start.StartsWith("PK\x03\x04"u8) || start.StartsWith("PK\x05\x06"u8);

    public static bool IsWorkbook(string path)
    {
        using ZipArchive archive = Open(path);
        return archive.Entries.Any(entry => entry.FullName is "[Content_Types].xml" or "mimetype");
    }

    public static ZipArchive Open(string path)
    {
        FileStream file = TextFile.Open(path);
        try
        {
            return new ZipArchive(file, ZipArchiveMode.Read);
        }
        catch (InvalidDataException)
        {
            file.Dispose();
            throw new InvalidDataException($"'{path}' is a zip archive or a workbook that is cut short or damaged.");
        }
    }

    /// <summary>The only file, or the only one that is named as a table is. Notes beside it are passed over.</summary>
    public static ZipArchiveEntry TableIn(ZipArchive archive, string path)
    {
        ZipArchiveEntry[] files = [.. archive.Entries.Where(IsVisibleFile)];
        ZipArchiveEntry[] tables = files.Length == 1 ? files : [.. files.Where(IsNamedAsTable)];
        if (tables is not [ZipArchiveEntry table] || FileFormats.EndsWith(table.Name, ".xlsx", ".xls", ".parquet"))
        {
            string holds = files.Length == 0 ? "nothing" : Names.List(files.Take(10).Select(file => file.FullName));
            throw new InvalidDataException(
                $"'{path}' is a zip archive that holds {holds}, and not one CSV or JSON file. "
                    + "Unpack it, and name the file or a pattern."
            );
        }

        return table.IsEncrypted
            ? throw new InvalidDataException($"'{path}' is a zip archive with a password. Unpack it first.")
            : table;
    }

    /// <summary>macOS adds a hidden twin of each file.</summary>
    private static bool IsVisibleFile(ZipArchiveEntry entry) =>
        entry.Name is not ("" or ['.', ..]) && !entry.FullName.StartsWith("__MACOSX/", StringComparison.Ordinal);

    private static bool IsNamedAsTable(ZipArchiveEntry entry) =>
        FileFormats.EndsWith(entry.Name, ".csv", ".tsv", ".json", ".jsonl", ".ndjson");
}
