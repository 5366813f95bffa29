using System.Collections;
using System.IO.Compression;
using System.Xml;
using DpSqlQuantiles.Files.Formats.Streams;

namespace DpSqlQuantiles.Files.Formats.Workbooks;

/// <summary>
/// A pass over the XML of a workbook, before the library that reads its cells opens it. That library has no limits, and
/// gives every row down to the last formatted one. This pass enforces the limits, and finds the rows that hold values.
/// </summary>
internal sealed class WorkbookSurvey
{
    /// <summary>The memory of a text besides its characters, and at most that of a style or a merged range.</summary>
    private const int BytesPerText = 40;
    private const int BytesPerOtherElement = 100;

    private static readonly XmlReaderSettings Settings = new() { IgnoreComments = true };

    private readonly string path;

    /// <summary>
    /// The rows that have a value in any of the sheets. Null for the binary formats, which are not surveyed.
    /// </summary>
    private BitArray? filledRows;
    private int lastFilledRow;
    private long memory;

    private WorkbookSurvey(string path) => this.path = path;

    /// <summary>The number of a row below which no sheet has a value.</summary>
    public int LastRow => filledRows is null ? FileLimits.SheetRows : lastFilledRow;

    /// <exception cref="InvalidDataException">The workbook is over a limit.</exception>
    public static WorkbookSurvey Of(string path)
    {
        WorkbookSurvey survey = new(path);
        if (Archive.IsZip(TextFile.Start(TextFile.Open(path))))
        {
            using ZipArchive archive = Archive.Open(path);
            foreach (ZipArchiveEntry part in archive.Entries)
            {
                survey.Survey(part);
            }
        }

        return survey;
    }

    /// <summary>False only if no sheet has a value in the row of this number.</summary>
    public bool MayBeFilled(int row) => filledRows is null || filledRows[row];

    private void Survey(ZipArchiveEntry part)
    {
        using LimitedElements bytes = new(new ZippedFile(part, path), path);
        try
        {
            using XmlReader xml = XmlReader.Create(bytes, Settings);
            xml.MoveToContent();
            if (xml.LocalName is "worksheet" or "sst" or "styleSheet" or "workbook" or "Relationships")
            {
                SurveyElements(xml, bytes);
            }
        }
        catch (XmlException)
        {
            // It is a picture or the like, or else the library stops at the same place with its own error.
        }
    }

    /// <summary>The library holds one row at a time, and everything outside the rows at once.</summary>
    private void SurveyElements(XmlReader xml, LimitedElements bytes)
    {
        bool isSharedText = xml.LocalName == "sst";
        int itemDepth = isSharedText ? 1 : 2;
        bool isInRows = false;
        int row = 0;
        while (xml.Read())
        {
            if (xml.Depth > FileLimits.Nesting)
            {
                throw FileLimits.Exceeded($"the nesting of '{path}'", FileLimits.Nesting, "levels");
            }

            if (xml.NodeType != XmlNodeType.Element)
            {
                Hold(isInRows || !xml.HasValue ? 0 : sizeof(char) * xml.Value.Length);
                continue;
            }

            isInRows = xml.Depth == 1 ? xml.LocalName == "sheetData" : isInRows;
            if (xml.Depth <= itemDepth)
            {
                bytes.StartElement();
                Hold(isInRows ? 0 : MemoryOfItem(xml, isSharedText));
            }

            if (isInRows && xml.Depth == itemDepth && xml.LocalName == "row")
            {
                row = int.TryParse(xml.GetAttribute("r"), out int number) ? number : row + 1;
                CheckRow(row);
            }
            else if (isInRows && xml.LocalName is "v" or "is")
            {
                MarkFilled(row);
            }
        }
    }

    private static long MemoryOfItem(XmlReader xml, bool isSharedText)
    {
        long bytes = isSharedText ? BytesPerText : BytesPerOtherElement;
        for (int attribute = 0; attribute < xml.AttributeCount; attribute++)
        {
            bytes += sizeof(char) * xml.GetAttribute(attribute).Length;
        }

        return bytes;
    }

    private void Hold(long bytes)
    {
        memory += bytes;
        if (memory > FileLimits.WorkbookMemory)
        {
            string what = $"the memory for the texts and styles of '{path}'";
            throw FileLimits.Exceeded(what, FileLimits.WorkbookMemory, "bytes", "Save the sheet as CSV.");
        }
    }

    private void CheckRow(int row)
    {
        if (row is < 1 or > FileLimits.SheetRows)
        {
            throw FileLimits.Exceeded($"a sheet of '{path}'", FileLimits.SheetRows, "rows");
        }
    }

    private void MarkFilled(int row)
    {
        filledRows ??= new BitArray(FileLimits.SheetRows + 1);
        filledRows[row] = true;
        lastFilledRow = Math.Max(lastFilledRow, row);
    }

    /// <summary>Refuses a row or a text that is over the limit, before the XML parser holds all of it.</summary>
    private sealed class LimitedElements(Stream part, string path) : ReadOnlyStream(part)
    {
        private long bytesInElement;

        public void StartElement() => bytesInElement = 0;

        public override int Read(Span<byte> buffer)
        {
            if (bytesInElement > FileLimits.Record)
            {
                throw FileLimits.Exceeded($"a row or a cell of '{path}'", FileLimits.Record, "bytes");
            }

            int read = part.Read(buffer);
            bytesInElement += read;
            return read;
        }
    }
}
