using System.Data.SqlTypes;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpAggregate.Sketches;

namespace DpAggregate.SqlClr;

/// <summary>What a row has besides its value and its keys.</summary>
internal enum RowKind : byte
{
    Plain,
    PerUser,
    Weighted,
}

/// <summary>What the aggregates that make sketches do: they keep the whole table, and release it at the end.</summary>
internal sealed class TableState
{
    private const int MostBytesPerRow = sizeof(int) + sizeof(double) + sizeof(double);

    private readonly TextNumbers cells = new();
    private readonly TextNumbers people = new();

    /// <summary>Null until the first row brings the arguments.</summary>
    private SketchRows? rows;
    private double epsilon;
    private string options = "";
    private RowKind kind;

    public static TableState Read(BinaryReader reader)
    {
        StateFormat.ReadVersion(reader);
        TableState state = new();
        if (reader.ReadBoolean())
        {
            state.See(reader.ReadDouble(), StateFormat.ReadText(reader), (RowKind)reader.ReadByte());
            state.ReadRows(reader);
        }

        return state;
    }

    public void Write(BinaryWriter writer)
    {
        StateFormat.WriteVersion(writer);
        writer.Write(rows is not null);
        if (rows is not null)
        {
            writer.Write(epsilon);
            StateFormat.WriteText(writer, options);
            writer.Write((byte)kind);
            WriteRows(writer);
        }
    }

    public void Add(SqlDouble value, SqlString keys, SqlDouble epsilon, SqlString options)
    {
        See(epsilon, options, RowKind.Plain);
        AddRow(value, keys, weight: 1, person: 0);
    }

    public void AddOfPerson(SqlDouble value, SqlString keys, SqlString person, SqlDouble epsilon, SqlString options)
    {
        See(epsilon, options, RowKind.PerUser);
        AddRow(value, keys, weight: 1, person.IsNull ? -1 : people.NumberOf(person.Value));
    }

    public void AddWeighted(SqlDouble value, SqlString keys, SqlDouble weight, SqlDouble epsilon, SqlString options)
    {
        See(epsilon, options, RowKind.Weighted);
        AddRow(value, keys, weight.IsNull ? 0 : weight.Value, person: 0);
    }

    /// <summary>Each state has numbered its cells and its people in its own way.</summary>
    public void Merge(TableState other)
    {
        if (other.rows is null)
        {
            return;
        }

        See(other.epsilon, other.options, other.kind);
        List<int> cellHere = other.cells.Texts.ConvertAll(CellOf);
        List<int> personHere = other.people.Texts.ConvertAll(people.NumberOf);
        CheckSize(other.rows.RowCount);
        for (long i = 0, count = other.rows.RowCount; i < count; i++)
        {
            SketchedRow row = other.rows.RowAt(i);
            rows!.Add(cellHere[row.Cell], row.Value, row.Weight, kind == RowKind.PerUser ? personHere[row.Person] : 0);
        }
    }

    /// <summary>Spends the budget. Null means that the table is withheld, or that no row was seen.</summary>
    public SketchRelease? Finish(Noise noise) => rows?.Release(noise);

    private void See(SqlDouble rowEpsilon, SqlString rowOptions, RowKind rowKind)
    {
        if (rows is null)
        {
            SketchRequest request = new(
                rowEpsilon.IsNull ? null : rowEpsilon.Value,
                rowOptions.IsNull ? null : rowOptions.Value,
                perUser: rowKind == RowKind.PerUser,
                weighted: rowKind == RowKind.Weighted
            );
            rows = new SketchRows(request);
            epsilon = rowEpsilon.Value;
            options = rowOptions.Value;
            kind = rowKind;
        }

        ClrArguments.CheckConstant("epsilon", rowEpsilon, epsilon);
        ClrArguments.CheckConstant("options", rowOptions, options);
    }

    /// <summary>A public cell exists even if its rows are all skipped, so the cell comes first.</summary>
    private void AddRow(SqlDouble value, SqlString keys, double weight, int person)
    {
        int cell = CellOf(keys.IsNull ? throw ClrKeys.Bad() : keys.Value);
        CheckSize(1);
        rows!.Add(cell, value.IsNull ? double.NaN : value.Value, weight, person);
    }

    private int CellOf(string json)
    {
        int cell = cells.NumberOf(json);
        if (cell == rows!.Keys.Count)
        {
            string?[] keys = ClrKeys.Parse(json);
            rows.AddCell(cell == 0 || keys.Length == rows.Keys[0].Length ? keys : throw ClrKeys.Bad());
        }

        return cell;
    }

    private void CheckSize(long moreRows)
    {
        if (((rows!.RowCount + moreRows) * MostBytesPerRow) + cells.Bytes + people.Bytes > StateFormat.LargestState)
        {
            throw new InvalidOperationException(
                "The table's rows do not fit the 2 GB that SQL Server allows an aggregate. "
                    + "Use `dpq quantiles TABLE --sketches --engine sqlserver`, which buffers no rows."
            );
        }
    }

    private void WriteRows(BinaryWriter writer)
    {
        cells.Write(writer);
        people.Write(writer);
        writer.Write(rows!.RowCount);
        for (long i = 0; i < rows.RowCount; i++)
        {
            SketchedRow row = rows.RowAt(i);
            writer.Write(row.Cell);
            writer.Write(row.Value);
            if (kind == RowKind.Weighted)
            {
                writer.Write(row.Weight);
            }
            else if (kind == RowKind.PerUser)
            {
                writer.Write(row.Person);
            }
        }
    }

    private void ReadRows(BinaryReader reader)
    {
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            CellOf(StateFormat.ReadText(reader));
        }

        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            people.NumberOf(StateFormat.ReadText(reader));
        }

        for (long left = reader.ReadInt64(); left > 0; left--)
        {
            rows!.Add(
                cell: reader.ReadInt32(),
                value: reader.ReadDouble(),
                weight: kind == RowKind.Weighted ? reader.ReadDouble() : 1,
                person: kind == RowKind.PerUser ? reader.ReadInt32() : 0
            );
        }
    }
}
