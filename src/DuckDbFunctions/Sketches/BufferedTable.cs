using DpAggregate.Privacy.Sampling;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpAggregate.Selection.Vectorized;
using DpAggregate.Sketches;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Sketches;

/// <summary>The state of a function that makes sketches: the table's rows, in parts.</summary>
internal sealed class BufferedTable : IGroupContents
{
    private readonly List<TablePart> parts = [];

    public long Bytes => parts.Sum(part => part.Bytes);

    public void Add(in TableChunk chunk, int from, int to)
    {
        if (parts.Count == 0 || parts[^1].IsShared)
        {
            parts.Add(new TablePart(chunk.Keys.Parts.Length, chunk.Weights.HasValue, chunk.People.HasValue));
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
        CellNumbers cells = new(parts[0].Cells.KeyLength);
        NumberedRows[] rows = [.. parts.Select(part => new NumberedRows(part.Rows, cells.AddAll(part.Cells)))];

        string?[][] keys = cells.Keys();
        if (!request.PerUser)
        {
            return SketchMaker.Run(request, new JoinedParts(keys, rows, threads, interruption), noise);
        }

        // The parts may be shared with other states, so the rows that people keep are copied.
        RowBlocks kept = new(hasWeights: false, hasPeople: false);
        try
        {
            new PeopleOfParts(parts, interruption).CopyKeptRows(rows, request.MaxRows, noise, kept);
            NumberedRows limited = new(kept, CellOf: [.. Enumerable.Range(0, keys.Length)]);
            return SketchMaker.Run(request, new JoinedParts(keys, [limited], threads, interruption), noise);
        }
        finally
        {
            BufferLimit.Add(-kept.Free());
        }
    }
}
