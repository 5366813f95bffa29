using Dapper;
using DpSqlQuantiles.Remote;
using Npgsql;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>A sketched table with totals on PostgreSQL, against the exact quartiles of its cells.</summary>
internal static class RemoteTables
{
    private const int Rows = 20_000_000;

    /// <summary>Each shape has 1,000 cells. Its row number is i.</summary>
    private static readonly (string Name, string A, string B, string Value, string? Weight)[] Shapes =
    [
        ("pay", "i % 40", "i / 40 % 25", "round(exp(10 + random() + random() + i % 40 / 40.0))", null),
        ("text", "'area ' || i % 40", "'grade ' || i / 40 % 25", "exp(10 + random() + random() + i % 40 / 40.0)", null),
        ("narrow", "i % 40", "i / 40 % 25", "1000 * (i % 1000) + 10 * random()", null),
        ("weighted", "i % 40", "i / 40 % 25", "exp(10 + random() + random() + i % 40 / 40.0)", "1 + 99 * random()"),
    ];

    public static void Run(string connectionString, string[] only)
    {
        NpgsqlConnectionStringBuilder patient = new(connectionString) { CommandTimeout = 0 };
        using NpgsqlConnection db = new(patient.ConnectionString);
        db.Open();
        Markdown.Header("20M rows in 1,000 cells", "scans", "without sketches", "time ÷ percentile_disc");
        foreach ((string name, string a, string b, string value, string? weight) in Shapes)
        {
            if (only.Length > 0 && !only.Contains(name))
            {
                continue;
            }

            string columns = $"{a} AS a, {b} AS b, {value} AS x{(weight is null ? "" : $", {weight} AS w")}";
            db.Execute($"CREATE UNLOGGED TABLE dp_bench AS SELECT {columns} FROM generate_series(1, {Rows}) AS i");
            try
            {
                db.Execute("VACUUM ANALYZE dp_bench");
                Measure(db, name, weighted: weight is not null);
            }
            finally
            {
                db.Execute("DROP TABLE dp_bench");
            }
        }
    }

    private static void Measure(NpgsqlConnection db, string shape, bool weighted)
    {
        const string Exact = """
            SELECT a, b, percentile_disc(ARRAY[0.25, 0.5, 0.75]) WITHIN GROUP (ORDER BY x) FROM dp_bench GROUP BY a, b
            """;
        QuantileQuery plain = new("dp_bench", "x", "quartiles", 1) { By = ["a", "b"] };
        QuantileQuery sketched = new("dp_bench", "x", "quartiles", 1)
        {
            By = ["a", "b"],
            Totals = Totals.Cube,
            Weight = weighted ? "w" : null,
        };

        // The query without sketches also fills the caches.
        int plainScans = Scans(db, plain);
        int scans = 0;
        double ours = Database.Time(() => scans = Scans(db, sketched));
        double exact = Database.Time(() => db.Execute(Exact));
        Markdown.Row(shape, $"{scans}", $"{plainScans}", $"{ours / exact:0.00} ({ours / 1000:0.0} s)");
    }

    private static int Scans(NpgsqlConnection db, QuantileQuery query)
    {
        int scans = 0;
        DatabaseSource source = new(db) { Hooks = new ScanHooks { AfterScan = _ => scans++ } };
        source.QuantilesAsync(query).GetAwaiter().GetResult();
        return scans;
    }
}
