using System.Data.Common;
using System.IO.Compression;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using ClosedXML.Excel;
using Dapper;
using DpAggregate;
using DuckDB.NET.Data;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles.Tests;

/// <summary>
/// The calls that the README and docs of version 0.1.0 (commit 6b63fc5) show. Programs make them, so add to this file
/// and never change a call in it. It reads no doc and no example, and asserts only names, shapes and loose values.
/// </summary>
public sealed partial class ReleasedInterfaceTests : IDisposable
{
    /// <summary>3,000 people with two rows each. In each region, incomes lie evenly from 0 to 60,000.</summary>
    private const string People = """
        CREATE TABLE people AS
        SELECT range // 2 AS person, ['north', 'south', 'west'][1 + range // 2 % 3] AS region,
            range * 10 AS income, DATE '2010-01-01' + range::INT AS joined
        FROM range(6000)
        """;

    private const double Tolerance = 6000;
    private const string Median = "--column income --quantiles 0.5 --epsilon 1";

    private static readonly double[] Quartiles = [15_000, 30_000, 45_000];
    private static readonly string[] Regions = ["north", "south", "west"];
    private static readonly string[] PlanFields =
        "mechanism typical_rank_error rank_error_95 min_rows min_rows_for_slice".Split(' ');

    private readonly Scratch scratch = new();
    private readonly DuckDBConnection db = new("Data Source=:memory:");

    public ReleasedInterfaceTests()
    {
        db.Open();
        db.RegisterDpQuantiles();
        db.Execute(People);
    }

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose()
    {
        db.Dispose();
        scratch.Dispose();
    }

    [Theory]
    [InlineData("dp_quantiles(income, '0.25,0.5,0.75', 1.0)", 0.25, 0.5, 0.75)]
    [InlineData("dp_quantiles(income, '25%, 50%', 1.0)", 0.25, 0.5)]
    [InlineData("dp_quantiles(income, '[0.1, 0.9]', 1.0)", 0.1, 0.9)]
    [InlineData("dp_quantiles(income, [0.9, 0.1, 0.9], 1.0)", 0.9, 0.1, 0.9)]
    [InlineData("dp_quantiles(income, 'median', 1.0)", 0.5)]
    [InlineData("dp_quantiles(income, 'quartiles', 1.0, 'lower=0')", 0.25, 0.5, 0.75)]
    [InlineData("dp_quantiles(income, 'quintiles', 1.0)", 0.2, 0.4, 0.6, 0.8)]
    [InlineData("[dp_quantile(income, 0.9, 1.0)]", 0.9)]
    [InlineData("[dp_quantile(income, 0.9, 1.0, 'lower=0, step=100')]", 0.9)]
    [InlineData("[dp_median(income, 1.0)]", 0.5)]
    [InlineData("[dp_median(income::DECIMAL(9, 2), 1000000)]", 0.5)]
    [InlineData("[dp_median(DISTINCT income, 1.0)]", 0.5)]
    [InlineData("[dp_median(income, 1.0 ORDER BY person)]", 0.5)]
    [InlineData("[dp_median(income, 1.0) FILTER (income < 30000)]", 0.25)]
    [InlineData("[dp_median(income, 1.0) OVER ()]", 0.5)]
    [InlineData("dp_quantiles_per_user(income, person, 'quartiles', 1.0)", 0.25, 0.5, 0.75)]
    [InlineData("dp_quantiles_per_user(income, person::VARCHAR, 'quartiles', 1.0, 'max_rows=2')", 0.25, 0.5, 0.75)]
    public void EachFunctionGivesItsQuantilesInTheOrderAsked(string call, params double[] quantiles) =>
        AssertNear(quantiles.Select(q => q * 60_000), db.QuerySingle<double[]>($"SELECT {call} FROM people LIMIT 1"));

    [Theory]
    [InlineData("lower=0, upper=1e6")]
    [InlineData("LOWER=0, Step=100")]
    [InlineData("delta=0, lower=0, upper=200000")]
    [InlineData("delta=1e-10, neighbors=add_remove, mechanism=auto")]
    [InlineData("neighbors=substitute")]
    [InlineData("mechanism=slice")]
    [InlineData("mechanism=slice_paper")]
    [InlineData("mechanism=recursive")]
    [InlineData("mechanism=recursive_zcdp")]
    [InlineData("mechanism=histogram, bins=100, lower=0, upper=60000")]
    public void EachOptionIsTaken(string options) =>
        AssertNear(
            Quartiles,
            db.QuerySingle<double[]>($"SELECT dp_quantiles(income, 'quartiles', 2.0, '{options}') FROM people")
        );

    [Theory]
    [InlineData("len(dp_quantiles(income, 'deciles', 1.0)) = 9")]
    [InlineData("len(dp_quantiles(income, 'percentiles', 1.0)) = 99")]
    [InlineData("typeof(dp_quantiles(income, '0.5', 1.0)) = 'DOUBLE[]'")]
    [InlineData("dp_median(income, 1.0) % 1 = 0")]
    [InlineData("dp_median(income, 1.0, 'step=700') % 700 = 0")]
    [InlineData("dp_median(income, 1.0, 'lower=50000, upper=55000') BETWEEN 50000 AND 55000")]
    [InlineData("dp_median(income, 1.0) FILTER (person = 1) IS NULL")]
    [InlineData("dp_median(income, 1.0, 'delta=0') FILTER (person = 1) IS NOT NULL")]
    [InlineData("year(dp_median(joined, 1.0, 'lower=2010-01-01, upper=2030-01-01')) BETWEEN 2016 AND 2020")]
    [InlineData("typeof(dp_median(joined, 1.0)) = 'DATE'")]
    [InlineData("typeof(dp_median(joined::TIMESTAMP, 1.0)) = 'TIMESTAMP'")]
    [InlineData("typeof(dp_median('2020-01-01 00:00+00'::TIMESTAMPTZ, 1.0)) = 'TIMESTAMP WITH TIME ZONE'")]
    public void ResultsKeepTheirTypesAndRules(string condition) =>
        Assert.True(db.QuerySingle<bool>($"SELECT {condition} FROM people"));

    [Theory]
    [InlineData("")]
    [InlineData(", 'lower=0'")]
    public void TheReportAndThePlanKeepTheirFieldsInOrder(string options)
    {
        IDictionary<string, object> report = db.QuerySingle(
            $"SELECT unnest(dp_quantiles_report(income, [0.1, 0.5, 0.9], 1.0{options})) FROM people"
        );
        AssertStartsWith(
            "quantiles estimates noisy_count mechanism epsilon delta typical_rank_error rank_error_95".Split(' '),
            report.Keys
        );
        Assert.Equal([0.1, 0.5, 0.9], (IEnumerable<double>)report["quantiles"]);
        Assert.Equal((1.0, 1e-10), (report["epsilon"], report["delta"]));
        Assert.InRange(Assert.IsType<long>(report["noisy_count"]), 3000, 9000);

        IDictionary<string, object> plan = db.QuerySingle(
            $"SELECT unnest(dp_quantiles_plan(10000, 'deciles', 1.0{options}))"
        );
        AssertStartsWith(PlanFields, plan.Keys);
        Assert.InRange(Assert.IsType<long>(plan["min_rows"]), 1, 1000);
    }

    [Fact]
    public void TheLibraryNeedsNoDatabase()
    {
        IEnumerable<double> incomes = db.Query<double>("SELECT income::DOUBLE FROM people");
        QuantileReport report = PrivateQuantiles.Estimate(
            values: incomes,
            quantiles: "quartiles",
            epsilon: 1,
            options: "lower=0"
        )!;
        AssertNear(Quartiles, report.Estimates);
        Assert.Equal([0.25, 0.5, 0.75], report.Quantiles);
        Assert.Equal((1, 1e-10), (report.Epsilon, report.Delta));
        Assert.InRange(report.NoisyCount, 3000, 9000);
        Assert.InRange(report.TypicalRankError, 0.1, report.RankError95);
        Assert.NotEmpty(report.Mechanism);
        Assert.Null(PrivateQuantiles.Estimate([1], "0.5", 1));

        QuantilePlan plan = PrivateQuantiles.Plan(
            rows: 10_000,
            quantiles: "deciles",
            epsilon: 1,
            options: "max_rows=2"
        );
        Assert.InRange(plan.TypicalRankError, 0.1, plan.RankError95);
        Assert.InRange(plan.MinRows, 1, plan.MinRowsForSlice);
        Assert.NotEmpty(plan.Mechanism);
        Assert.Throws<DpArgumentException>(() => PrivateQuantiles.Plan(1, "0.5", 0));
        Assert.Single(db.ExecuteScalar<List<DateOnly>>("SELECT dp_quantiles(joined, '0.5', 1.0) FROM people")!);
        Assert.InRange(DuckDbRegistration.BufferLimitBytes, 1, long.MaxValue);
    }

    [Fact]
    public async Task TheRemotePathAndTheLedgerKeepTheirClasses()
    {
        QuantileQuery dates = new(table: "main.people", column: "joined", quantiles: "percentiles", epsilon: 1.0);
        QuantileResult result = await db.DpQuantilesAsync(query: dates, engine: SqlEngine.DuckDb, cancellation: Token);
        Assert.Equal((EstimateType.Date, 99), (result.Type, result.Quantiles.Count));
        Assert.Empty(Assert.Single(result.Groups).Keys);

        PrivacyLedger ledger = new(connection: db);
        await ledger.SetBudgetAsync(name: "survey", epsilon: 3, delta: 1e-7, cancellation: Token);
        QuantileQuery query = new("people", "income", "0.5", epsilon: 2)
        {
            By = ["region"],
            User = "person",
            MaxGroups = 2,
            Options = "lower=0",
        };
        Release release = await ledger.ReleaseAsync(name: "r", budget: "survey", query: query, source: db, Token);
        Assert.True(release.IsNew);
        Assert.Equal(Regions, release.Result.Groups.Select(group => group.Keys[0]));
        Assert.All(release.Result.Groups, group => AssertNear([30_000], group.Estimates));
        Assert.False((await ledger.ReleaseAsync("r", "survey", query, cancellation: Token)).IsNew);
        await Assert.ThrowsAsync<LedgerException>(() => ledger.ReleaseAsync("s", "survey", query, cancellation: Token));

        PrivacyBudget budget = Assert.Single(await ledger.GetBudgetsAsync(cancellation: Token));
        Assert.Equal(("survey", 1), (budget.Name, budget.Releases));
        Assert.Equal((3, 2, 1), (budget.Epsilon, budget.EpsilonSpent, budget.EpsilonRemaining));
        Assert.Equal((1e-7, 1e-10, 9.99e-8), (budget.Delta, budget.DeltaSpent, budget.DeltaRemaining));
    }

    [Theory]
    [InlineData("dp_ledger_format", "version")]
    [InlineData("dp_budgets", "name epsilon delta changes")]
    [InlineData("dp_releases", "name budget epsilon delta arguments estimate_type released_at")]
    [InlineData("dp_release_estimates", "release_name ordinal group_keys quantile estimate")]
    public async Task TheLedgersTablesKeepTheirColumns(string table, string columns)
    {
        await new PrivacyLedger(db).SetBudgetAsync("b", 1, cancellation: Token);
        AssertStartsWith(columns.Split(' '), db.Query<string>($"SELECT column_name FROM (DESCRIBE {table})"));
    }

    /// <summary>Options of 1,000 characters must fit, and quantiles and ids of any length.</summary>
    [Theory]
    [InlineData("dp_quantiles", "float text float", "text")]
    [InlineData("dp_quantiles_with", "float text float options", "text")]
    [InlineData("dp_quantile", "float float float", "float")]
    [InlineData("dp_quantile_with", "float float float options", "float")]
    [InlineData("dp_median", "float float", "float")]
    [InlineData("dp_median_with", "float float options", "float")]
    [InlineData("dp_quantiles_report", "float text float options", "text")]
    [InlineData("dp_quantiles_per_user", "float text text float options", "text")]
    [InlineData("dp_quantiles_plan", "bigint text float options", "text")]
    public void SqlServerKeepsEachSignature(string name, string parameters, string result)
    {
        static string Pattern(string type) =>
            type switch
            {
                "text" => @"nvarchar\(max\)",
                "options" => @"nvarchar\((max|\d{4})\)",
                _ => type,
            };

        string list = string.Join(@",\s+", parameters.Split(' ').Select(type => $@"@\w+ {Pattern(type)}"));
        Assert.Matches(
            new Regex($@"\.{name}\({list}\)\s+RETURNS {Pattern(result)}"),
            SqlServerInstaller.InstallScript(schema: "dbo", enableClr: false)
        );
    }

    /// <summary>With no connection string, each call gets as far as asking for one.</summary>
    [Fact]
    public async Task SqlServerAndPostgresKeepTheirCommands()
    {
        Assert.Contains("= 0x4D5A", Dpq("sqlserver script --schema stats --enable-clr").Succeeded().Output);
        string[] commands =
        [
            "sqlserver install --schema dbo --enable-clr",
            "sqlserver uninstall",
            "budget show --engine sqlserver",
            $"quantiles hr.people {Median} --engine postgres",
            $"release r people --budget b {Median} --engine sqlserver",
        ];
        Assert.All(commands, command => Dpq($"{command} --connection", "").Failed(2, "DPQ_CONNECTION"));

        using SqlConnection server = new();
        await Assert.ThrowsAsync<InvalidOperationException>(() =>
            server.InstallDpQuantilesAsync(schema: "dbo", enableClr: false, cancellation: Token)
        );
        await Assert.ThrowsAsync<InvalidOperationException>(() =>
            server.UninstallDpQuantilesAsync(cancellation: Token)
        );
    }

    [Fact]
    public void DpqQueryTakesSqlInEachWayAndDpqPlanAnswers()
    {
        string sql = $"SELECT dp_quantiles(income, '0.25,0.5,0.75', 1.0) AS q FROM '{Export("people.csv")}'";
        Outcome[] outcomes =
        [
            Dpq("query --format json", sql),
            Dpq("query --format json --file", scratch.Write("query.sql", sql)),
            Programs.DpqWithInput(sql, "query", "-", "--format", "json"),
            Dpq("query --format json --read-only --db", Database(), sql),
        ];
        Assert.All(outcomes, each =>
            AssertNear(Quartiles, each.Rows.Single().GetProperty("q").Deserialize<double[]>()!)
        );
        Assert.Equal("n\n1\n", Dpq("query --format csv", "SELECT 1 AS n").Succeeded().Output);
        Assert.Contains("42", Dpq("query --format table", "SELECT 42").Succeeded().Output);
        Assert.Equal((1, 2), (Dpq("query", "SELECT missing").Code, Dpq("plan --no-such-flag").Code));

        Outcome plan = Dpq("plan --rows 10000 --quantiles deciles --epsilon 1 --options lower=0 --format json");
        AssertStartsWith(PlanFields, Names(plan.Rows.Single()));
    }

    [Fact]
    public void DpqQuantilesGroupsProtectsPeopleAndPlots()
    {
        JsonElement[] rows = Dpq(
            "quantiles --column income --quantiles quartiles --epsilon 4 --by region --user person --max-groups 2",
            Export("people.csv"),
            "--options",
            "lower=0, step=100",
            "--plot",
            scratch.PathOf("income.svg"),
            "--format",
            "json"
        ).Rows;
        AssertStartsWith(["region", "quantile", "estimate"], Names(rows[0]));
        Assert.Equal(Regions, rows.Chunk(3).Select(group => group[0].GetProperty("region").GetString()));
        Assert.All(rows.Chunk(3), group => AssertNear(Quartiles, Estimates(group)));
        Assert.Contains("<svg", File.ReadAllText(scratch.PathOf("income.svg")));
    }

    [Fact]
    public void DpqQuantilesReadsEachKindOfSource()
    {
        using (XLWorkbook workbook = new())
        {
            IXLWorksheet sheet = workbook.AddWorksheet("pay");
            sheet.Cell(1, 1).Value = "income";
            sheet.Cell(2, 1).InsertData(Enumerable.Range(0, 2000).Select(row => row * 30));
            workbook.SaveAs(scratch.PathOf("people.xlsx"));
        }

        using (GZipStream zipped = new(File.Create(scratch.PathOf("people.csv.gz")), CompressionLevel.Fastest))
        {
            zipped.Write(File.ReadAllBytes(Export("people.csv")));
        }

        string database = Database();
        string[][] sources =
        [
            [Export("people.tsv", "(DELIMITER '\t')")],
            [Export("lines.json")],
            [Export("array.json", "(ARRAY true)")],
            [Export("people.parquet")],
            [scratch.PathOf("people.csv.gz")],
            [scratch.PathOf("*.csv")],
            [scratch.PathOf("people.xlsx"), "--sheet", "pay"],
            ["people", "--db", database],
            ["main.people", "--engine", "duckdb", "--connection", database],
        ];
        Assert.All(sources, source =>
            AssertNear([30_000], Estimates(Dpq($"quantiles {Median} --format json", source).Rows))
        );
    }

    [Fact]
    public void DpqQuantilesKeepsItsFlagsForReadingFiles()
    {
        IEnumerable<string> lines = Enumerable
            .Range(0, 2000)
            .Select(row => $"{row * 30},5;{1 + (row % 28):00}/{1 + (row % 12):00}/2020");
        byte[] text = Encoding.Latin1.GetBytes($"Enquête\nincome;joined\n{string.Join('\n', lines)}\n");
        string file = scratch.Write("export.csv", text);
        const string Flags =
            "--encoding windows-1252 --skip 1 --delimiter ; --skip-unreadable --multiline --format json";

        AssertNear([30_000], Estimates(Dpq($"quantiles {Median} {Flags} --decimal comma", file).Rows));
        foreach (string type in (string[])["date", "timestamp"])
        {
            string dates = $"--column joined --quantiles 0.5 --epsilon 1 --type {type} --date-format dd/MM/yyyy";
            JsonElement row = Dpq($"quantiles {dates} {Flags}", file).Rows.Single();
            Assert.StartsWith("2020-0", row.GetProperty("estimate").GetString());
        }
    }

    [Fact]
    public void DpqReleaseChargesABudgetOnce()
    {
        string ledger = scratch.PathOf("ledger.duckdb");
        string people = Export("people.csv");
        Outcome Release(string name) =>
            Dpq(
                $"release --budget 2026 {Median} --by region --user person --format json",
                name,
                people,
                "--db",
                ledger
            );

        Dpq("budget set 2026 --epsilon 1.5 --delta 1e-7 --db", ledger).Succeeded();
        Outcome first = Release("income-q1");
        AssertNear([30_000, 30_000, 30_000], Estimates(first.Rows));
        Assert.Equal(Estimates(first.Rows), Estimates(Release("income-q1").Rows));
        Release("income-q2").Failed(1);

        JsonElement budget = Dpq("budget show 2026 --format json --db", ledger).Rows.Single();
        AssertStartsWith(
            "name epsilon epsilon_spent epsilon_remaining delta delta_spent delta_remaining releases".Split(' '),
            Names(budget)
        );
        Assert.Equal(0.5, budget.GetProperty("epsilon_remaining").GetDouble());
    }

    /// <summary>Runs dpq with some words, and then arguments that may have spaces.</summary>
    private static Outcome Dpq(string words, params string[] more) => Programs.Dpq([.. words.Split(' '), .. more]);

    private static IEnumerable<string> Names(JsonElement row) => row.EnumerateObject().Select(field => field.Name);

    private static double[] Estimates(JsonElement[] rows) =>
        Array.ConvertAll(rows, row => row.GetProperty("estimate").GetDouble());

    /// <summary>A later version may add names at the end.</summary>
    private static void AssertStartsWith(string[] released, IEnumerable<string> names) =>
        Assert.Equal(released, names.Take(released.Length));

    private static void AssertNear(IEnumerable<double> truths, IEnumerable<double> estimates) =>
        Assert.Equal(truths, estimates, (truth, estimate) => Math.Abs(truth - estimate) <= Tolerance);

    private string Export(string name, string settings = "")
    {
        db.Execute($"COPY people TO '{scratch.PathOf(name)}' {settings}");
        return scratch.PathOf(name);
    }

    private string Database()
    {
        string path = scratch.PathOf("people.duckdb");
        using DbConnection file = new DuckDBConnection($"Data Source={path}");
        file.Execute(People);
        return path;
    }
}
