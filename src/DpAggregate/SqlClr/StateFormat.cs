using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;

namespace DpAggregate.SqlClr;

/// <summary>The parts of a serialized state, written and read in pieces that stay off the large object heap.</summary>
internal static class StateFormat
{
    public const int BytesPerSampledRow = sizeof(ulong) + sizeof(double);

    /// <summary>SQL Server's 2 GB, less room for the arguments.</summary>
    public const long LargestState = int.MaxValue - (1 << 20);

    private const byte Version = 2;

    /// <summary>The id's length, its characters and the number of its rows.</summary>
    public static long BytesOf(string id) => (2 * sizeof(int)) + ((long)sizeof(char) * id.Length);

    public static void WriteVersion(BinaryWriter writer) => writer.Write(Version);

    public static void ReadVersion(BinaryReader reader)
    {
        if (reader.ReadByte() != Version)
        {
            throw new InvalidOperationException(
                "The aggregate's state was written by another version of DpAggregate. Run the query again."
            );
        }
    }

    /// <summary>UTF-8 would turn all unpaired surrogates, which nvarchar allows, into one character.</summary>
    public static void WriteText(BinaryWriter writer, string text)
    {
        writer.Write(text.Length);
        foreach (char unit in text)
        {
            writer.Write((ushort)unit);
        }
    }

    public static string ReadText(BinaryReader reader)
    {
        char[] units = new char[reader.ReadInt32()];
        for (int i = 0; i < units.Length; i++)
        {
            units[i] = (char)reader.ReadUInt16();
        }

        return new string(units);
    }

    public static void WriteRows(BinaryWriter writer, BlockColumn rows)
    {
        writer.Write(rows.Count);
        byte[] bytes = new byte[sizeof(double) * Math.Min(rows.Count, BlockColumn.BlockLength)];
        for (int i = 0; i < rows.BlockCount; i++)
        {
            ArraySegment<double> block = rows.Block(i);
            Buffer.BlockCopy(block.Array, 0, bytes, 0, sizeof(double) * block.Count);
            writer.Write(bytes, 0, sizeof(double) * block.Count);
        }
    }

    public static void ReadRows(BinaryReader reader, BlockColumn rows)
    {
        for (long left = reader.ReadInt64(); left > 0; left -= BlockColumn.BlockLength)
        {
            int count = (int)Math.Min(left, BlockColumn.BlockLength);
            byte[] bytes = reader.ReadBytes(sizeof(double) * count);
            for (int i = 0; i < count; i++)
            {
                rows.Add(BitConverter.ToDouble(bytes, sizeof(double) * i));
            }
        }
    }

    public static void WritePeople(BinaryWriter writer, UserSample<string> sample)
    {
        writer.Write(sample.People.Count);
        foreach (KeyValuePair<string, List<SampledRow>> person in sample.People)
        {
            WriteText(writer, person.Key);
            writer.Write(person.Value.Count);
            foreach (SampledRow row in person.Value)
            {
                writer.Write(row.Priority);
                writer.Write(row.Value);
            }
        }
    }

    /// <summary>Fills the sample, and returns the bytes that its ids took.</summary>
    public static long ReadPeople(BinaryReader reader, UserSample<string> sample)
    {
        long idBytes = 0;
        for (int people = reader.ReadInt32(); people > 0; people--)
        {
            string id = ReadText(reader);
            idBytes += BytesOf(id);
            for (int rows = reader.ReadInt32(); rows > 0; rows--)
            {
                sample.Add(id, new SampledRow(reader.ReadUInt64(), reader.ReadDouble()));
            }
        }

        return idBytes;
    }
}
