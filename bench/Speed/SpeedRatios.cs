using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>The aggregate beside DuckDB's own, in one process.</summary>
internal sealed class SpeedRatios(string? extension) : IDisposable
{
    private const int Rows = 20_000_000;
    private const string Quartiles = "dp_quantiles(x, 'quartiles', 1.0)";
    private const string Percentiles = "dp_quantiles(x, 'percentiles', 1.0)";
    private const string Exact = "quantile_disc(x, [0.25, 0.5, 0.75])";

    private static readonly (string Name, string Value)[] ValueShapes =
    [
        ("sorted", "i / 2e7"),
        ("reversed", "1 - i / 2e7"),
        ("constant", "42"),
        ("100 distinct values", "floor(100 * random())"),
        ("90% zeros", "CASE WHEN random() < 0.9 THEN 0 ELSE random() END"),
    ];

    private readonly DuckDBConnection db = OpenWithTable(extension);

    public Dictionary<string, Action> Parts =>
        new()
        {
            ["column"] = Column,
            ["shapes"] = Shapes,
            ["groups"] = Groups,
            ["growth"] = Growth,
            ["hosted"] = AgainstHosted,
        };

    public void Dispose() => db.Dispose();

    private static DuckDBConnection OpenWithTable(string? extension)
    {
        DuckDBConnection db = Database.Open(extension);
        db.Execute(
            $"""
            CREATE TABLE t AS
            SELECT random() AS x, floor(random() * 1000)::INT AS few, floor(random() * 100000)::INT AS many
            FROM range({Rows})
            """
        );
        return db;
    }

    private static Action Query(DuckDBConnection db, string aggregate, string from = "t") =>
        () => db.ExecuteScalar<long>($"SELECT count(result) FROM (SELECT {aggregate} AS result FROM {from})");

    private void Column()
    {
        Database.Compare(
            "20M doubles, quartiles",
            rounds: 5,
            Query(db, Quartiles),
            ("`approx_quantile`", Query(db, "approx_quantile(x, [0.25, 0.5, 0.75])"), "1.0"),
            ("`quantile_disc`", Query(db, Exact), "1.0"),
            ("`sum`", Query(db, "sum(x)"), "8")
        );
        Database.Compare(
            "20M doubles, 99 percentiles",
            rounds: 3,
            Query(db, Percentiles),
            ("`approx_quantile`", Query(db, $"approx_quantile(x, {Database.Percentiles})"), "1.0"),
            ("`quantile_disc`", Query(db, $"quantile_disc(x, {Database.Percentiles})"), "1.0")
        );
    }

    private void Shapes()
    {
        foreach ((string name, string value) in ValueShapes)
        {
            db.Execute($"CREATE TABLE other AS SELECT ({value})::DOUBLE AS x FROM range({Rows}) AS r(i)");
            foreach ((string list, string call) in new[] { ("quartiles", Quartiles), ("99 percentiles", Percentiles) })
            {
                Action random = Query(db, call);
                Action shaped = Query(db, call, "other");
                Database.Compare($"{name}, {list}", rounds: 9, shaped, ("random doubles", random, "1.5"));
            }

            db.Execute("DROP TABLE other");
        }
    }

    private void Groups()
    {
        foreach ((string name, string key, int rounds) in new[] { ("1,000", "few", 5), ("100,000", "many", 9) })
        {
            string from = $"t GROUP BY {key}";
            Action exact = Query(db, Exact, from);
            Database.Compare($"{name} groups", rounds, Query(db, Quartiles, from), ("`quantile_disc`", exact, "1.0"));
        }
    }

    private void Growth()
    {
        db.Execute($"CREATE TABLE other AS SELECT random() AS x FROM range({10 * Rows})");
        Action small = Query(db, Quartiles);
        Database.Compare("200M doubles", rounds: 5, Query(db, Quartiles, "other"), ("20M doubles", small, "12"));
        db.Execute("DROP TABLE other");
    }

    private void AgainstHosted()
    {
        if (extension is null)
        {
            return;
        }

        using DuckDBConnection hosted = OpenWithTable(extension: null);
        (string Name, string Call, string From)[] works =
        [
            ("quartiles", Quartiles, "t"),
            ("99 percentiles", Percentiles, "t"),
            ("1,000 groups", Quartiles, "t GROUP BY few"),
            ("100,000 groups", Quartiles, "t GROUP BY many"),
        ];
        foreach ((string name, string call, string from) in works)
        {
            Action other = Query(hosted, call, from);
            Database.Compare($"extension, {name}", rounds: 9, Query(db, call, from), ("hosted", other, "1.3"));
        }
    }
}
