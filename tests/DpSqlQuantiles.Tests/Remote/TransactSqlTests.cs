using System.Data;
using System.Text.Json.Nodes;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Ledger;
using DpSqlQuantiles.People;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Remote;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Scans;
using DpSqlQuantiles.Tests.SqlServer;
using Microsoft.SqlServer.TransactSql.ScriptDom;
using IsolationLevel = System.Data.IsolationLevel;

namespace DpSqlQuantiles.Tests.Remote;

/// <summary>The T-SQL that is written at run time, parsed with no server.</summary>
public sealed class TransactSqlTests
{
    private static readonly SqlServerDialect Dialect = new();

    [Theory]
    [InlineData("float", 0)]
    [InlineData("int", 1)]
    [InlineData("date", 2)]
    [InlineData("datetime2", 2)]
    [InlineData("time", 1)]
    public void EveryScanParsesAndLeavesItsJoinsToTheOptimizer(string type, int keys) =>
        Assert.All(Scans(Source(type, keys)), scan =>
        {
            Assert.Single(TransactSql.Parse(scan.Sql), statement => statement is not DeclareVariableStatement);
            Assert.All(TransactSql.Find<QualifiedJoin>(scan.Sql), join => Assert.Equal(JoinHint.None, join.JoinHint));
        });

    [Theory]
    [InlineData(null)]
    [InlineData("rest")]
    public void ScansOfChosenRowsParseAndHoldNoValue(string? other)
    {
        TableSource table = Source("float", keys: 2);
        TableColumn text = table.Person!;
        (Condition, TableColumn)[] conditions =
        [
            (Condition.Parse("a in (secret, 'b')"), text),
            (Condition.Parse("a >= 2024-01-31"), text with { Type = "date" }),
        ];
        QuantileQuery query = new("t", "x", "0.5", 1)
        {
            By = ["a", "b"],
            Groups =
            [
                ["secret", null],
            ],
            Other = other,
        };
        TableSource chosen = FilterSql.Place(FilterSql.Filter(table, conditions, [99]), GroupList.Of(query)!);
        Assert.All(Scans(chosen).Append(PersonLimitSql.CountLeftOut(chosen, new PersonLimits(2, 1, false))), scan =>
        {
            Assert.Single(TransactSql.Parse(scan.Sql), statement => statement is not DeclareVariableStatement);
            Assert.DoesNotContain("secret", scan.Sql);
        });
    }

    [Fact]
    public void ScansOfWeightsAndBandsParseAndStayWithinTheServersLimits()
    {
        TableSource table = Source("float", keys: 1) with { Weight = WeightSql.Of("[w]", Dialect) };
        table = table with { Keys = TableSource.KeysOf(Dialect, [new TableColumn("[age]", "int")]) };
        TableSource banded = FilterSql.Filter(FilterSql.Band(table, [BandedColumn.Parse("age: 18, 65")]), [], []);
        double[] limits = [-double.Epsilon, double.Epsilon, .. Enumerable.Range(1, 1000).Select(limit => limit / 7.0)];
        Statement binned = Dialect.BinScan(WeightSql.InUnits(banded, new WeightUnits(5)), limits);
        Statement first = Dialect.FirstScan(WeightSql.WithPowerAsKey(banded), new FirstBuckets(1));
        Assert.All([.. Scans(banded), binned, first], scan =>
            Assert.Single(TransactSql.Parse(scan.Sql), statement => statement is not DeclareVariableStatement)
        );
        Assert.IsType<CreateTableStatement>(Assert.Single(TransactSql.Parse(Dialect.DeclareTemporary(banded))));
        Assert.DoesNotContain(binned.Parameters.Values, value => value is double number && double.IsSubnormal(number));

        int depth = 0;
        IEnumerable<int> depths = binned
            .Sql.Split([' ', '\n', ',', '(', ')'])
            .Select(word =>
                depth +=
                    word == "CASE" ? 1
                    : word == "END" ? -1
                    : 0
            );
        Assert.InRange(depths.Max(), 2, 6);
    }

    /// <summary>A plan keeps the literals of its query, and the parameters that it was compiled for.</summary>
    [Fact]
    public void AQuerySeesValuesAndKeysOnlyThroughVariables()
    {
        Statement[] scans = Scans(Source("float", keys: 1));
        Assert.Contains(scans, scan => scan.Parameters.Count > 200);
        Assert.All(scans, scan =>
        {
            string query = TransactSql.TextOf(TransactSql.Parse(scan.Sql)[^1]);
            Assert.DoesNotMatch(@"secret|E\+3|RECOMPILE", scan.Sql);
            Assert.All(TransactSql.Find<VariableReference>(query), variable =>
                Assert.DoesNotContain(variable.Name[1..], scan.Parameters.Keys)
            );
        });
    }

    [Fact]
    public void TheSampleGoesIntoATableThatOutlastsItsStatement()
    {
        TableSource source = Source("float", keys: 2);
        Assert.IsType<CreateTableStatement>(Assert.Single(TransactSql.Parse(Dialect.DeclareTemporary(source))));
        Assert.IsType<InsertStatement>(TransactSql.Parse(Scans(source)[0].Sql)[^1]);
    }

    [Theory]
    [InlineData("float", 8, "nvarchar(48), CASE WHEN [k] = 0 THEN 0 ELSE [k] END, 3)")]
    [InlineData("real", 4, "nvarchar(48), CASE WHEN [k] = 0 THEN 0 ELSE [k] END, 3)")]
    [InlineData("money", 8, "nvarchar(48), [k], 2)")]
    [InlineData("datetime2", 8, "nvarchar(48), [k], 126)")]
    [InlineData("varchar", 20, "nvarchar(20), [k], 126)")]
    [InlineData("varbinary", 16, "nvarchar(34), [k], 1)")]
    [InlineData("nvarchar", int.MaxValue, "nvarchar(3998), [k], 126)")]
    public void AKeyIsSpeltInFullAndNoWiderThanItsColumn(string type, int size, string conversion) =>
        Assert.Contains($"CONVERT({conversion}", Dialect.Key(new TableColumn("[k]", type, size)));

    [Theory]
    [InlineData("char", "ab")]
    [InlineData("nchar", "ab")]
    [InlineData("varchar", "ab   ")]
    public void OnlyAColumnOfFixedWidthLosesItsPaddingInKeysConditionsAndLists(string type, string listed)
    {
        TableColumn column = new("[k]", type, 5);
        string[] spellings = [Dialect.Key(column), Dialect.Text(column)];
        Assert.All(spellings, sql =>
            Assert.Equal(type != "varchar", sql.Contains("RTRIM(CONVERT(nvarchar(5), [k]", StringComparison.Ordinal))
        );

        QuantileQuery query = new("t", "x", "0.5", 1)
        {
            By = ["k"],
            Groups =
            [
                ["ab   "],
            ],
        };
        TableSource table = Source("float", keys: 0) with { Keys = TableSource.KeysOf(Dialect, [column]) };
        TableSource chosen = FilterSql.Place(table, GroupList.Of(query)!);
        JsonNode list = JsonNode.Parse((string)Assert.Single(chosen.Given).Value)!;
        Assert.Equal($"<{listed}>", (string?)list[0]![0]);
        Assert.All(Scans(chosen), scan => Assert.NotEmpty(TransactSql.Parse(scan.Sql)));
    }

    [Theory]
    [InlineData("[t]", null, IsolationLevel.Snapshot, "[t]")]
    [InlineData("[locking].[dbo].[t]", null, IsolationLevel.Serializable, "[locking].[dbo].[t]")]
    [InlineData("[view]", "[locking].[dbo].[t]", IsolationLevel.Serializable, "[view]")]
    [InlineData("[memory].[dbo].[t]", null, IsolationLevel.Serializable, "[memory].[dbo].[t] WITH (SNAPSHOT)")]
    [InlineData("[linked].[db].[dbo].[t]", null, IsolationLevel.Serializable, "[linked].[db].[dbo].[t]")]
    public async Task TheIsolationSuitsWhereTheRowsAre(string table, string? behind, IsolationLevel level, string from)
    {
        using FakeServer server = new() { Intercept = sql => [Catalog(sql, behind)] };
        SqlServerDialect dialect = new();
        Session session = new(server.Connection, dialect, TestContext.Current.CancellationToken);
        Assert.Equal(level, await dialect.SnapshotAsync(session, table));
        Assert.Equal([from], await dialect.PrepareAsync(session, table));
    }

    [Fact]
    public void EveryStatementOfTheLedgerParses() =>
        Assert.All(typeof(LedgerSql).GetProperties(), statement =>
            Assert.NotEmpty(TransactSql.Parse((string)statement.GetValue(new LedgerSql(Dialect))!))
        );

    /// <summary>All databases but "locking" allow snapshots, and the tables of "memory" are memory-optimized.</summary>
    private static DataTable Catalog(string sql, string? behind)
    {
        bool Has(string part) => sql.Contains(part, StringComparison.Ordinal);
        if (Has("dm_exec_describe_first_result_set"))
        {
            return behind is null ? new DataTable { Columns = { "name" } } : FakeServer.Row(behind)[0];
        }

        DataTable storage = FakeServer.Row(!Has("[locking].sys"), Has("[memory].sys"))[0];
        storage.Columns[0].ColumnName = "AllowsSnapshot";
        storage.Columns[1].ColumnName = "IsMemoryOptimized";
        return storage;
    }

    private static TableSource Source(string type, int keys)
    {
        TableColumn text = new(Dialect.Quote("odd] name'"), "nvarchar");
        (ValueKind kind, string value) = Dialect.Value(text with { Type = type })!.Value;
        KeySource[] by = TableSource.KeysOf(Dialect, Enumerable.Repeat(text, keys));
        return new TableSource(Dialect, [Dialect.Quote("a.b")], by, value, kind, text);
    }

    /// <summary>The sample of people first, and then each kind of scan.</summary>
    private static Statement[] Scans(TableSource table)
    {
        AskedRange[] ranges =
        [
            .. Enumerable.Range(-300, 600).Select(i => new AskedRange(new ValueSpan(i * 1e30, (i + 0.5) * 1e30, 9), 3)),
        ];
        AskedGroup group = new(new GroupKey(Array.ConvertAll(table.Keys, _ => "<secret>")), new SpanColumn([]), ranges);
        List<Statement> scans = [PersonLimitSql.Sample(table, new PersonLimits(1, 2, KeysArePublic: true))];
        foreach (TableSource source in (TableSource[])[table, PersonLimitSql.Sampled(table)])
        {
            scans.Add(Dialect.FirstScan(source, FirstBuckets.Logarithmic(source.Keys.Length > 0)));
            scans.AddRange(
                Enum.GetValues<Buckets>().Select(by => Dialect.RangeScan(source, new ScanRound(by, [group])))
            );
        }

        return [.. scans];
    }
}
