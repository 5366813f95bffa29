using System.IO.Compression;
using System.Text;
using CsCheck;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Formats.Delimited;

namespace DpSqlQuantiles.Tests.Files;

public sealed partial class FileTests
{
    private const string CleanRows = "Süd,1234.5\nNord,-7.25\n";

    [Fact]
    public void AFileWithNoHeaderIsReadByNumber()
    {
        string path = scratch.Write("pay.csv", Text("", CleanRows));
        Median(path).Failed(2, "--no-header");
        string[] flags = "--no-header --column 2 --by 1 --quantiles 0.5 --epsilon 5 --format csv".Split(' ');
        Assert.Equal("1" + Expected["region".Length..], Programs.Dpq(["quantiles", path, .. flags]).Succeeded().Output);
    }

    [Fact]
    public void OneTableInAZipIsReadAndTwoAreRefused()
    {
        string path = scratch.PathOf("pay.zip");
        Add("README.txt");
        Add("export/pay.csv");
        Assert.Equal(Expected, Median(path).Succeeded().Output);
        Add("more.csv");
        Median(path).Failed(1, "'more.csv'", "Unpack it");

        void Add(string name)
        {
            using ZipArchive archive = ZipFile.Open(path, ZipArchiveMode.Update);
            using Stream entry = archive.CreateEntry(name).Open();
            entry.Write(Encoding.UTF8.GetBytes(Text("region,pay\n", CleanRows)));
        }
    }

    [Theory]
    [InlineData("7", true)]
    [InlineData("7", false, "--dash", "missing")]
    [InlineData("0", false, "--dash", "zero")]
    public void ADashIsSkippedWithAWarningUntilAFlagSettlesIt(string median, bool warns, params string[] flags)
    {
        Outcome outcome = Median(scratch.Write("pay.csv", Text("region,pay\n", "a,-\na, - \na,7\n")), flags);
        Assert.EndsWith($"a,0.5,{median}\n", outcome.Succeeded().Output);
        Assert.Equal(warns, outcome.Error.Contains("--dash zero", StringComparison.Ordinal));
    }

    [Fact]
    public void ExcelsSerialDaysNeedTheirFormat()
    {
        string path = scratch.Write("pay.csv", Text("region,pay\n", "a,45351\n"));
        Median(path, "--type", "date").Failed(1, "--date-format excel");
        Assert.EndsWith(",2024-02-29\n", Median(path, "--type", "date", "--date-format", "excel").Succeeded().Output);
    }

    [Theory]
    [InlineData("duration", "26:00:01.5", "26:00:01.5")]
    [InlineData("duration", "5 minutes", "0:05:00")]
    [InlineData("time", "1:05 PM", "13:05:00")]
    public void LengthsAndTimesOfDayAreRead(string type, string cell, string median) =>
        Assert.EndsWith(
            $"a,0.5,{median}\n",
            Median(scratch.Write("pay.csv", Text("region,pay\n", $"a,{cell}\n")), "--type", type).Succeeded().Output
        );

    [Fact]
    public void PythonsNaNIsMissingAndItsInfinityIsClamped()
    {
        const string Rows = """
            {"region": "NaN", "pay": NaN} {"region": "NaN", "pay": Infinity} {"region": "b", "pay": -Infinity}
            """;
        Outcome outcome = Median(scratch.Write("pay.json", Text("", Rows)), "--options", "lower=1, upper=9");
        Assert.EndsWith("\nNaN,0.5,9\nb,0.5,1\n", outcome.Succeeded().Output);
    }

    [Theory]
    [InlineData("pay.dta", "<stata_dta><header>", "Stata")]
    [InlineData("pay.sav", "$FL2@(#) SPSS DATA FILE", "SPSS")]
    [InlineData("pay.xpt", "HEADER RECORD*******LIBRARY HEADER RECORD", "SAS")]
    public void AStatisticalFormatIsNamedWithHowToExportIt(string name, string start, string format) =>
        Median(scratch.Write(name, start)).Failed(1, $"{format} file", "Export it as CSV");

    [Fact]
    public void AFurtherFileCanStopTheReadingOfDecimalsButNotFlipIt()
    {
        scratch.Write("a.csv", Text("region,pay\nb,\"2,5\"\n", "a,\"1,234\"\n"));
        Assert.EndsWith("a,0.5,1234\n", Median(scratch.PathOf("*.csv")).Succeeded().Output);
        scratch.Write("b.csv", "region;pay\nb;2,5\n");
        Median(scratch.PathOf("*.csv")).Failed(1, "--decimal");
    }

    [Fact]
    public void RowsBeyondTheBufferLimitGiveTheSameResult()
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, 150_000)
            .Select(row => row % 2 == 0 ? $"{row};Süd;1.234\n" : $"{row};Nord;-7,25\n");
        string path = scratch.Write("pay.csv", "id;region;pay\n" + string.Concat(rows));
        string[] flags = "--column pay --by region --user id --quantiles 0.5 --epsilon 5 --format csv".Split(' ');
        Outcome outcome = Programs
            .Start("dotnet", [Programs.DpqAssembly, "quantiles", path, .. flags], ("DP_QUANTILES_BUFFER_LIMIT", "1MB"))
            .Finish();
        Assert.Equal(Expected.Replace("1234.5", "1234", StringComparison.Ordinal), outcome.Succeeded().Output);
    }

    [Fact]
    public void SqlReadsAFileAsTheFlagsDo()
    {
        string path = scratch.Write(
            "pay.csv",
            "Title\nRegion;Pay;at\nSüd;1.234,50;1:23:45\n;NA;\nNord;-7,25;5 minutes\n"
        );
        Outcome Query(string sql) => Programs.Dpq("query", sql, "--format", "csv");

        Outcome outcome = Query($"SELECT *, typeof(pay) AS t FROM dp_read('{path}', 'pay', 'region')").Succeeded();
        Assert.Equal("pay,region,t\n1234.5,Süd,DOUBLE\n,,DOUBLE\n-7.25,Nord,DOUBLE\n", outcome.Output);
        Assert.Contains("1 row skipped for having no value", outcome.Error);
        Assert.Equal(
            "s\n5325\n",
            Query($"SELECT sum(epoch(\"at\")) AS s FROM dp_read('{path}', 'at', type := 'duration')").Succeeded().Output
        );
        Query($"FROM dp_read('{path}', 'at')").Failed(1, "type := 'duration'");
        string settings =
            "decimal_mark := 'comma', skip := 1, delimiter := ';', encoding := 'utf-8', dash := 'zero', "
            + "percent := 'number', multiline := true, no_header := false, skip_unreadable := true, sheet := NULL";
        Assert.Equal("pay\n1234.5\n\n-7.25\n", Query($"FROM dp_read('{path}', 'pay', {settings})").Succeeded().Output);
        Query($"FROM dp_read('{path}', 'wage')").Failed(1, "no column 'wage'");
    }

    [Fact]
    public void TheFastSplitterGivesThePlainOnesRecords() =>
        Property
            .Pick("a", "1", ",", ",", "\"", "\"", " ", "\n")
            .Array[0, 30]
            .Holds(2000, pieces =>
            {
                string text = string.Concat(pieces) + "\n";
                Assert.Equal(
                    Split(new PlainRecords(new StringReader(text), ",", "pay.csv")),
                    Split(new FastRecords(new StringReader(text), ',', "pay.csv"))
                );
            });

    [Fact]
    public void TheFastReadingOfANumberIsThePlainOne() =>
        Property
            .Pick("0", "1", "9", "234", "56789", ".", ",", "-")
            .Array[1, 7]
            .Holds(5000, pieces =>
            {
                string text = string.Concat(pieces);
                Assert.Equal(
                    Numbers.Read(text),
                    PlainNumbers.TryRead(text, out CellValue fast) ? fast : Numbers.Read(text)
                );
            });

    private static List<string> Split(DelimitedRecords records)
    {
        using (records)
        {
            List<string> all = [];
            while (records.MoveNext())
            {
                all.Add(string.Join('|', records.ToTexts()));
            }

            return all;
        }
    }
}
