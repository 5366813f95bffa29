using System.Text.Json;
using Dapper;
using DpAggregate;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles.Tests;

/// <summary>The calls that the docs of the second release (commit 5053f52) add. Never change one.</summary>
public sealed partial class ReleasedInterfaceTests
{
    [Theory]
    [InlineData("dp_quantiles_interval(income, 'quartiles', 1.0)")]
    [InlineData("dp_quantiles_interval(income, [0.25, 0.5, 0.75], 1.0, 'lower=0, confidence=0.9, population=true')")]
    public void TheIntervalFunctionKeepsItsFields(string call)
    {
        IDictionary<string, object>[] rows =
        [
            .. db.Query($"SELECT unnest({call}, recursive := true) FROM people").Cast<IDictionary<string, object>>(),
        ];
        AssertStartsWith(["quantile", "estimate", "low", "high"], rows[0].Keys);
        AssertNear(Quartiles, rows.Select(row => (double)row["estimate"]));
    }

    [Theory]
    [InlineData("len(dp_quantiles_report(income, 'deciles', 1.0).drawn_quantiles) = 9")]
    [InlineData("typeof(dp_median(to_seconds(income), 1.0, 'upper=20:00:00, step=5 minutes')) = 'INTERVAL'")]
    [InlineData("typeof(dp_median(TIME '00:00' + to_seconds(income), 1.0, 'lower=01:30')) = 'TIME'")]
    public void TheSecondReleasesResultsKeepTheirTypes(string condition) =>
        Assert.True(db.QuerySingle<bool>($"SELECT {condition} FROM people"));

    [Fact]
    public void TheLibraryGivesIntervalsAndDrawnQuantiles()
    {
        QuantileReport report = PrivateQuantiles.EstimateIntervals(
            values: db.Query<double>("SELECT income::DOUBLE FROM people"),
            quantiles: "quartiles",
            epsilon: 1,
            options: "confidence=0.9"
        )!;
        AssertNear(Quartiles, report.Intervals!.Select(interval => interval.Low!.Value));
        AssertNear(Quartiles, report.Intervals!.Select(interval => interval.High!.Value));
        Assert.Equal(3, report.DrawnQuantiles.Count);

        QuantilePlan plan = PrivateQuantiles.Plan(100_000, "quartiles", 1);
        Assert.Equal((true, 3), (plan.IsDrawnAsAsked, plan.DrawnQuantiles.Count));
    }

    [Fact]
    public async Task AQueryChoosesRowsGroupsAndColumnsAndTheLedgerListsIt()
    {
        QuantileColumn[] columns = [new(name: "income") { Options = "step=100", Missing = ["0"] }, new("person")];
        QuantileQuery query = new(table: "people", quantiles: "0.5", epsilon: 4, columns: columns)
        {
            Where = ["joined >= 2010-01-01", "region in (north, south, west)"],
            Missing = ["-1"],
            By = ["region"],
            Groups = [.. "north east".Split(' ').Select(key => new[] { key })],
            Other = "rest",
            Intervals = true,
        };
        Assert.Empty(query.Warnings);

        PrivacyLedger ledger = new(db);
        PrivacyBudget budget = await ledger.SetBudgetWithAccountingAsync(
            name: "b",
            accounting: BudgetAccounting.Zcdp,
            epsilon: 60,
            delta: 1e-6,
            cancellation: Token
        );
        Assert.Equal(BudgetAccounting.Zcdp, budget.Accounting);
        await ledger.ReleaseAsync("r", "b", query, null, Token);

        QuantileResult result = (await ledger.GetResultAsync(name: "r", cancellation: Token))!;
        Assert.Equal(["income", "person", "region"], result.Columns.Concat(result.By));
        Assert.Equal([false, true, false], result.Groups.Take(3).Select(group => group.IsEmpty));
        GroupEstimates north = result.Groups[0];
        Assert.Equal(("income", true), (north.Column, result.HasIntervals));
        Assert.InRange(north.NoisyCount!.Value, 1000, 3000);
        Assert.InRange(north.TypicalRankError!.Value, 0.1, 200);
        Assert.InRange(north.DrawnQuantiles![0], 0.4, 0.6);
        Assert.InRange(north.Estimates[0], north.Intervals![0].Low!.Value, north.Intervals[0].High!.Value);

        ReleaseEntry entry = Assert.Single(await ledger.GetReleasesAsync(cancellation: Token));
        Assert.Equal(("r", "b", 4, 1e-10), (entry.Name, entry.Budget, entry.Epsilon, entry.Delta));
        Assert.Equal("people", JsonDocument.Parse(entry.Arguments).RootElement.GetProperty("source").GetString());
        Assert.InRange(entry.ReleasedAt, DateTimeOffset.UtcNow.AddHours(-1), DateTimeOffset.UtcNow);
    }

    [Theory]
    [InlineData("dp_budgets", 4, "accounting")]
    [InlineData("dp_release_estimates", 5, "column_name low high noisy_count drawn_quantile typical_rank_error")]
    public async Task TheLedgersTablesKeepTheColumnsOfFormatTwo(string table, int earlier, string columns)
    {
        await new PrivacyLedger(db).SetBudgetAsync("b", 1, cancellation: Token);
        AssertStartsWith(
            columns.Split(' '),
            db.Query<string>($"SELECT column_name FROM (DESCRIBE {table})").Skip(earlier)
        );
    }

    [Theory]
    [InlineData("dp_quantiles_short")]
    [InlineData("dp_quantiles_interval")]
    public void SqlServerKeepsTheSecondReleasesSignatures(string name) =>
        Assert.Matches(
            $@"\.{name}\(@\w+ float, @\w+ nvarchar\((4000|max)\), @\w+ float,\s+@\w+ nvarchar\((max|\d{{4}})\)\)"
                + @"\s+RETURNS nvarchar\(max\)",
            SqlServerInstaller.InstallScript()
        );

    /// <summary>A compiled program holds an enum's numbers, and not its names.</summary>
    [Fact]
    public void EnumsKeepTheirNumbers()
    {
        AssertStartsWith(["Number", "Date", "Timestamp", "Duration", "Time"], Enum.GetNames<EstimateType>());
        AssertStartsWith(["DuckDb", "Postgres", "SqlServer"], Enum.GetNames<SqlEngine>());
        AssertStartsWith(["Basic", "Zcdp"], Enum.GetNames<BudgetAccounting>());
    }

    [Fact]
    public async Task SqlServerKeepsItsScriptsForRolesAndReplicas()
    {
        Assert.Contains(".dp_quantiles_interval(", SqlServerInstaller.InstallScript());
        Assert.Contains("N'analysts'", SqlServerInstaller.GrantScript(role: "analysts"));
        Assert.Contains("N'analysts'", Dpq("sqlserver script --grant-to analysts").Succeeded().Output);
        Assert.Equal(SqlServerInstaller.TrustScript(), Dpq("sqlserver script --trust-only").Succeeded().Output);
        string[] commands = ["sqlserver check --schema dbo --skip-functions", "sqlserver install --grant-to analysts"];
        Assert.All(commands, command => Dpq($"{command} --connection", "").Failed(2, "DPQ_CONNECTION"));

        using SqlConnection server = new();
        await Assert.ThrowsAsync<InvalidOperationException>(() =>
            server.GrantDpQuantilesAsync(role: "analysts", cancellation: Token)
        );
    }

    [Fact]
    public void DpqChoosesRowsGroupsAndColumnsAndPrintsAStoredRelease()
    {
        string ledger = scratch.PathOf("ledger.duckdb");
        Dpq("budget set survey --epsilon 60 --delta 1e-6 --accounting zcdp --db", ledger).Succeeded();
        Outcome made = Dpq(
            "release r --budget survey --column income --column person --quantiles 0.5 --epsilon 4 --intervals "
                + "--details --where person>=0 --missing 99,-1 --by region --other rest --format json",
            [
                .. (string[])[Export("people.csv"), "--db", ledger, "--options", "income: step=100"],
                .. (string[])["--groups", scratch.Write("regions.csv", "region\nwest\nnorth\n")],
            ]
        );
        Assert.Equal(
            "column region quantile estimate low high noisy_count drawn_quantile typical_rank_error".Split(' '),
            Names(made.Rows[0])
        );
        AssertNear([30_000, 30_000, 30_000], Estimates(made.Rows[..3]));
        Assert.Equal(made.Output, Dpq("releases r --details --format json --db", ledger).Succeeded().Output);
        AssertStartsWith(
            "name budget epsilon delta released_at source column by user".Split(' '),
            Names(Dpq("releases --format json --db", ledger).Rows.Single())
        );

        const string Plan = "plan --rows 300 --quantiles deciles --epsilon 1 --max-groups 2 --intervals --format json";
        AssertStartsWith(PlanFields, Names(Dpq($"{Plan} --options max_rows=3").Rows.Single()));
    }

    [Theory]
    [InlineData("12%", "--percent fraction --options step=0.01", "0.12")]
    [InlineData("-", "--dash zero --options step=1", "0")]
    [InlineData("1:30:00", "--type duration --options step=60", "1:30:00")]
    [InlineData("1:05 PM", "--type time --options step=60", "13:05:00")]
    [InlineData("43831", "--type date --date-format excel", "2020-01-01")]
    public void DpqKeepsTheSecondReleasesFlagsForFiles(string cell, string flags, string median)
    {
        string file = scratch.Write("cells.csv", string.Concat(Enumerable.Repeat($"{cell}\n", 3000)));
        Outcome outcome = Dpq(
            $"quantiles --no-header --column 1 --quantiles 0.5 --epsilon 9 {flags}",
            file,
            "--format",
            "csv"
        );
        Assert.Equal($"quantile,estimate\n0.5,{median}\n", outcome.Succeeded().Output);
    }

    [Fact]
    public void DpqQueryReadsFilesWithDpRead()
    {
        string read = $"dp_read('{Export("people.csv")}', 'joined', 'region', type := 'date', decimal_mark := 'point')";
        string sql = $"SELECT region, year(dp_median(joined, 1.0)) AS year FROM {read} GROUP BY region";
        Assert.All(Dpq("query --format json", sql).Rows, row =>
            Assert.InRange(row.GetProperty("year").GetInt32(), 2016, 2020)
        );
    }
}
