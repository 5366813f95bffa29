using DpSqlQuantiles.Testing;

namespace DpSqlQuantiles.Bench.Sketches;

/// <summary>Tables of shapes that the real ones lack. Each has 7 days of 4 sites, whose sizes differ.</summary>
internal static class MadeUpTables
{
    private const int Days = 7;

    private static readonly int[] RowsOfSites = [40, 100, 300, 1500];

    private static readonly string[] Shapes =
    [
        "smooth",
        "skewed",
        "eight decades",
        "both signs",
        "one day",
        "ten years",
        "latitudes",
        "tied",
        "hours",
        "incomes",
        "pay scale",
        "zeros",
        "odd tie",
        "two clusters",
    ];

    /// <summary>All cells are samples of one distribution.</summary>
    public static IEnumerable<BenchTable> Alike() => Shapes.Select(shape => Table(shape, likeness: 1));

    /// <summary>Each cell lies mostly in a part of the distribution of its own, as the pay of one job does.</summary>
    public static IEnumerable<BenchTable> Apart() => Shapes.Select(shape => Table(shape, likeness: 0.3));

    private static BenchTable Table(string shape, double likeness)
    {
        Random random = new(1);
        List<(string[] Keys, double Place)> places = [];
        for (int day = 0; day < Days; day++)
        {
            foreach ((int site, int rows) in RowsOfSites.Index())
            {
                string[] keys = [$"{day}", $"{site}"];
                double centre = (1 - likeness) * random.Normal();
                places.AddRange(Enumerable.Range(0, rows).Select(_ => (keys, centre + (likeness * random.Normal()))));
            }
        }

        IEnumerable<TableRow> sorted = places
            .OrderBy(row => row.Place)
            .Zip(Synthetic.Column(shape, places.Count).Order(), (row, value) =>
                new TableRow(row.Keys, value, double.NaN)
            );
        TableRow[] table = [.. sorted];
        random.Shuffle(table);
        return new BenchTable(shape, table);
    }
}
