using System.Data.Common;
using System.Globalization;
using CsCheck;
using Dapper;
using DpAggregate;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Remote;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Remote;

/// <summary>What the remote column does in every engine.</summary>
public abstract partial class RemoteBehaviour : IDisposable
{
    private static readonly ScanHooks Remotely = new() { AlwaysRemote = true };

    private DbConnection? connection;

    protected DbConnection Db => connection ??= Open();

    /// <summary>Whether the engine's doubles include NaN, infinities and denormals.</summary>
    protected virtual bool HasOddDoubles => true;

    /// <summary>Whether <see cref="Run"/> may copy a local table to memory, and so take the other path.</summary>
    private protected bool ReadsOnce { get; set; }

    /// <summary>A collation that ignores case.</summary>
    protected abstract string LooseCollation { get; }

    public void Dispose()
    {
        connection?.Dispose();
        Release();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void TheSameBitsGiveExactlyWhatTheAggregateGives()
    {
        Gen<string> options = Property.Pick(
            "",
            "delta=0",
            "lower=-2, upper=3.5",
            "mechanism=slice, lower=0",
            "mechanism=slice_paper, upper=1e-3, step=1e-5",
            "mechanism=histogram, lower=-500, upper=500, bins=30"
        );
        using DuckDBConnection reference = Duck.Seeded();
        Gen.Select(
                Property.Column(60_000),
                Property.Pick(1, 1, 3, 150),
                Property.Pick("0.5", "0,0.1,0.9,1", "percentiles"),
                options
            )
            .Holds(40, input =>
            {
                (double[] values, int groups, string quantiles, string settings) = input;
                (string?, double?)[] rows =
                [
                    .. values.Select(
                        (value, row) =>
                            (
                                row % groups == 2 ? null : $"g{row % groups:000}",
                                Storable(
                                    row % 97 == 1 ? double.NaN
                                    : row % 97 == 2 ? null
                                    : value
                                )
                            )
                    ),
                ];
                Load(rows);
                reference.Load(rows);
                Assert.Equal(
                    reference.Query<double[]>(
                        $"SELECT dp_quantiles(x, '{quantiles}', 1.0, '{settings}') AS q FROM t "
                            + $"{(groups > 1 ? "GROUP BY g" : "")} HAVING q IS NOT NULL "
                            + $"{(groups > 1 ? "ORDER BY g" : "")}"
                    ),
                    Run(new QuantileQuery("t", "x", quantiles, 1) { By = groups > 1 ? ["g"] : [], Options = settings })
                        .Groups.Select(group => group.Estimates.ToArray())
                );
            });
    }

    [Theory]
    [InlineData("smooth", 0)]
    [InlineData("one day", 0)]
    [InlineData("zeros", 0)]
    [InlineData("skewed", 20)]
    public void FewScansReturnFewRows(string shape, int groups)
    {
        Load(
            Synthetic
                .Column(shape, 600_000)
                .Select((value, row) => ((string?)$"{row % Math.Max(1, groups)}", (double?)value))
        );
        List<long> returned = [];
        Run(
            new QuantileQuery("t", "x", groups > 0 ? "0.5" : "deciles", 1) { By = groups > 0 ? ["g"] : [] },
            new ScanHooks { AfterScan = returned.Add, TestBits = () => new SeededBits(1) }
        );
        Assert.InRange(returned.Count, 1, 4);
        Assert.InRange(returned.Sum(), 1, 18_000);
    }

    [Fact]
    public void AnEmptyTableIsAnsweredOnlyWithDeltaZero()
    {
        Load([]);
        Assert.Empty(Run(new QuantileQuery("t", "x", "0.5", 1)).Groups);
        Assert.Single(Run(new QuantileQuery("t", "x", "0.5", 1) { Options = "delta=0" }).Groups);
    }

    [Fact]
    public void KeysCompareExactlyAndComeSortedAndWithheldOnesLeaveNoTrace()
    {
        string?[] keys = ["9", "10", "", "'; DROP TABLE t; -- \\ @rows $rows", "A", "a", "a ", "é😀", null];
        Load([
            ("B", 1),
            .. keys.Index()
                .Reverse()
                .SelectMany(key =>
                    Enumerable.Range(0, 3000).Select(row => (key.Item, (double?)(key.Index + (row * 1e-5))))
                ),
        ]);
        Db.Execute($"CREATE VIEW loose AS SELECT g COLLATE {LooseCollation} AS g, x FROM t");
        foreach (string table in (string[])["t", "loose"])
        {
            Assert.Equal(
                keys.Select((key, i) => (key, (double)i)),
                Run(new QuantileQuery(table, "X", "0.5", 1) { By = ["G"], Options = "step=1" })
                    .Groups.Select(group => (group.Keys.Single(), group.Estimates[0]))
            );
        }
    }

    [Fact]
    public void TypesAndOddNamesAreRead()
    {
        Load(Enumerable.Range(0, 6000).Select(row => ((string?)"a", (double?)row)));
        string timestamp = HasOddDoubles ? "timestamp" : "datetime2";
        Db.Execute(
            $"""
            CREATE VIEW "odd ""name"".x" AS
            SELECT CAST(x AS int) AS "who]le'", CAST(x AS int) % 2 AS parity, CAST(2.5 AS decimal(9, 2)) AS price,
                CAST('2020-02-29' AS date) AS born, CAST('2020-02-29 12:00:00.5' AS {timestamp}) AS seen
            FROM t
            """
        );
        QuantileResult Median(string column) =>
            Run(new QuantileQuery("\"odd \"\"name\"\".x\"", column, "0.5", 1) { By = ["parity", "born"] });
        Assert.Equal(
            [
                ["0", "2020-02-29"],
                ["1", "2020-02-29"],
            ],
            Median("price").Groups.Select(group => group.Keys)
        );
        Assert.All(Median("who]le'").Groups, group =>
            Assert.True(double.IsInteger(group.Estimates[0]) && Math.Abs(group.Estimates[0] - 3000) < 300)
        );
        Assert.Equal(
            [(EstimateType.Number, 2.5), (EstimateType.Date, 18_321), (EstimateType.Timestamp, 1_582_977_600.5)],
            ((string[])["price", "born", "seen"])
                .Select(Median)
                .Select(result => (result.Type, result.Groups[0].Estimates[0]))
        );
    }

    [Fact]
    public void BadArgumentsAreRefusedBeforeAnyScan()
    {
        Load([]);
        string Refusal(QuantileQuery query) =>
            Assert
                .Throws<DpArgumentException>(() =>
                    Run(query, new ScanHooks { BeforeScan = _ => Assert.Fail("It scanned.") })
                )
                .Message;
        Assert.Contains("Its columns are 'g', 'x'", Refusal(new QuantileQuery("t", "y", "0.5", 1)));
        Assert.Contains("Quantiles need numbers", Refusal(new QuantileQuery("t", "g", "0.5", 1)));
        Assert.Contains("epsilon must be", Refusal(new QuantileQuery("missing", "x", "0.5", 0)));
        Assert.Contains("--user", Refusal(new QuantileQuery("t", "x", "0.5", 1) { Options = "max_rows=2" }));
        Assert.Contains(
            "needs both people and groups",
            Refusal(new QuantileQuery("t", "x", "0.5", 1) { MaxGroups = 2 })
        );
    }

    [Fact]
    public void APersonCountsInAtMostSoManyGroupsAndRowsChosenUniformly()
    {
        // Each of 4,000 people has the values 0, 0, 0 and 1 in each of four groups, besides NULLs. Some rows have no
        // id.
        Load(
            from person in Enumerable.Range(0, 4001)
            from place in Enumerable.Range(0, 4)
            from value in (double?[])[0, 0, 0, 1, null]
            select (person == 0 ? null : $"p{person}", (10 * place) + value)
        );
        Db.Execute(
            "CREATE VIEW visits AS SELECT g AS person, CAST(FLOOR(x / 10) AS int) AS place, x - 10 * FLOOR(x "
                + "/ 10) AS x FROM t"
        );
        (long Rows, long Ones)[] kept = [];
        int scans = 0;
        QuantileQuery query = new("visits", "x", "0.5", 4)
        {
            By = ["place"],
            User = "person",
            MaxGroups = 2,
            Options = "max_rows=3",
        };
        Session session = new(Db, Dialect.For(Db), TestContext.Current.CancellationToken);
        void Look(Statement scan) =>
            kept =
                ++scans != 2
                    ? kept
                    : Wait(() =>
                        session.QueryAsync<(long, long)>(
                            $"SELECT COUNT(*), CAST(SUM(v) AS bigint) FROM {session.Dialect.TemporaryTable} GROUP BY k0"
                        )
                    );

        Assert.Equal(4, Wait(() => RunAsync(query, Remotely with { BeforeScan = Look })).Groups.Count);
        Assert.Equal(4000 * 2 * 3, kept.Sum(group => group.Rows));

        // Seven standard deviations: 3·√1000 for a group's rows, and about 31 for its ones.
        Assert.All(kept, group =>
            Assert.True(Math.Abs(group.Rows - 6000) < 670 && Math.Abs(group.Ones - 1500) < 220, $"{group}")
        );
        Assert.Equal(
            (2, 5e-11),
            (
                query.Parts[0].PerGroup(default).Epsilon,
                Math.BitIncrement(query.Parts[0].PerGroup(default).Options.Delta)
            )
        );
    }

    [Fact]
    public void WithDeltaZeroAGroupShowsEvenIfNoneOfItsRowsIsKept()
    {
        Load([("ann", 1), ("ann", 2), ("ann", 3), (null, 4)]);
        Assert.Equal(
            4,
            Run(
                new QuantileQuery("t", "x", "0.5", 1)
                {
                    By = ["x"],
                    User = "g",
                    Options = "delta=0",
                }
            ).Groups.Count
        );
    }

    [Theory]
    [InlineData("real")]
    [InlineData("double precision")]
    public void ZeroAndNegativeZeroAreOneGroup(string type)
    {
        string[] keys = ["0", "-0", "0.5"];
        Load(Enumerable.Range(0, 1500).Select(row => ((string?)keys[row % 3], (double?)7)));
        Db.Execute($"CREATE VIEW zeros AS SELECT CAST(g AS {type}) AS k, x FROM t");
        QuantileResult result = Run(new QuantileQuery("zeros", "x", "0.5", 1) { By = ["k"] });
        double[] found = [.. result.Groups.Select(group => double.Parse(group.Keys[0]!, CultureInfo.InvariantCulture))];
        Assert.Equal([0, 0.5], found.Order());
        Assert.DoesNotContain(found, double.IsNegative);
    }

    [Fact]
    public void CancellingGivesNoResultAndLeavesTheConnectionUsable()
    {
        Load(Synthetic.Column("smooth", 5000).Select(value => ((string?)"a", (double?)value)));
        using CancellationTokenSource cancel = new();
        QuantileQuery query = new("t", "x", "0.5", 1);
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Wait(() => RunAsync(query, Remotely with { AfterScan = _ => cancel.Cancel() }, cancel.Token))
        );
        Assert.Single(Wait(() => Db.DpQuantilesAsync(query)).Groups);
    }

    protected static T Wait<T>(Func<Task<T>> work) => Task.Run(work).GetAwaiter().GetResult();

    /// <summary>Another connection writes after every scan, and the result is that of the rows at the start.</summary>
    protected void AssertWritesAreNotSeen(DbConnection writer)
    {
        Load(Synthetic.Column("smooth", 100_000).Select(value => ((string?)"a", (double?)value)));
        QuantileQuery query = new("t", "x", "quartiles", 1);
        IReadOnlyList<double> before = Run(query).Groups[0].Estimates;
        ScanHooks writing = new()
        {
            AfterScan = _ => writer.Execute("UPDATE t SET x = x + 1; INSERT INTO t VALUES ('a', 50)"),
            TestBits = () => new SeededBits(1),
        };
        Assert.Equal(before, Run(query, writing).Groups[0].Estimates);
        Assert.NotEqual(before, Run(query).Groups[0].Estimates);
    }

    protected abstract DbConnection Open();

    /// <summary>Makes the table t(g, x) anew.</summary>
    protected abstract void Load(IEnumerable<(string? Group, double? Value)> rows);

    protected virtual void Release() { }

    private protected QuantileResult Run(QuantileQuery query, ScanHooks? hooks = null) =>
        Wait(() =>
            RunAsync(
                query,
                (hooks ?? new ScanHooks { TestBits = () => new SeededBits(1) }) with
                {
                    AlwaysRemote = !ReadsOnce,
                }
            )
        );

    private Task<QuantileResult> RunAsync(QuantileQuery query, ScanHooks hooks, CancellationToken? token = null) =>
        new DatabaseSource(Db) { Hooks = hooks }.QuantilesAsync(query, token ?? CancellationToken.None);

    private double? Storable(double? value) =>
        HasOddDoubles || value is not double number || double.IsNormal(number) || number == 0 ? value : null;
}
