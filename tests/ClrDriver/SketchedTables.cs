using System.Data.SqlTypes;
using System.Globalization;
using DpAggregate;
using DpAggregate.Sketches;
using DpAggregate.SqlClr;
using DpSqlQuantiles.Testing;
using static ClrDriver.Expectations;

namespace ClrDriver;

/// <summary>The keys, people and weights of the aggregates that make sketches.</summary>
internal static class SketchedTables
{
    /// <summary>So large that counts are exact.</summary>
    private const double Epsilon = 1e6;

    public static void Check()
    {
        CheckKeys();

        // Each of 500 people has four rows, and the two states meet the people and the cells in opposite orders.
        TableState forward = new();
        TableState backward = new();
        for (int row = 0; row < 1000; row++)
        {
            forward.AddOfPerson(row, $"[{row % 2}]", $"\ud800{row / 2}", Epsilon, "max_rows=3");
            backward.AddOfPerson(row, $"[{1 - (row % 2)}]", $"\ud800{(999 - row) / 2}", Epsilon, "max_rows=3");
            backward.AddOfPerson(row, "[0]", SqlString.Null, Epsilon, "max_rows=3");
        }

        forward.Merge(Copy(backward));
        Expect(Total(forward) == 1500, "a person is limited over all cells and states, and NULL is nobody");

        TableState weighted = new();
        for (int row = 0; row < 1000; row++)
        {
            weighted.AddWeighted(row, "[]", row % 2 == 0 ? SqlDouble.Null : 4, Epsilon, "max_weight=8");
        }

        TableState merged = new();
        merged.Merge(weighted);
        Expect(Math.Abs(Total(merged) - 2000) < 20, "a NULL weight counts as 0");
    }

    /// <summary>
    /// A JSON array of a seeded release and of each reader's result. The first 300 values are a cell of their own.
    /// </summary>
    /// <param name="column">The bits of each value, with | between them.</param>
    public static string MakeAndRead(string column)
    {
        double[] values = Array.ConvertAll(column.Split('|'), bits =>
            BitConverter.Int64BitsToDouble(long.Parse(bits, CultureInfo.InvariantCulture))
        );
        TableState state = new();
        for (int row = 0; row < values.Length; row++)
        {
            state.Add(values[row], row < 300 ? """["000"]""" : """["001"]""", 1, "");
        }

        string cells = Release(state);
        string[] sketches = SketchesIn(cells);
        Type[] readers = [typeof(SketchMerge), typeof(SketchQuantiles), typeof(SketchCount), typeof(SketchShare)];
        return $"[{cells},{string.Join(",", readers.Select(type => ReaderLifecycle.Read(type, sketches, values[0])))}]";
    }

    public static string[] SketchesIn(string cells) =>
        [.. JsonFields.Items(cells, '[', ']')!.Select(cell => JsonFields.Parse(cell).ObjectText("sketch"))];

    private static void CheckKeys()
    {
        TableState state = new();
        string[] spellings = ["""{"a:\"":"x\"\/\u00e9","b":2020}""", """ [ "x\"/é", "2020" ] """, """[null,"null"]"""];
        foreach (string keys in spellings)
        {
            state.Add(SqlDouble.Null, keys, Epsilon, "delta=0");
        }

        string cells = Release(state);
        Expect(
            SketchesIn(cells).Length == 2
                && cells.StartsWith("""[{"keys":["x\u0022/é","2020"],"pooled":0,""", StringComparison.Ordinal)
                && cells.Contains("""{"keys":[null,"null"],"pooled":0,"""),
            "objects and arrays spell the same keys, and a public cell needs no value"
        );

        SqlString[] bad = ["north", "", "[1]", "[1,2,3]", """{"a"}""", "[\"a,b]", SqlString.Null];
        Expect(
            bad.All(keys => Fails(() => Copy(state).Add(1, keys, Epsilon, "delta=0"), "INCLUDE_NULL_VALUES")),
            "plain text, NULL and keys of another length are refused"
        );
    }

    private static double Total(TableState state) =>
        Sketch.Merge(SketchesIn(Release(state)).Select(Sketch.Parse)).Count().Estimate;

    private static string Release(TableState state) => ClrResults.Cells(Copy(state).Finish(SeededBits.Noise(1))).Value;

    private static TableState Copy(TableState state)
    {
        using MemoryStream stream = new();
        state.Write(new BinaryWriter(stream));
        stream.Position = 0;
        return TableState.Read(new BinaryReader(stream));
    }
}
