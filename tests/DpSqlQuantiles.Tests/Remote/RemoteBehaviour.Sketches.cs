using System.Globalization;
using CsCheck;
using Dapper;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Remote;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Remote;

public abstract partial class RemoteBehaviour
{
    /// <summary>Weights travel in g. Some are 0, negative, NULL, tiny, huge or just below a power of two.</summary>
    private static readonly double?[] Weights = [1, 2.5, 8, 3, 1.25, 0, -4, null, 1e-300, 1e300, 7, 31.999999999999, 2];

    [Fact]
    public void TheSameBitsGiveExactlyTheSketchesOfRowsInMemory() =>
        Gen.Select(
                Property.Column(20_000),
                Property.Pick(1, 4, 130),
                Property.Pick("", "delta=0", "lower=-2, upper=3.5"),
                Gen.Bool
            )
            .Holds(16, input =>
            {
                (double[] values, int cells, string options, bool weighted) = input;

                // Every other cell is crowded into a narrow range, so that it needs limits off the shared grid.
                (string Key, double? Weight, double? Value)[] rows =
                [
                    .. values.Select(
                        (value, row) =>
                            (
                                $"{row % cells:000}",
                                Weights[row % Weights.Length],
                                Storable(
                                    row % 97 == 1 ? double.NaN
                                    : row % cells % 2 == 1 ? 1 + (row * 1e-9)
                                    : value
                                )
                            )
                    ),
                ];
                Load(rows.Select(row => ((string?)(row.Key + Spelt(row.Weight)), row.Value)));
                const string Weight = "CAST(NULLIF(SUBSTRING(g, 4, 20), 'x') AS double precision)";
                Db.Execute($"CREATE VIEW weighed AS SELECT LEFT(g, 3) AS g, {Weight} AS w, x FROM t");
                QuantileResult result = Run(
                    new QuantileQuery("weighed", "x", "0.5", 1)
                    {
                        By = ["g"],
                        Sketches = true,
                        Weight = weighted ? "w" : null,
                        Options = options,
                    }
                );
                Db.Execute("DROP VIEW weighed");

                SketchRequest request = new(1, options, weighted: weighted);

                // DuckDB takes its path by the private number of rows, so both paths must give the same sketches.
                request.MostLooks = Db is DuckDBConnection ? request.MostLooks : 2;
                SketchRows reference = new(request);
                foreach ((string key, double? weight, double? value) in rows)
                {
                    reference.Add(reference.CellOf([key]), value ?? double.NaN, weight ?? 0);
                }

                Assert.Equal(
                    reference.Release(SeededBits.Noise(1))?.Cells.Select(cell => cell.Sketch.ToJson()) ?? [],
                    result.Groups.Select(group => group.Sketch!.ToJson())
                );
            });

    [Theory]
    [InlineData("smooth", 30)]
    [InlineData("zeros", 3)]
    [InlineData("one day", 200)]
    public void SketchesTakeAtMostThreeMoreScansAndNoStatementHoldsAKey(string shape, int cells)
    {
        IEnumerable<double> values = Synthetic.Column(shape, 60_000);
        Load(values.Select((value, row) => ((string?)$"secret{row % cells}", (double?)value)));
        List<Statement> plain = ScansOf(sketches: false);
        List<Statement> sketched = ScansOf(sketches: true);
        Assert.InRange(sketched.Count, 1, plain.Count + 3);
        Assert.All(sketched, scan => Assert.DoesNotContain("secret", scan.Sql));

        List<Statement> ScansOf(bool sketches)
        {
            List<Statement> scans = [];
            QuantileQuery query = new("t", "x", "quartiles", 1) { By = ["g"], Sketches = sketches };
            Run(query, new ScanHooks { BeforeScan = scans.Add, TestBits = () => new SeededBits(1) });
            return scans;
        }
    }

    /// <summary>
    /// A cell far from the table is counted again beyond the shared grid, where an endless value lies too.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void OneEndlessValueDoesNotTurnSketchesIntoAnError(int sign)
    {
        double endless = HasOddDoubles ? double.PositiveInfinity : double.MaxValue;
        Load([
            .. Enumerable.Range(0, 100_000).Select(row => ((string?)"near", (double?)(row % 1000 / 10.0))),
            .. Enumerable.Range(0, 300).Select(row => ((string?)"far", (double?)(sign * (1e7 + (row * 1e4))))),
            ("far", sign * endless),
        ]);
        QuantileResult result = Run(new QuantileQuery("t", "x", "0.5", 1) { By = ["g"], Sketches = true });
        Assert.InRange(sign * result.Groups[0].Sketch!.Quantiles("0.5")[0].Estimate, 5e6, 2e7);
    }

    [Fact]
    public void SketchedTablesHaveTheirTotalsBandsAndWeights()
    {
        LoadStaff();
        SketchedTables.AllHold(build => Run(build("staff"), new ScanHooks()));
    }

    private static string Spelt(double? weight) => weight?.ToString(CultureInfo.InvariantCulture) ?? "x";
}
