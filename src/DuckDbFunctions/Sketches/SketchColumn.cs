using DpAggregate;
using DpAggregate.Sketches;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>
/// Reads a column of stored sketches, which may be damaged in any way. They are structs or JSON text. Members are found
/// by name and may have any numeric type, since a trip through a data frame changes their order and types.
/// </summary>
internal sealed class SketchColumn
{
    /// <summary>All the sketches of a release have the same text, which is slow to parse.</summary>
    [ThreadStatic]
    private static (byte[] Text, SketchAbout About)? latest;

    private readonly InputVector column;
    private readonly bool isText;

    /// <summary>Whether it looks like the whole result of <c>dp_sketches</c>, or like one cell of that.</summary>
    private readonly bool holdsCells;
    private readonly Dictionary<string, InputVector> members = new(StringComparer.OrdinalIgnoreCase);
    private Sketch? previous;
    private NumberVector? format;
    private SketchMembers? checkedMembers;

    public SketchColumn(InputVector column)
    {
        using VectorType type = new(column);
        this.column = column;
        isText = type.Id == TypeId.Varchar;
        for (int member = 0; type.Id == TypeId.Struct && member < type.MemberCount; member++)
        {
            members[type.MemberName(member)] = column.Member(member);
        }

        holdsCells = type.Id == TypeId.List || members.ContainsKey("sketch");
    }

    /// <summary>Reads a row that is not NULL. Throws if it is no sketch.</summary>
    public Sketch Read(int row)
    {
        if (isText)
        {
            previous = SketchJson.Read(column.Text(row, Sketch.LongestJson)!, likely: previous?.About);
            return previous;
        }

        // A later format may have other members, so its number is checked before they are looked for.
        format ??= NumbersOf("format");
        Sketch.CheckFormat(format[row]);
        checkedMembers ??= new SketchMembers(
            ListsOf("edges"),
            ListsOf("counts"),
            NumbersOf("noise"),
            ListsOf("envelope"),
            TextOf("about")
        );
        return Sketch.FromFields(
            (long)format[row],
            checkedMembers.Edges.Read(row, Sketch.MostEdges),
            checkedMembers.Counts.Read(row, Sketch.MostEdges + 1),
            checkedMembers.Noise[row],
            checkedMembers.Envelope.Read(row, Sketch.MostEnvelope),
            ReadAbout(checkedMembers.About, row)
        );
    }

    private static SketchAbout ReadAbout(InputVector texts, int row)
    {
        if (texts.IsNull(row))
        {
            throw Sketch.Damaged("its about is NULL");
        }

        if (latest is not (byte[] text, SketchAbout about) || !texts.Bytes(row).SequenceEqual(text))
        {
            about = SketchAbout.Parse(texts.Text(row, SketchAbout.LongestText)!);
            latest = (texts.Bytes(row).ToArray(), about);
        }

        return about;
    }

    private static DpArgumentException WholeCells() =>
        new(
            "it takes one sketch from each row, and was given a list or a whole cell. Pass cell.sketch, "
                + "as in SELECT sketch_count(cell.sketch) FROM (SELECT unnest(dp_sketches(...)) AS cell FROM ...)."
        );

    private static NumberVector NumbersIn(InputVector vector, string name)
    {
        using VectorType type = new(vector);
        return ColumnType.IsNumber(type.Id)
            ? new NumberVector(vector, ColumnType.Of(vector))
            : throw Sketch.Damaged($"its member {name} does not hold numbers");
    }

    private InputVector Member(string name, TypeId? expected = null)
    {
        if (!members.TryGetValue(name, out InputVector member))
        {
            throw holdsCells ? WholeCells() : Sketch.Damaged($"it has no member {name}");
        }

        using VectorType type = new(member);
        return expected is null || type.Id == expected
            ? member
            : throw Sketch.Damaged($"its member {name} has the wrong type");
    }

    private NumberVector NumbersOf(string name) => NumbersIn(Member(name), name);

    private InputVector TextOf(string name) => Member(name, TypeId.Varchar);

    private ListVector ListsOf(string name)
    {
        InputVector lists = Member(name, TypeId.List);
        return new ListVector(name, lists, NumbersIn(lists.Child, name));
    }

    private sealed record SketchMembers(
        ListVector Edges,
        ListVector Counts,
        NumberVector Noise,
        ListVector Envelope,
        InputVector About
    );

    private sealed record NumberVector(InputVector Vector, ColumnType Type)
    {
        /// <summary>NaN stands for NULL.</summary>
        public double this[long row] => ValueVector.ReadOne(Vector, Type, row);
    }

    private sealed record ListVector(string Name, InputVector Vector, NumberVector Entries)
    {
        public double[] Read(int row, int longest)
        {
            if (Vector.IsNull(row) || Vector.List(row).Length > longest)
            {
                throw Sketch.Damaged($"its member {Name} is NULL or too long");
            }

            (long offset, long length) = Vector.List(row);
            double[] numbers = length == 0 ? [] : new double[length];
            for (int i = 0; i < numbers.Length; i++)
            {
                numbers[i] = Entries[offset + i];
            }

            return numbers;
        }
    }
}
