namespace DpSqlQuantiles.Tests.Cli;

public sealed class QueryTests
{
    private const string Mixed = """
        SELECT 1.5 AS n, '=1+1' AS formula, 'a,"b"' AS "te""xt", [1, NULL] AS list,
        {'day': DATE '2020-01-02'} AS struct, NULL AS nothing
        """;

    [Fact]
    public void JsonHasListsAsArraysAndStructsAsObjects() =>
        Assert.Equal(
            """{"n":1.5,"formula":"=1+1","te\"xt":"a,\"b\"","list":[1,null]"""
                + ""","struct":{"day":"2020-01-02"},"nothing":null}""",
            System.Text.RegularExpressions.Regex.Replace(
                Programs.Dpq("query", "--format", "json", Mixed).Rows.Single().GetRawText(),
                @"\s",
                ""
            )
        );

    [Fact]
    public void CsvKeepsFormulasAsText() =>
        Assert.StartsWith(
            "n,formula,\"te\"\"xt\",list,struct,nothing\n1.5,'=1+1,\"a,\"\"b\"\"\",",
            Programs.Dpq("query", "--format", "csv", Mixed).Succeeded().Output
        );

    [Fact]
    public void ATableShowsMarkupAndControlCharactersAsText() =>
        Assert.Contains(
            @"[red]\x1b[2J",
            Programs.Dpq("query", "SELECT '[red]' || chr(27) || '[2J' AS x").Succeeded().Output
        );

    [Fact]
    public void StatementsComeFromAFileOrStandardInputAndTheLastResultIsPrinted()
    {
        const string Statements = """
            CREATE OR REPLACE TABLE t AS SELECT 7 AS x FROM range(2000);
            SELECT 1; SELECT dp_median(x, 1.0) AS m FROM t;
            """;
        using Scratch scratch = new();
        string db = scratch.PathOf("it's; a.duckdb");
        Assert.Equal(
            "m\n7\n",
            Programs
                .Dpq("query", "--db", db, "--format", "csv", "--file", scratch.Write("q.sql", "\uFEFF" + Statements))
                .Output
        );
        Assert.Equal("m\n7\n", Programs.DpqWithInput(Statements, "query", "--format", "csv", "-").Output);
        Assert.Equal(
            "n\n2000\n",
            Programs.Dpq("query", "--db", db, "--read-only", "--format", "csv", "SELECT count(*) AS n FROM t").Output
        );
    }

    [Fact]
    public void ANullBringsAHintOnStandardError()
    {
        Outcome outcome = Programs.Dpq("query", "--format", "csv", "SELECT dp_median(1, 1.0) AS m").Succeeded();
        Assert.Equal("m\n\n", outcome.Output);
        Assert.Contains("withheld", outcome.Error);
        Assert.Equal("", Programs.Dpq("query", "SELECT NULL").Error);
    }

    [Theory]
    [InlineData(1, "epsilon must be", "query", "SELECT dp_median(1, 0)")]
    [InlineData(1, "syntax error", "query", "SELEC 1")]
    [InlineData(1, "missing.sql", "query", "--file", "missing.sql")]
    [InlineData(2, "give the SQL once", "query")]
    [InlineData(2, "give the SQL once", "query", "--formt")]
    [InlineData(2, "the SQL is empty", "query", "/* a */ ; -- b")]
    [InlineData(
        2,
        "connection string is not valid",
        "quantiles",
        "t",
        "--engine",
        "postgres",
        "--connection",
        "host=/missing password=secret",
        "--column",
        "x",
        "--quantiles",
        "median",
        "--epsilon",
        "1"
    )]
    [InlineData(2, "--format must be one of", "query", "--format", "xml", "SELECT 1")]
    [InlineData(2, "--help", "unknown")]
    [InlineData(2, "without commas", "plan", "--rows", "100", "--quantiles", "0.5", "--epsilon", "0,5")]
    [InlineData(2, "'25%, 50%'", "plan", "--rows", "100", "--quantiles", "25,50", "--epsilon", "1")]
    [InlineData(2, "DPQ_CONNECTION", "sqlserver", "install")]
    public void FailuresHaveTheirExitCodes(int code, string message, params string[] args) =>
        Programs.Dpq(args).Failed(code, message);

    [Fact]
    public void PlanWarnsOfTooFewRows()
    {
        Outcome outcome = Programs.Dpq(
            "plan",
            "--rows",
            "50",
            "--quantiles",
            "quartiles",
            "--epsilon",
            "1",
            "--format",
            "json"
        );
        Assert.Equal(57, outcome.Rows.Single().GetProperty("min_rows").GetInt32());
        Assert.Contains("fewer than 57 rows", outcome.Error);
    }
}
