using DpAggregate;

namespace DpSqlQuantiles.Files.Formats.Parquet;

/// <summary>A table that is stored as a folder of Parquet parts, as Spark, Arrow and DuckDB write it.</summary>
internal static class ParquetFolder
{
    /// <summary>The Parquet files in a folder and below it. Notes and bookkeeping files are passed over.</summary>
    public static string[] PartsIn(string folder)
    {
        string[] files = [.. VisibleFiles(folder).Order(StringComparer.Ordinal)];
        string[] parts = Array.FindAll(files, FileFormats.IsParquet);
        string? other = files.Except(parts).FirstOrDefault(CouldHoldRows);
        if (parts.Length == 0 || other is not null)
        {
            string holds = other is null ? "no Parquet file" : $"'{other}', which is not Parquet";
            throw new DpArgumentException(
                $"'{folder}' is a folder that holds {holds}. Name its files with a pattern in quotes, "
                    + $"as in '{Path.Join(folder, parts.Length == 0 ? "*.csv" : "**/*.parquet")}'."
            );
        }

        return parts;
    }

    /// <summary>
    /// The columns that the folders above a file give it, such as year=2024. The nearest folder wins. Values stay text,
    /// since a guessed type would depend on the other files.
    /// </summary>
    public static Dictionary<string, string?> ColumnsOf(string file)
    {
        Dictionary<string, string?> columns = [];
        foreach (string folder in Path.GetDirectoryName(Path.GetFullPath(file))!.Split(Path.DirectorySeparatorChar))
        {
            if (folder.Split('=') is [{ Length: > 0 } name, string value])
            {
                bool isNull = value.ToUpperInvariant() is "NULL" or "__HIVE_DEFAULT_PARTITION__";
                columns[Uri.UnescapeDataString(name)] = isNull ? null : Uri.UnescapeDataString(value);
            }
        }

        return columns;
    }

    private static bool CouldHoldRows(string file) =>
        FileFormats.HasDataEnding(file) && !FileFormats.EndsWith(file, ".txt");

    /// <summary>Writers keep their own files under names such as _SUCCESS and .part-0.crc.</summary>
    private static bool IsHidden(string name) => name[0] == '.' || (name[0] == '_' && !name.Contains('='));

    private static IEnumerable<string> VisibleFiles(string folder)
    {
        if (Directory.Exists(Path.Join(folder, "_delta_log")) || Directory.Exists(Path.Join(folder, ".hoodie")))
        {
            throw new InvalidDataException(
                $"'{folder}' is a Delta Lake or Hudi table, whose files also hold deleted rows. Export it as Parquet."
            );
        }

        return Directory
            .EnumerateFileSystemEntries(folder)
            .Where(path => !IsHidden(Path.GetFileName(path)))
            .SelectMany(path => Directory.Exists(path) ? VisibleFiles(NotALink(path)) : [path]);
    }

    private static string NotALink(string folder) =>
        new DirectoryInfo(folder).LinkTarget is null
            ? folder
            : throw new InvalidDataException(
                $"'{folder}' is a link to a folder, so rows could be read twice. Name the files with a pattern."
            );
}
