using System.Data;
using System.Text.Json;
using System.Text.RegularExpressions;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests;

/// <summary>
/// The SQL that the docs, the recipes and the notebook show. Blocks marked sql are run, and those marked tsql are
/// parsed.
/// </summary>
public sealed partial class DocumentedSqlTests : IDisposable
{
    private readonly DuckDBConnection db = Duck.Open();

    public DocumentedSqlTests() =>
        db.Execute(
            $"""
            SET file_search_path = '{Repository.Root},{Repository.PathOf("examples")}';
            CREATE TABLE people AS FROM 'examples/people.csv'
            """
        );

    public static TheoryData<string> Pages =>
        [
            "README.md",
            .. Directory
                .GetFiles(Repository.PathOf("docs"), "*.md")
                .Select(path => $"docs/{Path.GetFileName(path)}")
                .Where(page => Block().IsMatch(Read(page))),
        ];

    public void Dispose() => db.Dispose();

    [Theory]
    [MemberData(nameof(Pages))]
    public void EveryBlockOfAPageRuns(string page) => Assert.All(Block().Matches(Read(page)), block =>
        {
            string sql = block.Groups["sql"].Value;
            if (block.Groups["language"].Value == "tsql")
            {
                Assert.NotEmpty(TransactSql.Parse(sql));
                return;
            }

            // The values are not read, since Dapper's dynamic rows cannot hold a list with NULL in it.
            using IDataReader rows = db.ExecuteReader(sql);
            Assert.True(rows.Read());
        });

    [Fact]
    public void QuantilesComeAsRows() =>
        Assert.Equal(
            Enumerable.Range(1, 9).Select(i => i / 10.0),
            Recipe<(double Quantile, double)>("quantiles-as-rows").Select(row => row.Quantile)
        );

    [Fact]
    public void PrivateGroupsLeaveOutTheSmallOne() =>
        Assert.Equal(
            ["north", "south", "west"],
            Recipe<(string Region, double[])>("private-groups").Select(row => row.Region)
        );

    [Fact]
    public void PublicGroupsAreAllAnsweredEvenWithNoRows() =>
        Assert.Equal(
            ["east", "islands", "north", "south", "west"],
            Recipe<(string Region, double? Median)>("public-groups")
                .Where(row => row.Median is not null)
                .Select(row => row.Region)
        );

    [Fact]
    public void AStoredReleaseIsDrawnOnce() =>
        Assert.Equivalent(
            Recipe<(string, double)>("stored-release"),
            Recipe<(string, double)>("stored-release"),
            strict: true
        );

    [Fact]
    public void TheNotebooksQueriesAnswer()
    {
        db.Execute("DROP TABLE people");
        string code = string.Concat(
            JsonDocument
                .Parse(Read("examples/quartiles.ipynb"))
                .RootElement.GetProperty("cells")
                .EnumerateArray()
                .SelectMany(cell => cell.GetProperty("source").EnumerateArray())
        );
        Assert.Equal(
            [0, 1, 3, 19],
            code.Split("\"\"\"").Where((_, part) => part % 2 == 1).Select(sql => db.Query(sql).Count())
        );
    }

    private static string Read(string path) => File.ReadAllText(Repository.PathOf(path));

    [GeneratedRegex("```(?<language>t?sql)\n(?<sql>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    private T[] Recipe<T>(string name) => [.. db.Query<T>(Read($"sql/duckdb/{name}.sql"))];
}
