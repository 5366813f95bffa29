using DpSqlQuantiles.Files.Formats.Delimited;
using DpSqlQuantiles.Files.Formats.Json;
using DpSqlQuantiles.Files.Formats.Parquet;
using DpSqlQuantiles.Files.Formats.Streams;
using DpSqlQuantiles.Files.Formats.Workbooks;
using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Files.Formats;

/// <summary>Picks a file's reader, by its first bytes and its name.</summary>
internal static class FileFormats
{
    private static readonly string[] JsonEndings = [".json", ".jsonl", ".ndjson"];
    private static readonly string[] DataEndings =
    [
        .. JsonEndings,
        ".csv",
        ".tsv",
        ".txt",
        ".parquet",
        ".xlsx",
        ".xls",
        ".gz",
    ];

    /// <summary>These endings could also end the name of a table, such as geo.zip.</summary>
    private static readonly string[] DoubtfulEndings = [".zip", ".dta", ".sav", ".zsav", ".por", ".sas7bdat", ".xpt"];

    public static bool HasDataEnding(string path) =>
        EndsWith(path, DataEndings) || (EndsWith(path, DoubtfulEndings) && File.Exists(path));

    public static bool IsParquet(string path) => TextFile.Start(TextFile.Open(path)).AsSpan().StartsWith("PAR1"u8);

    public static bool EndsWith(string path, params string[] endings) =>
        endings.Any(ending => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

    public static void Read(string path, RecordSink rows, TemporaryDuckDb database)
    {
        try
        {
            ReadByFormat(path, rows, database);
        }
        catch (OutOfMemoryException)
        {
            throw new InvalidDataException(
                $"the memory ran out while '{path}' was read. With a lower DP_QUANTILES_BUFFER_LIMIT, rows move to "
                    + "disk sooner."
            );
        }
    }

    /// <summary>Whether a name with commas is that of one column, where it could be those of several.</summary>
    /// <remarks>The column <paramref name="beside"/> shows which are the records of a JSON file.</remarks>
    public static bool HasColumn(string path, string name, string beside, ReadOptions reading, TemporaryDuckDb database)
    {
        byte[] start = StartOfReadable(path);
        if (reading.NoHeader && !IsParquet(path))
        {
            return false;
        }

        if (IsParquet(path))
        {
            return ParquetFile.Open(database, path).HasColumn(name);
        }

        if (IsWorkbook(start, path))
        {
            return Header.HasWhole(SheetReader.TopRows(path, reading), name);
        }

        TextFile file = new(path, reading.Encoding);
        return EndsWith(file.InnerName, JsonEndings)
            ? JsonReader.HasColumn(file, name, beside)
            : Header.HasWhole(DelimitedLayout.TopRows(file, reading), name);
    }

    private static void ReadByFormat(string path, RecordSink rows, TemporaryDuckDb database)
    {
        byte[] start = StartOfReadable(path);
        if (IsParquet(path))
        {
            ParquetRecords.Read(database, path, rows);
        }
        else if (IsWorkbook(start, path))
        {
            SheetReader.Read(path, rows);
        }
        else
        {
            ReadText(new TextFile(path, rows.Options.Encoding), rows);
        }
    }

    private static byte[] StartOfReadable(string path)
    {
        byte[] start = TextFile.Start(TextFile.Open(path));
        return StatisticalFormat(start, path) is (string format, string export)
            ? throw new InvalidDataException(
                $"'{path}' is {format} file, which dpq cannot read. Export it as CSV: {export}"
            )
            : start;
    }

    private static bool IsWorkbook(byte[] start, string path) =>
        start is [0xD0, 0xCF, 0x11, 0xE0, ..] || (Archive.IsZip(start) && Archive.IsWorkbook(path));

    private static void ReadText(TextFile file, RecordSink rows)
    {
        if (EndsWith(file.InnerName, JsonEndings))
        {
            JsonReader.Read(file, rows);
        }
        else
        {
            DelimitedReader.Read(file, rows);
        }

        rows.Findings.Note(file.Warning);
    }

    /// <summary>The name of a format for which .NET has no maintained reader, and how to leave it.</summary>
    private static (string Format, string Export)? StatisticalFormat(ReadOnlySpan<byte> start, string path)
    {
        bool isBinary = start.Contains((byte)0);
        if (start.StartsWith("<stata_dta>"u8) || (isBinary && EndsWith(path, ".dta")))
        {
            return ("a Stata", "in Stata, export delimited using data.csv, nolabel");
        }

        if (start.StartsWith("$FL2"u8) || start.StartsWith("$FL3"u8) || start.IndexOf("SPSS PORT FILE"u8) >= 0)
        {
            return ("an SPSS", "in SPSS, SAVE TRANSLATE /OUTFILE='data.csv' /TYPE=CSV /FIELDNAMES.");
        }

        bool isSasTable = start is [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xC2, 0xEA, 0x81, 0x60, ..];
        if (isSasTable || start.StartsWith("HEADER RECORD*******LIB"u8))
        {
            return ("a SAS", "in SAS, PROC EXPORT DATA=name OUTFILE='data.csv' DBMS=CSV; RUN;");
        }

        return null;
    }
}
