using DpAggregate.Privacy.Sampling;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpAggregate.Selection.Vectorized;
using DpAggregate.Sketches;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Sketches;

/// <summary>The state of a function that makes sketches: the table's rows, in parts.</summary>
internal sealed unsafe class BufferedTable : IGroupContents
{
    private readonly List<TablePart> parts = [];

    public long Bytes => parts.Sum(part => part.Bytes);

    public void Add(in TableChunk chunk, int from, int to)
    {
        if (parts.Count == 0 || parts[^1].IsShared)
        {
            parts.Add(new TablePart());
        }

        parts[^1].Add(chunk, from, to);
    }

    public void AddAll(IGroupContents other)
    {
        List<TablePart> more = ((BufferedTable)other).parts;
        parts.EnsureCapacity(parts.Count + more.Count);
        more.ForEach(part => parts.Add(part.Share()));
    }

    public long Free() => parts.Sum(part => part.Release());

    /// <summary>Spends the budget, and leaves the rows as they are. Null means that the table is withheld.</summary>
    public SketchRelease? Release(SketchRequest request, Noise noise, int threads, Interruption interruption)
    {
        JoinedParts table = new(parts, threads, interruption);
        return request.PerUser
            ? WithPeople(request, table, interruption).Release(noise)
            : SketchMaker.Run(request, table, noise);
    }

    /// <summary>Copies the rows to the library's own table, which limits each person's rows over all cells.</summary>
    private SketchRows WithPeople(SketchRequest request, JoinedParts table, Interruption interruption)
    {
        SketchRows rows = new(request);
        foreach (string?[] key in table.Keys)
        {
            rows.AddCell(key);
        }

        Dictionary<UserId, int> people = [];
        for (int part = 0; part < parts.Count; part++)
        {
            int[] cellOf = table.CellsOfPart(part);
            int[] personOf = JoinedParts.Renumber(parts[part].NumberOfPerson, people);
            foreach (RowBlock block in parts[part].Blocks)
            {
                interruption.ThrowIfRequested();
                for (int row = 0; row < block.Count; row++)
                {
                    rows.Add(cellOf[block.Cells[row]], block.Values[row], person: personOf[block.People[row]]);
                }
            }
        }

        return rows;
    }
}
