using System.IO.Compression;
using System.Text;
using ClosedXML.Excel;

namespace DpSqlQuantiles.Tests.Files;

/// <summary>Files as people save them. Each group is one large tie, so the right result is exact.</summary>
public sealed partial class FileTests : IDisposable
{
    private const string Expected = "region,quantile,estimate\nNord,0.5,-7.25\nSüd,0.5,1234.5\n";
    private const int Copies = 300;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("region,pay\n", "Süd,1234.5\nNord,-7.25\n", "")]
    [InlineData("region;pay\r\n", "Süd;1.234,50\r\nNord;-7,25\r\n", "")]
    [InlineData("region\tpay\r", "Süd\t1 234,5 €\rNord\t−7,25\r", "")]
    [InlineData("id, \"Region \", PAY\n", "1, Su\u0308d , \"$1,234.50\"\n2, Nord, (7.25)\n\n,,\n", "")]
    [InlineData("sep=|\nregion|pay|note\n", "Süd|1'234.5|\"two\nlines\"\nNord|7.25-|5\" nail\n", "header of")]
    [InlineData("\"Pay, by region\n\nregion,pay,,\n", "Süd,1.2345e3,,\nNord,-7.25,,\n", "on line 3")]
    [InlineData("region,pay\nSüd,NA\nNord,\n", "Süd,1234.5\nNord,-7.25\n", "2 rows skipped for having no value")]
    [InlineData(
        "region,pay\nSüd,ask Ann\n",
        "Süd,1234.5\nNord,-7.25\n",
        "1 row skipped since 'pay' is not a number: line 2"
    )]
    [InlineData("region,pay\nSüd,1,5\n", "Süd,1234.5\nNord,-7.25\n", "not having the header's 2 fields")]
    [InlineData("region,pay\n", "Süd,\" R$ 1,234.50 \"\nNord, $(7.25)\n", "")]
    [InlineData("region,pay\n", "Süd,１，２３４．５\nNord,－７．２５\n", "")]
    [InlineData("kind,region,pay\n", "pay,Süd,1234.5\npay,Nord,-7.25\n", "")]
    [InlineData("region,pay\n", "Süd,1234.5,\nNord,-7.25,\n", "more or fewer fields")]
    [InlineData("region,pay\nTotal,9\n", "Süd,1234.5\nNord,-7.25\n", "like a total")]
    public void ATextFileGivesTheCleanResultAndSaysWhatItSkipped(string header, string rows, string warning)
    {
        Outcome outcome = Median(scratch.Write("pay.csv", Text(header, rows))).Succeeded();
        Assert.Equal(Expected, outcome.Output);
        Assert.True(
            warning.Length == 0 ? outcome.Error.Length == 0 : outcome.Error.Contains(warning, StringComparison.Ordinal),
            outcome.Error
        );
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    [InlineData("ibm850", false, "--encoding", "ibm850")]
    public void EncodingsAreRead(string name, bool marked, params string[] flags)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] Saved(string text) => [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)];
        Assert.Equal(
            Expected,
            Median(scratch.Write("pay.csv", Saved(Text("region,pay\n", "Süd,1234.5\nNord,-7.25\n"))), flags)
                .Succeeded()
                .Output
        );
        Assert.Equal(
            Expected,
            Median(
                    scratch.Write(
                        "pay.json",
                        Saved(
                            Text("", "{\"region\":\"Süd\",\"pay\":1234.5}\n{\"pay\":\"-7.25\",\"region\":\"Nord\"}\n")
                        )
                    ),
                    flags
                )
                .Succeeded()
                .Output
        );
    }

    [Theory]
    [InlineData("// pay\n[", "]")]
    [InlineData("{\"version\": 1, \"rows\": [", "], \"links\": [{\"next\": null}]}")]
    public void WrappedJsonIsReadAndHalfOfItIsRefused(string before, string after)
    {
        string json = Text(before, """{"region":"Süd","pay":1234.5},{"region":"Nord","pay":-7.25},""") + after;
        Assert.Equal(Expected, Median(scratch.Write("pay.json", json)).Succeeded().Output);
        Median(scratch.Write("pay.json", json[..(json.Length / 2)])).Failed(1, "is not valid JSON");
        Median(scratch.Write("pay.json", "")).Failed(1, "is empty");
    }

    [Fact]
    public void OneRecordNeverCountsAsMany()
    {
        const string Rows = "{\"region\":\"Süd\",\"pay\":1234.5}\n{\"region\":\"Nord\",\"pay\":-7.25}\n";
        string nested = Text("{\"orders\": [", """{"region":"extra","pay":1},""") + "]}\n";
        Assert.Equal(Expected, Median(scratch.Write("pay.json", Text("", Rows) + nested)).Succeeded().Output);
        Median(scratch.Write("pay.json", Text(nested, Rows))).Failed(1, "which are the records");
    }

    [Fact]
    public void ARowThatCouldBeTheHeaderIsRefused()
    {
        string[] args =
        [
            "quantiles",
            scratch.Write("pay.csv", Text("pay\npay,x\n", "7,1\n")),
            "--column",
            "pay",
            "--quantiles",
            "0.5",
            "--epsilon",
            "5",
            "--format",
            "csv",
        ];
        Programs.Dpq(args).Failed(1, "--skip 1");
        Assert.EndsWith("0.5,7\n", Programs.Dpq([.. args, "--skip", "1"]).Succeeded().Output);
    }

    [Fact]
    public void KeysInFolderNamesStayAsTheyAreSpelt()
    {
        Programs
            .Dpq(
                "query",
                $"COPY (SELECT '2024-1-5' AS region, 7 AS pay FROM range({Copies})) TO "
                    + $"'{scratch.PathOf("parts")}' (FORMAT parquet, PARTITION_BY region)"
            )
            .Succeeded();
        Assert.EndsWith("\n2024-1-5,0.5,7\n", Median(scratch.PathOf("parts/*/*.parquet")).Succeeded().Output);
    }

    [Fact]
    public void OneOddByteChangesNoOtherRow() =>
        Assert.Equal(
            Expected,
            Median(
                    scratch.Write(
                        "pay.csv",
                        [.. Encoding.UTF8.GetBytes(Text("region,pay\n", "Süd,1234.5\nNord,-7.25\n")), 0xFC, .. ",1\n"u8]
                    )
                )
                .Succeeded()
                .Output
        );

    [Theory]
    [InlineData("it's [1].parquet", "pay", "parquet")]
    [InlineData("text.parquet", "pay::VARCHAR", "parquet")]
    [InlineData("pay.json", "pay", "json, ARRAY true")]
    [InlineData("pay.csv.gz", "pay", "csv")]
    public void WhatDuckDbWritesIsRead(string name, string value, string format)
    {
        string path = scratch.PathOf(name);
        Programs
            .Dpq(
                "query",
                $"COPY (SELECT region, {value} AS Pay FROM range({Copies}), (VALUES ('Süd', 1234.5), ('Nord', "
                    + $"-7.25)) AS v(region, pay)) TO '{path.Replace("'", "''", StringComparison.Ordinal)}' (FORMAT "
                    + $"{format})"
            )
            .Succeeded();
        Assert.Equal(Expected, Median(path).Succeeded().Output);
    }

    [Fact]
    public void APatternJoinsFilesByColumnName()
    {
        scratch.Write("a.csv", Text("region,pay\n", "Süd,1234.5\n"));
        using (GZipStream zipped = new(File.Create(scratch.PathOf("b.csv.gz")), CompressionMode.Compress))
        {
            zipped.Write(Encoding.UTF8.GetBytes(Text("pay;region\n", "-7,25;Nord\n")));
        }

        Assert.Equal(Expected, Median(scratch.PathOf("*.csv*")).Succeeded().Output);

        scratch.Write("b.csv.gz", File.ReadAllBytes(scratch.PathOf("b.csv.gz"))[..^12]);
        Median(scratch.PathOf("*.csv*")).Failed(1, "b.csv.gz' is a gzip file that is cut short");
    }

    [Fact]
    public void ParquetKeysAreTrimmedAndNoFileOrRowIsDroppedSilently()
    {
        Programs
            .Dpq(
                "query",
                "COPY (SELECT if(range % 2 = 0, 'a', ' a ') AS region, if(range < 3, NULL, 7) AS pay FROM "
                    + $"range({Copies})) TO '{scratch.PathOf("a.parquet")}'"
            )
            .Succeeded();
        Outcome outcome = Median(scratch.PathOf("*.parquet")).Succeeded();
        Assert.Equal(
            ("region,quantile,estimate\na,0.5,7\n", true),
            (outcome.Output, outcome.Error.Contains("3 of the rows were skipped", StringComparison.Ordinal))
        );

        Programs
            .Dpq("query", $"COPY (SELECT 'a' AS region, 1 AS salary) TO '{scratch.PathOf("b.parquet")}'")
            .Succeeded();
        Median(scratch.PathOf("*.parquet")).Failed(2, "b.parquet' has no column 'pay'");
    }

    [Fact]
    public void AnIdOfNaIsNoId() =>
        Assert.Contains(
            $"{Copies} rows skipped for having no id",
            Median(scratch.Write("pay.csv", Text("id,region,pay\n", "NA,a,1\n")), "--user", "id").Succeeded().Error
        );

    [Fact]
    public void AWorkbookIsReadFromTheSheetThatHasTheColumns()
    {
        string path = scratch.PathOf("pay.xlsx");
        using XLWorkbook workbook = new();
        workbook.AddWorksheet("Notes").Cell(1, 1).Value = "Pay survey";
        IXLWorksheet sheet = workbook.AddWorksheet("2025");
        sheet.Cell(1, 1).Value = "Pay";
        sheet
            .Cell(3, 2)
            .InsertData(
                (object[][])
                    [
                        ["Region", "Pay"],
                        .. Enumerable
                            .Range(0, 2 * Copies)
                            .Select(row => row % 2 == 0 ? (object[])["Süd", 1234.5] : ["Nord", "-7.25"]),
                    ]
            );
        workbook.SaveAs(path);
        Assert.Equal(Expected, Median(path).Succeeded().Output);

        sheet.CopyTo("2026");
        workbook.Save();
        Median(path).Failed(1, "'2025', '2026'", "--sheet");
        Assert.Equal(Expected, Median(path, "--sheet", "2026").Succeeded().Output);
    }

    [Theory]
    [InlineData("region;pay\n", "a;1.234\n", "--decimal", "1234", "--decimal", "comma")]
    [InlineData("region;pay\na;2.5\n", "a;1,234\n", "--decimal", "1234", "--decimal", "point")]
    [InlineData("region,pay\n", "a,2024-02-29\n", "--type date", "2024-02-29", "--type", "date")]
    [InlineData("region,pay\n", "a,7\na,7\na,12%\n", "--skip-unreadable", "7", "--skip-unreadable")]
    [InlineData("region,note,pay\n", "a,\"two\nlines, here\",7\n", "--multiline", "7", "--multiline")]
    [InlineData("# columns: id, pay, region\nid,region,pay\n", "1,a,7\n", "--skip 0 or --skip 1", "7", "--skip", "1")]
    [InlineData("region,pay\n", "a,12%\n", "--percent number", "12", "--percent", "number")]
    [InlineData("region;pay\n", "a;12,5 %\n", "--percent fraction", "0.125", "--percent", "fraction")]
    [InlineData("region,pay\n", "a,1:23:45\n", "--type duration", "1:23:45", "--type", "duration")]
    [InlineData("region:pay\n", "a:7\n", "--delimiter", "7", "--delimiter", ":")]
    public void WhatIsInDoubtIsRefusedUntilAFlagSettlesIt(
        string header,
        string rows,
        string advice,
        string median,
        params string[] flags
    )
    {
        string path = scratch.Write("pay.csv", Text(header, rows));
        Outcome refused = Median(path);
        refused.Failed(Math.Max(1, refused.Code), advice);
        Assert.EndsWith($"a,0.5,{median}\n", Median(path, flags).Succeeded().Output);
    }

    [Fact]
    public void DatesWhoseDayAndMonthAreInDoubtNeedAFormat()
    {
        string path = scratch.Write("pay.csv", Text("region,pay\n", "a,1/2/2024 8:30\n"));
        Median(path, "--type", "timestamp").Failed(1, "--date-format");
        Assert.EndsWith(
            "a,0.5,2024-02-01 08:30:00\n",
            Median(path, "--type", "timestamp", "--date-format", "dd/MM/yyyy HH:mm").Succeeded().Output
        );
    }

    [Fact]
    public void OnePersonCannotChangeHowOthersNumbersAreRead()
    {
        string others =
            "id,region,pay\n" + string.Concat(Enumerable.Range(0, Copies).Select(person => $"{person},a,1.234\n"));
        Assert.EndsWith(
            "a,0.5,1.234\n",
            Median(scratch.Write("pay.csv", Text(others, "heavy,a,\"1,5\"\n")), "--user", "id").Succeeded().Output
        );
    }

    [Theory]
    [InlineData(
        "Title\nname,Region,wage\n",
        "x,a,1\n",
        2,
        "no column 'pay'. Its columns, on line 2, are 'name', 'Region', 'wage'"
    )]
    [InlineData("region,pay,pay\n", "a,1,2\n", 2, "more than one column 'pay'")]
    [InlineData("region,pay\n\"a,1\n", "a,1\n", 1, "a quote opens at line 2")]
    [InlineData("region,pay\n\"a,1\nb,2\nc\",3\n", "a,1\n", 1, "a quote opens at line 2")]
    [InlineData("region,pay,note\nb,1,\"hello\nshort\na,2,x\nb,1,15\"\n", "a,1,x\n", 1, "a quote opens at line 2")]
    [InlineData("", "", 1, "is empty")]
    [InlineData("\u0001\u0002\0\0", "x", 1, "is not a CSV")]
    public void ABrokenFileIsRefusedWithItsCause(string header, string rows, int code, string message) =>
        Median(scratch.Write("pay.csv", Text(header, rows))).Failed(code, message);

    private static string Text(string header, string rows) => header + string.Concat(Enumerable.Repeat(rows, Copies));

    private static Outcome Median(string source, params string[] flags) =>
        Programs.Dpq([
            "quantiles",
            source,
            "--column",
            "pay",
            "--by",
            "region",
            "--quantiles",
            "0.5",
            "--epsilon",
            "5",
            "--format",
            "csv",
            .. flags,
        ]);
}
