using ClosedXML.Excel;

namespace DpSqlQuantiles.Tests.Files;

/// <summary>Files whose cells do not simply stand under their header.</summary>
public sealed partial class FileTests
{
    [Theory]
    [InlineData("\"region\"\t\"pay\"\t\"bonus\"\n", "\"1\"\t\"a\"\t7\t5\n")]
    [InlineData("\"region\"\t\"pay\"\t\"bonus\"\n", "\"1\"\t\"a\"\t7\t\n")]
    [InlineData("region\tpay\tbonus\n", "Mazda\ta\t7\t5\n2\ta\t7\t\n2\ta\t7\t\n")]
    [InlineData("\"region\",\"pay\"\n", "\"Mazda RX4\",\"a\",7\n")]
    [InlineData("\"region\" \"pay\"\n", "\"Mazda RX4\" \"a\" 7\n")]
    [InlineData("\"age\" \"pay\" \"region\"\n", "\"1\" 40 7 \"a\"\n")]
    [InlineData("region pay\n", "1 a 7\n")]
    [InlineData("     region pay age\n", "1         a   7 100\n1000      a   7 100\n")]
    [InlineData("           region pay age\n", "Mazda RX4       a   7 100\n")]
    [InlineData("   region  pay\n", "0       a    7\n")]
    public void RowNamesUnderAShortHeaderArePassedOver(string header, string rows)
    {
        Outcome outcome = Median(scratch.Write("pay.txt", Text(header, rows)));
        Assert.Equal("a,0.5,7\n", Rows(outcome));
        Assert.Contains("one field short", outcome.Error);
    }

    /// <summary>A space also separates thousands, so each of these could pass for 1300 or 40300.</summary>
    [Theory]
    [InlineData("\"pay\"\n", "\"1\" 300\n")]
    [InlineData("\"pay\"\n", "\"1\"\t300\n")]
    [InlineData("\"pay\"\n", "\"1\",300\n")]
    [InlineData("pay\n", "1\t300\n")]
    [InlineData("     age pay\n", "1     40 300\n")]
    public void ANumberIsNotJoinedToTheOneBeforeIt(string header, string rows)
    {
        string[] flags = "--column pay --quantiles 0.5 --epsilon 5 --format csv".Split(' ');
        Outcome outcome = Programs.Dpq(["quantiles", scratch.Write("pay.txt", Text(header, rows)), .. flags]);
        Assert.Equal("0.5,300\n", Rows(outcome));
        Assert.Contains("one field short", outcome.Error);
    }

    [Theory]
    [InlineData("region\tpay\n", "a\t7\t\n")]
    [InlineData("\"region\",\"pay\"\n", "\"a\",\"7\",\n")]
    [InlineData("\"region\",\"pay\"\n", "\"a\",7,\n")]
    [InlineData("region\tpay\n1\tb\t9\n2\tb\t9\n", "a\t7\n")]
    public void ALastDelimiterOrAStrayRowIsNoSignOfRowNames(string header, string rows) =>
        Assert.Equal("a,0.5,7\n", Rows(Median(scratch.Write("pay.txt", Text(header, rows)))));

    [Fact]
    public void ATabWithinTheOnlyCellIsNoSignOfARowName()
    {
        string groups = scratch.Write("groups.csv", "region\na\tb\n");
        string path = scratch.Write("pay.csv", Text("region,pay\n", "a\tb,7\n"));
        Assert.Equal("\"a\tb\",0.5,7\n", Rows(Median(path, "--groups", groups)));
    }

    [Fact]
    public void OnePersonCannotMoveTheColumnsOfOthers()
    {
        IEnumerable<int> people = Enumerable.Range(0, Copies);
        const string Header = "id\tregion\tpay\n";
        string withLastTab = string.Concat(people.Select(id => $"{id}\ta\t7\t\n"));
        string named = string.Concat(people.Select(id => $"{id}\t{id}\ta\t7\n"));

        string path = scratch.Write("pay.tsv", Text(Header, "1\theavy\tb\t9\n") + withLastTab);
        Median(path, "--user", "id", "--skip-unreadable").Failed(1, "row name");
        path = scratch.Write("pay.tsv", Text(Header, "heavy\tb\t9\n") + named);
        Median(path, "--user", "id", "--skip-unreadable").Failed(1, "row name");
    }

    [Fact]
    public void ARowOfAnAlignedFileCannotBecomeItsHeader() =>
        Median(scratch.Write("pay.txt", Text("id region pay\nid,region,pay\n", "1 a 7\n")), "--user", "id")
            .Failed(1, "--skip 0 or --skip 1");

    [Theory]
    [InlineData("region      pay\n------   ------\n", "a             7\n", "a")]
    [InlineData(
        "Pay in 2024\n\n  region   pay   first name\n",
        "  New York   7   Mary Ann\n  New York   7   Bo\n",
        "New York"
    )]
    [InlineData("  region pay\n", "New York   7\n", "New York")]
    [InlineData("  region pay age\n", "New York   7 100\n", "New York")]
    [InlineData("region       pay\n", "Puerto Rico    7\n", "Puerto Rico")]
    [InlineData("id region pay\n", "1 \"New York\" 7\n", "New York")]
    [InlineData("region   pay   age\na      40\n", "a    7   40\n", "a")]
    public void ColumnsAlignedWithSpacesAreRead(string header, string rows, string region)
    {
        string path = scratch.Write("pay.txt", Text(header, rows));
        Assert.Equal($"{region},0.5,7\n", Rows(Median(path)));
        Assert.Equal($"{region},0.5,7\n", Rows(Median(path, "--delimiter", "spaces")));
    }

    [Fact]
    public void AlignedColumnsWithNoHeaderMustAllAgree()
    {
        string[] flags = "--no-header --column 2 --quantiles 0.5 --epsilon 5 --format csv".Split(' ');
        Outcome Read(string first, string rows) =>
            Programs.Dpq(["quantiles", scratch.Write("pay.txt", Text(first, rows)), .. flags]);

        Assert.Equal("0.5,7\n", Rows(Read("", "  0    7   1\n100 7 1\n")));
        Assert.Equal("0.5,7\n", Rows(Read("", "New York,7\n")));
        Read("  0    7   1\n", "  0        1\n").Failed(1, "line 2", "write NA");
        Read("0   7\n", "a,7\n").Failed(1, "--delimiter spaces");
        Read("a,7\n", "0   7\n").Failed(1, "--delimiter spaces");
    }

    [Fact]
    public void AMergedCellBelongsToEveryRowThatItCovers()
    {
        string path = Workbook(sheet =>
        {
            sheet.Cell(2, 1).Value = "a";
            sheet.Range(2, 1, 1 + Copies, 1).Merge();
            sheet.Range(2, 2, 1 + Copies, 2).Value = 7;
            sheet.Range(2 + Copies, 1, 1 + (2 * Copies), 1).Value = "b";
            sheet.Cell(2 + Copies, 2).Value = 8;
            sheet.Range(2 + Copies, 2, 1 + (2 * Copies), 3).Merge();
            sheet.Range(2 + (2 * Copies), 2, 1 + (3 * Copies), 2).Value = 9;
        });
        Assert.Equal("a,0.5,7\nb,0.5,8\n,0.5,9\n", Rows(Median(path)));
    }

    [Theory]
    [InlineData(false, "time", 13, "13:00:00")]
    [InlineData(true, "time", 13, "13:00:00")]
    [InlineData(true, "duration", -6, "'-6:00:00")]
    public void TimesAreReadInBothDateSystems(bool from1904, string type, double hours, string median)
    {
        string path = Workbook(sheet =>
        {
            sheet.Workbook.Use1904DateSystem = from1904;
            sheet.Range(2, 1, Copies, 1).Value = "a";
            sheet.Range(2, 2, Copies, 2).SetValue(hours / 24).Style.NumberFormat.Format = "h:mm:ss";
        });
        Assert.Equal($"a,0.5,{median}\n", Rows(Median(path, "--type", type)));
    }

    /// <summary>Building each of its rows at full width would take hours.</summary>
    [Fact]
    public void AFormattedCellInTheLastCornerCostsNothing()
    {
        string path = Workbook(sheet =>
        {
            sheet.Range(2, 1, Copies, 1).Value = "a";
            sheet.Range(2, 2, Copies, 2).Value = 7;
            sheet.Cell("XFD1048576").Style.Font.Bold = true;
        });
        Assert.Equal("a,0.5,7\n", Rows(Median(path)));
    }

    /// <summary>A workbook whose first row is the header region, pay.</summary>
    private string Workbook(Action<IXLWorksheet> fill)
    {
        using XLWorkbook workbook = new();
        IXLWorksheet sheet = workbook.AddWorksheet("Pay");
        sheet.Cell(1, 1).Value = "region";
        sheet.Cell(1, 2).Value = "pay";
        fill(sheet);
        workbook.SaveAs(scratch.PathOf("pay.xlsx"));
        return scratch.PathOf("pay.xlsx");
    }
}
