using DpAggregate.Privacy.Sampling;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Selection.Vectorized;
using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Sketches;

/// <summary>Finds each person's rows in all the parts of a table, whichever cells they are in.</summary>
internal sealed unsafe class PeopleOfParts
{
    private readonly Interruption interruption;

    /// <summary>For each part, the table's number for each of its people.</summary>
    private readonly int[][] personOf;
    private readonly int people;

    public PeopleOfParts(List<TablePart> parts, Interruption interruption)
    {
        LabelNumbers ids = new();
        this.interruption = interruption;
        personOf = [.. parts.Select(part => ids.AddAll(part.People!))];
        people = ids.Count;
    }

    /// <summary>Copies a random <paramref name="maxRows"/> of each person's rows, with the table's cells.</summary>
    public void CopyKeptRows(NumberedRows[] parts, int maxRows, Noise noise, RowBlocks kept)
    {
        RowLimit limit = new(RowsOfEachPerson(parts), maxRows, noise);
        for (int part = 0; part < parts.Length; part++)
        {
            foreach (RowBlock block in parts[part].Rows.All)
            {
                interruption.ThrowIfRequested();
                for (int row = 0; row < block.Count; row++)
                {
                    if (limit.Keeps(personOf[part][block.People[row]]))
                    {
                        RowBlock target = kept.BlockWithRoom();
                        target.Values[target.Count] = block.Values[row];
                        target.Cells[target.Count++] = parts[part].CellOf[block.Cells[row]];
                    }
                }
            }
        }
    }

    private int[] RowsOfEachPerson(NumberedRows[] parts)
    {
        int[] counts = HugePages.NewArray<int>(people);
        for (int part = 0; part < parts.Length; part++)
        {
            foreach (RowBlock block in parts[part].Rows.All)
            {
                interruption.ThrowIfRequested();
                for (int row = 0; row < block.Count; row++)
                {
                    // A count that wrapped around would let the person keep more rows.
                    int person = personOf[part][block.People[row]];
                    counts[person] = checked(counts[person] + 1);
                }
            }
        }

        return counts;
    }
}
