using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>Making sketches and reading them, beside DuckDB's exact quartiles of the same cells.</summary>
internal sealed class SketchSpeed(string? extension) : IDisposable
{
    private const int Rows = 20_000_000;
    private const string Sketches = "dp_sketches(x, (a, b), 1.0)";
    private const string Exact = """
        CREATE OR REPLACE TABLE exact AS SELECT a, b, quantile_disc(x, [0.25, 0.5, 0.75]) FROM t GROUP BY a, b
        """;
    private const string AllTotals = """
        CREATE OR REPLACE TABLE totals AS
        SELECT keys[1] AS a, keys[2] AS b, sketch_quantiles(sketch, 'quartiles'), sketch_count(sketch)
        FROM released GROUP BY CUBE (a, b)
        """;

    private static readonly (int Cells, string Target)[] CellCounts = [(1000, "1.0"), (100_000, "2")];

    private readonly DuckDBConnection db = Database.Open(extension);

    public Dictionary<string, Action> Parts =>
        new()
        {
            ["cells"] = Cells,
            ["keys"] = Keys,
            ["variants"] = Variants,
            ["growth"] = Growth,
            ["singles"] = Singles,
        };

    /// <summary>A query for skewed pay x, in no order, with the keys a and b. Its level depends on a.</summary>
    public static string Payroll(int rows, int cells) =>
        $"""
            SELECT round(exp(10 + random() + random() + a % 40 / 40)) AS x, a, b
            FROM (SELECT floor(random() * {cells / 25})::INT AS a, floor(random() * 25)::INT AS b FROM range({rows}))
            """;

    /// <summary>A query with the same columns, in which each row has a cell to itself.</summary>
    public static string OneRowCells(int rows) =>
        $"SELECT random() AS x, (range // 1000)::INT AS a, (range % 1000)::INT AS b FROM range({rows})";

    public static string Release(string call, string table = "t") =>
        $"CREATE OR REPLACE TABLE released AS SELECT cell.* FROM (SELECT unnest({call}) AS cell FROM {table})";

    public void Dispose() => db.Dispose();

    private void Cells()
    {
        foreach ((int cells, string target) in CellCounts)
        {
            db.Execute($"CREATE OR REPLACE TABLE t AS {Payroll(Rows, cells)}");
            double[] times = Database.Interleave(rounds: 3, Query(Release(Sketches)), Query(Exact), Query(AllTotals));
            Database.Report($"20M rows in {cells:N0} cells", times[0], "`quantile_disc`", times[1], target);
            Database.Report("reading those cells and all totals", times[2], "making them", times[0], "1.0");
        }
    }

    private void Keys()
    {
        foreach ((int cells, string target) in CellCounts)
        {
            const string Text = "x, 'Department of ' || a AS a, 'grade ' || b AS b";
            db.Execute($"CREATE OR REPLACE TABLE t AS SELECT {Text} FROM ({Payroll(Rows, cells)})");
            AgainstExact($"{cells:N0} cells, a list of two texts", "dp_sketches(x, [a, b], 1.0)", target);
        }

        db.Execute($"CREATE OR REPLACE TABLE t AS {Payroll(Rows, 1000)} ORDER BY a, b");
        AgainstExact("1,000 cells, sorted by key", Sketches, "1.0");
    }

    private void Variants()
    {
        const string More = "1 + 99 * random() AS weight, floor(random() * 5e6)::INT AS person";
        db.Execute($"CREATE OR REPLACE TABLE t AS SELECT *, {More} FROM ({Payroll(Rows, 1000)})");
        AgainstExact("1,000 cells, public keys", "dp_sketches(x, (a, b), 1.0, 'delta=0')", "1.0");
        AgainstExact("1,000 cells, weights", "dp_sketches_weighted(x, (a, b), weight, 1.0)", "");
        AgainstExact("1,000 cells, 5M people", "dp_sketches_per_user(x, (a, b), person, 1.0)", "");
    }

    private void Growth()
    {
        db.Execute($"CREATE OR REPLACE TABLE t AS {Payroll(10_000_000, 1000)}");
        db.Execute($"CREATE TABLE large AS {Payroll(100_000_000, 1000)}");
        Database.Compare(
            "100M rows in 1,000 cells",
            rounds: 3,
            Query(Release(Sketches, "large")),
            ("10M rows", Query(Release(Sketches)), "12")
        );
        db.Execute("DROP TABLE large");
    }

    private void Singles()
    {
        db.Execute($"CREATE OR REPLACE TABLE t AS {OneRowCells(1_000_000)}");
        AgainstExact("1M cells of one row", Sketches, "");
        AgainstExact("1M cells of one row, public keys", "dp_sketches(x, (a, b), 1.0, 'delta=0')", "");
    }

    private void AgainstExact(string name, string call, string target) =>
        Database.Compare(name, rounds: 3, Query(Release(call)), ("`quantile_disc`", Query(Exact), target));

    private Action Query(string sql) => () => db.Execute(sql);
}
