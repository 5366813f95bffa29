using System.Diagnostics;

namespace DpSqlQuantiles.Tests.Files;

/// <summary>One file of a pattern may cause an error, but never another reading of the others.</summary>
public sealed partial class FileTests
{
    /// <summary>Columns of one person's file, in types that the other files do not have.</summary>
    private static readonly string[] OddParts =
    [
        "0.5::DOUBLE AS region, 1 AS pay, 0.5::DOUBLE AS id, 0.5::DOUBLE AS code",
        "0.5::DECIMAL(9, 4) AS region, 1::FLOAT AS pay, 0.5::FLOAT AS id, 0.5::FLOAT AS code",
        "'x' AS region, '1' AS pay, 'x' AS id, 'x' AS code",
        "9::TINYINT AS region, 1 AS pay, 1::TINYINT AS id, 1::TINYINT AS code",
        "9 AS \"Region \", 1 AS \"PAY\", 1 AS \"Id\", 1 AS code, [1] AS other",
    ];

    [Theory]
    [InlineData("1 + range % 2", "7", "range", "1", "1,0.5,7\n2,0.5,7\n")]
    [InlineData("1", "7", "4611686018427387904 + range", "1", "1,0.5,7\n")]
    [InlineData("1.5::DECIMAL(3, 1)", "7", "range", "1", "1.5,0.5,7\n")]
    [InlineData("0.1::FLOAT", "0.1::FLOAT", "range", "1", "0.1,0.5,0.100000001490116\n")]
    [InlineData("' a' || chr(9)", "7", "range::VARCHAR", "1", "\"a\t\",0.5,7\n")]
    [InlineData("''::BLOB", "7", "range", "1", "\"\",0.5,7\n")]
    [InlineData("1", "7", "to_days(range::INTEGER)", "1", "1,0.5,7\n")]
    [InlineData("1", "if(range % 3 = 0, 7, 99.9)::FLOAT", "range", "1", "1,0.5,7\n", "--missing", "99.90")]
    [InlineData("1", "7", "range", "0.1::FLOAT", "1,0.5,7\n", "--where", "code = 0.1")]
    [InlineData("1", "7", "range", "1", "1,0.5,7\n", "--where", "code = '01'")]
    public void NoFurtherFileChangesHowParquetIsRead(
        string region,
        string pay,
        string id,
        string code,
        string expected,
        params string[] flags
    )
    {
        Parquet("a.data", $"{region} AS region, {pay} AS pay, {id} AS id, {code} AS code");
        string Result() => Rows(Median(scratch.PathOf("*.data"), ["--user", "id", .. flags]));

        Assert.Equal(expected, Result());
        foreach (string columns in OddParts)
        {
            Parquet("b.data", columns, rows: 1);
            Assert.Equal(expected, Result());
        }

        scratch.Write("b.data", "region,pay,id,code\nx,1,x,1\n");
        Assert.Equal(expected, Result());
    }

    /// <summary>A text file has the Parquet read row by row, and a large one moves all rows to disk.</summary>
    [Fact]
    public void KeysAreSpeltAlikeInTheViewInMemoryAndOnDisk()
    {
        const string Keys = "TIMESTAMPTZ '2024-01-01 03:00:00+00' AS a, 'x' || chr(0) || 'y' AS b, ''::BLOB AS c";
        Parquet("a.data", $"{Keys}, -0.0::DOUBLE AS d, 7 AS pay");
        string[] flags = "--column pay --by a,b,c,d --quantiles 0.5 --epsilon 5 --format json".Split(' ');
        string[] args = [Programs.DpqAssembly, "quantiles", scratch.PathOf("*.data"), .. flags];
        string[] KeysWith(string bufferLimit)
        {
            Process dpq = Programs.Start(
                "dotnet",
                args,
                ("TZ", "Asia/Tokyo"),
                ("DP_QUANTILES_BUFFER_LIMIT", bufferLimit)
            );
            return [.. dpq.Finish().Rows.Single().EnumerateObject().Take(4).Select(key => key.Value.GetString()!)];
        }

        string[] expected = ["2024-01-01 03:00:00+00", "x\0y", "", "0.0"];
        Assert.Equal(expected, KeysWith("1GB"));
        scratch.Write("b.data", "a,b,c,d,pay\n1,1,1,1,1\n");
        Assert.Equal(expected, KeysWith("1GB"));
        Assert.Equal(expected, KeysWith("100B"));
    }

    [Fact]
    public void AnIdOfNaInParquetIsAnIdBesideATextFileToo()
    {
        Parquet("a.data", "'a' AS region, 7 AS pay, if(range = 0, 'NA', range::VARCHAR) AS id");
        scratch.Write("b.data", "region,pay,id\nx,1,x\n");
        Assert.DoesNotContain("no id", Median(scratch.PathOf("*.data"), "--user", "id").Succeeded().Error);
    }

    [Theory]
    [InlineData("DOUBLE")]
    [InlineData("DECIMAL(9, 2)")]
    [InlineData("VARCHAR")]
    public void APersonIsOnePersonWhateverTypeAFileGivesTheId(string type)
    {
        Parquet("a.parquet", "'a' AS region, 7 AS pay, range AS id");
        Parquet("b.parquet", $"'a' AS region, 7 AS pay, range::{type} AS id");
        Assert.Contains(
            "50",
            Median(scratch.PathOf("*.parquet"), "--user", "id").Succeeded().Error.Split('%')[0][^4..]
        );
    }

    [Fact]
    public void KeysOfTwoTypesAreNamedInAWarning()
    {
        Parquet("a.parquet", "1 AS region, 7 AS pay");
        Parquet("b.parquet", "1::DOUBLE AS region, 8 AS pay");
        Outcome outcome = Median(scratch.PathOf("*.parquet"));
        Assert.Equal("1,0.5,7\n1.0,0.5,8\n", Rows(outcome));
        Assert.Contains("1 and 1.0 are two groups", outcome.Error);
    }

    [Fact]
    public void AFileOfManyRowsCannotOutvoteAnotherOnItsDecimalMark()
    {
        scratch.Write("a.csv", Text("region,pay\n", "a,1.234\n"));
        Assert.Equal("a,0.5,1.234\n", Rows(Median(scratch.PathOf("*.csv"))));
        scratch.Write("b.csv", Text("region,pay\n", "b,\"2,5\"\n"));
        Median(scratch.PathOf("*.csv")).Failed(1, "the files disagree", "--decimal");

        scratch.Write("a.csv", Text("region;pay\n", "a;1.234\n"));
        Median(scratch.PathOf("*.csv")).Failed(1, "the other rows of that file do not say");
    }

    [Fact]
    public void AFileThatIsNamedLikeThePatternDoesNotHideTheOthers()
    {
        scratch.Write("a.csv", Text("region,pay\n", "a,7\n"));
        Median(scratch.Write("[ab].csv", "region,pay\nb,1\n")).Failed(1, "a pattern that matches others");
    }

    [Fact]
    public void AFolderGivesOnlyTheColumnsThatAFileLacks()
    {
        Parquet("pay=5/region=New%20York/a.parquet", "7 AS pay");
        Parquet("pay=5/region=__HIVE_DEFAULT_PARTITION__/a.parquet", "8 AS pay");
        Parquet("pay=5/region=x/a.parquet", "'own' AS region, 9 AS pay");
        Parquet("pay=5/region=p/a.parquet", "1 AS pay, 1 AS file_index");
        Parquet("pay=5/region=q/a.parquet", "2 AS pay, 0 AS file_index");
        Parquet("pay=5/loose.parquet", "'loose' AS region, 6 AS pay");
        scratch.Write("pay=5/_SUCCESS", "");
        scratch.Write("pay=5/README.txt", "Pay by region");
        const string All = "New York,0.5,7\nloose,0.5,6\nown,0.5,9\np,0.5,1\nq,0.5,2\n,0.5,8\n";
        Assert.Equal(All, Rows(Median(scratch.PathOf("pay=5"))));
        Assert.Equal(All, Rows(Median(scratch.PathOf("**/*.parquet"))));

        scratch.Write("pay=5/late.csv", "region,pay\n");
        Median(scratch.PathOf("pay=5")).Failed(2, "late.csv', which is not Parquet");
        Directory.CreateDirectory(scratch.PathOf("pay=5/_delta_log"));
        Median(scratch.PathOf("pay=5")).Failed(1, "deleted rows");
    }

    /// <summary>The lines of a result, without its header.</summary>
    private static string Rows(Outcome outcome) => outcome.Succeeded().Output.Split('\n', 2)[1];

    private string Parquet(string name, string columns, int rows = Copies, string settings = "")
    {
        string path = scratch.PathOf(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        Programs
            .Dpq("query", $"COPY (SELECT {columns} FROM range({rows})) TO '{path}' (FORMAT parquet{settings})")
            .Succeeded();
        return path;
    }
}
