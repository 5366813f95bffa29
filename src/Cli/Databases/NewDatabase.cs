using DuckDB.NET.Data;

namespace DpSqlQuantiles.Cli.Databases;

/// <summary>
/// Makes a DuckDB file. DuckDB itself makes the file first and writes its headers afterwards. If it is killed in
/// between, or the disk is full, it leaves a file that it will never open. Here such a file is simply begun again.
/// </summary>
internal static class NewDatabase
{
    /// <summary>Three headers of 4 KiB. Data comes after them, so a shorter file holds none.</summary>
    private const int HeaderBytes = 3 * 4096;

    /// <summary>The first header has a checksum, and then the letters DUCK.</summary>
    private const int MarkAt = 8;

    /// <summary>Whether a file is empty, or ends within DuckDB's headers.</summary>
    public static bool IsUnfinished(string path)
    {
        // A finished file must not be opened here: closing it would release any lock that this process has on it.
        if (new FileInfo(path) is not { Exists: true, Length: < HeaderBytes })
        {
            return false;
        }

        using FileStream file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        return IsUnfinished(file);
    }

    /// <summary>Writes a database with no tables, unless the file is a finished one, or something else.</summary>
    /// <returns>False if another process is at it, so that the caller should try again.</returns>
    public static bool TryEnsure(string path)
    {
        FileInfo known = new(path);
        if (known is { Exists: true, Length: >= HeaderBytes })
        {
            return true;
        }

        if (File.Exists($"{path}.wal"))
        {
            // It may have been finished and written to since the look above.
            known.Refresh();
            return known is { Exists: true, Length: >= HeaderBytes } ? true : throw LostItsData(path);
        }

        byte[] headers = Headers();
        using FileStream? file = TryLock(path);
        if (file is not null && IsUnfinished(file))
        {
            file.Position = 0;
            file.Write(headers);
            file.Flush(flushToDisk: true);
        }

        return file is not null;
    }

    private static InvalidDataException LostItsData(string path) =>
        new(
            $"the database '{path}' is missing or empty, but its log '{path}.wal' is there. "
                + "Restore the database, or delete the log to start anew."
        );

    private static bool IsUnfinished(FileStream file)
    {
        byte[] start = new byte[MarkAt + "DUCK".Length];
        file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        return file.Length == 0 || (file.Length < HeaderBytes && start.AsSpan(MarkAt).SequenceEqual("DUCK"u8));
    }

    /// <summary>Null if another process holds the file.</summary>
    private static FileStream? TryLock(string path)
    {
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        }
        catch (IOException error) when (error.Message.Contains("used by another process", StringComparison.Ordinal))
        {
            return null;
        }
    }

    private static byte[] Headers()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("dpq-");
        try
        {
            string path = Path.Join(folder.FullName, "new.duckdb");
            using (
                DuckDBConnection empty = new(new DuckDBConnectionStringBuilder { DataSource = path }.ConnectionString)
            )
            {
                empty.Open();
            }

            return File.ReadAllBytes(path);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
