using DpAggregate;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>
/// A sketch as a SQL struct. Users store it, so its members keep their names and types. The last one, origin, is the
/// value that an edge of 0 stands for. Its type tells DuckDB what the readers return.
/// </summary>
internal static class SketchStruct
{
    public static SqlType TypeFor(TypeId value) =>
        SqlType.StructOf(
            ("format", TypeId.Integer),
            ("edges", SqlType.ListOf(TypeId.Double)),
            ("counts", SqlType.ListOf(TypeId.Double)),
            ("noise", TypeId.Double),
            ("envelope", SqlType.ListOf(TypeId.Double)),
            ("about", TypeId.Varchar),
            ("origin", value)
        );

    /// <param name="value">The type of the values.</param>
    /// <param name="structs">The vector to write to.</param>
    /// <param name="row">The row to write.</param>
    /// <param name="sketch">The sketch.</param>
    /// <param name="previous">The sketch in the row before, if any. Their long text is then stored once.</param>
    public static void Write(TypeId value, OutputVector structs, long row, Sketch sketch, Sketch? previous = null)
    {
        structs.Member(0).Set(row, Sketch.Format);
        structs.Member(1).SetNumbers(row, sketch.EdgeArray());
        structs.Member(2).SetNumbers(row, sketch.CountArray);
        structs.Member(3).Set(row, sketch.Noise);
        structs.Member(4).SetNumbers(row, sketch.Envelope);
        if (previous?.About == sketch.About)
        {
            structs.Member(5).RepeatText(row, row - 1);
        }
        else
        {
            structs.Member(5).SetText(row, sketch.About.Text);
        }

        Results.WriteValue(value, structs.Member(6), row, 0);
    }
}
