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
    private readonly Dictionary<string, InputVector> members = new(StringComparer.OrdinalIgnoreCase);
    private Sketch? previous;
    private Numbers? format;
    private Layout? layout;

    public SketchColumn(InputVector column)
    {
        using VectorType type = new(column);
        this.column = column;
        isText = type.Id == TypeId.Varchar;
        for (int member = 0; type.Id == TypeId.Struct && member < type.MemberCount; member++)
        {
            members[type.MemberName(member)] = column.Member(member);
        }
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
        layout ??= new Layout(
            ListsOf("edges"),
            ListsOf("counts"),
            NumbersOf("noise"),
            ListsOf("envelope"),
            TextOf("about")
        );
        return Sketch.FromFields(
            (long)format[row],
            layout.Edges.Read(row, Sketch.MostEdges),
            layout.Counts.Read(row, Sketch.MostEdges + 1),
            layout.Noise[row],
            layout.Envelope.Read(row, Sketch.MostEnvelope),
            ReadAbout(layout.About, row)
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

    private static Numbers NumbersIn(InputVector vector, string name)
    {
        using VectorType type = new(vector);
        return ColumnType.IsNumber(type.Id)
            ? new Numbers(vector, ColumnType.Of(vector))
            : throw Sketch.Damaged($"its member {name} does not hold numbers");
    }

    private InputVector Member(string name, TypeId? expected = null)
    {
        if (!members.TryGetValue(name, out InputVector member))
        {
            throw Sketch.Damaged($"it has no member {name}");
        }

        using VectorType type = new(member);
        return expected is null || type.Id == expected
            ? member
            : throw Sketch.Damaged($"its member {name} has the wrong type");
    }

    private Numbers NumbersOf(string name) => NumbersIn(Member(name), name);

    private InputVector TextOf(string name) => Member(name, TypeId.Varchar);

    private Lists ListsOf(string name)
    {
        InputVector lists = Member(name, TypeId.List);
        return new Lists(name, lists, NumbersIn(lists.Child, name));
    }

    private sealed record Layout(Lists Edges, Lists Counts, Numbers Noise, Lists Envelope, InputVector About);

    private sealed record Numbers(InputVector Vector, ColumnType Type)
    {
        /// <summary>NaN stands for NULL.</summary>
        public double this[long row] => ValueColumn.ReadOne(Vector, Type, row);
    }

    private sealed record Lists(string Name, InputVector Vector, Numbers Entries)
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
