using System.IO.Compression;
using System.Text;
using DpSqlQuantiles.Files;
using DpSqlQuantiles.Files.Formats.Streams;

namespace DpSqlQuantiles.Tests.Files;

/// <summary>Files that are too large in some direction, and those that are only large.</summary>
public sealed partial class FileTests
{
    private const string Sheet = "<worksheet xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'>";
    private const string OverARecord = "over the limit of 16,000,000";

    [Theory]
    [InlineData("pay.csv", "", "x", 17, OverARecord)]
    [InlineData("pay.csv", "region,pay\na,", "7", 17, OverARecord)]
    [InlineData("pay.csv", "region,pay\n\"", "a line in a cell that never ends\n", 17, OverARecord)]
    [InlineData("pay.csv", "region,pay\na,", "x", 2, "over the limit of 1,000,000 characters")]
    [InlineData("pay.csv", "region,pay", ",", 2, "over the limit of 1,000,000 columns")]
    [InlineData("pay.json", "[{\"pay\": \"", "x", 17, OverARecord)]
    [InlineData("pay.json", "{\"rows\": [{\"pay\": 1}], \"note\": \"", "x", 17, OverARecord)]
    [InlineData("pay.json", "[{\"pay\": [", "1234567,", 17, OverARecord)]
    [InlineData("pay.json", "{\"pay\": [", "1234567,", 17, OverARecord)]
    [InlineData("pay.json", "", "[", 1, "over the limit of 200 levels")]
    [InlineData("pay.json", "", "{\"a\":", 1, "over the limit of 200 levels")]
    public void AnEndlessTextIsRefusedWithItsLimit(string name, string start, string piece, int millions, string limit)
    {
        string path = scratch.PathOf(name + ".gz");
        using (GZipStream zipped = new(File.Create(path), CompressionLevel.Fastest))
        {
            zipped.Write(Repeated(start, piece, millions));
        }

        Median(path).Failed(1, path, limit);
    }

    [Theory]
    [InlineData("xl/worksheets/sheet1.xml", Sheet + "<sheetData><row><c><v>", "1", 17, OverARecord)]
    [InlineData("xl/worksheets/sheet1.xml", Sheet + "<sheetData><row><c><v><![CDATA[", "<row>", 17, OverARecord)]
    [InlineData("xl/worksheets/sheet1.xml", Sheet + "<sheetData><row>", "<c><v>123456789</v></c>", 17, OverARecord)]
    [InlineData("xl/worksheets/sheet1.xml", Sheet, "<a>", 1, "over the limit of 200 levels")]
    [InlineData("xl/worksheets/sheet1.xml", Sheet + "<sheetData>", "<row r='2000000000'/>", 1, "10,000,000 rows")]
    [InlineData("xl/sharedStrings.xml", "<sst><si>", "<r><t>a piece of rich text</t></r>", 17, OverARecord)]
    [InlineData("xl/styles.xml", "<styleSheet><cellXfs>", "<xf/>", 26, "over the limit of 500,000,000 bytes")]
    public void AnEndlessWorkbookIsRefusedWithItsLimit(
        string part,
        string start,
        string piece,
        int millions,
        string limit
    )
    {
        string path = Workbook(_ => { });
        using (ZipArchive archive = ZipFile.Open(path, ZipArchiveMode.Update))
        {
            archive.GetEntry(part)!.Delete();
            using Stream entry = archive.CreateEntry(part, CompressionLevel.Fastest).Open();
            entry.Write(Repeated(start, piece, millions));
        }

        Median(path).Failed(1, path, limit);
    }

    [Theory]
    [InlineData("pay.csv", "region,pay,note\na,7,", "\n", "a,7,x\n")]
    [InlineData("pay.csv", "region,pay,note\na,7,\",", "\"\n", "a,7,x\n")]
    [InlineData("pay.json", "{\"region\": \"a\", \"pay\": 7, \"note\": \"", "\"}", "{\"region\": \"a\", \"pay\": 7}")]
    public void ARecordJustUnderTheLimitIsRead(string name, string start, string end, string rows)
    {
        string text = Text(start + new string('x', FileLimits.Record - 100) + end, rows);
        Assert.Equal("a,0.5,7\n", Rows(Median(scratch.Write(name, text))));
    }

    [Fact]
    public void AnArrayInAnObjectNeedNotFitTheLimitOnARecord()
    {
        string record = $$"""{"region": "a", "pay": 7, "note": "{{new string('x', FileLimits.Record / Copies)}}"},""";
        string json = Text("""{"links": [{"next": null}], "meta": {"a": [1]}, "rows": [""", record) + """], "n": 1}""";
        Assert.Equal("a,0.5,7\n", Rows(Median(scratch.Write("pay.json", json))));
    }

    [Theory]
    [InlineData("pay.csv", "c{0},", "", "region,pai\n")]
    [InlineData("pay.json", "\"c{0}\": 1,", "{", "\"region\": 1, \"pai\": 1}")]
    public void AMistypedColumnOfAWideFileListsTheNearestNames(string name, string column, string start, string end)
    {
        IEnumerable<string> columns = Enumerable
            .Range(0, 5000)
            .Select(number => column.Replace("{0}", $"{number}", StringComparison.Ordinal));
        Outcome outcome = Median(scratch.Write(name, start + string.Concat(columns) + end));
        outcome.Failed(2, "number 5,002, and the nearest names are 'pai', ");
        Assert.InRange(outcome.Error.Length, 0, 500);
    }

    [Fact]
    public void AGzipFileIsReadWholeOrRefusedWhereverItIsCut()
    {
        byte[] text = Encoding.UTF8.GetBytes(Text("region,pay\n", CleanRows));
        using MemoryStream member = new();
        using (GZipStream zipped = new(member, CompressionLevel.Optimal))
        {
            zipped.Write(text);
        }

        byte[] whole = member.ToArray();
        Assert.Equal(text, Unzipped(whole));
        Assert.Equal(text, Unzipped([.. whole, .. new byte[100]]));
        Assert.Equal([.. text, .. text], Unzipped([.. whole, .. whole]));
        for (int length = 2; length < whole.Length; length++)
        {
            Assert.Throws<InvalidDataException>(() => Unzipped(whole[..length]));
        }

        static byte[] Unzipped(byte[] file)
        {
            using GzippedFile bytes = new(new MemoryStream(file), "pay.csv.gz");
            using MemoryStream all = new();
            bytes.CopyTo(all);
            return all.ToArray();
        }
    }

    private static byte[] Repeated(string start, string piece, int millions) =>
        Encoding.UTF8.GetBytes(
            new StringBuilder().Insert(0, piece, millions * 1_000_000 / piece.Length).Insert(0, start).ToString()
        );
}
