namespace DuckDbFunctions.Sketches;

/// <summary>A growing list of rows, in blocks that never move.</summary>
internal sealed class RowBlocks(bool hasWeights, bool hasPeople)
{
    private const int FirstBlockRows = 16;

    private readonly List<RowBlock> blocks = [];
    private long rowsInFullBlocks;

    public IReadOnlyList<RowBlock> All => blocks;

    public long Bytes => blocks.Sum(block => block.Bytes);

    /// <summary>The last block, or a new one. The list grows by a quarter, which bounds the unused room.</summary>
    public RowBlock BlockWithRoom()
    {
        if (blocks.Count == 0 || blocks[^1].Room == 0)
        {
            rowsInFullBlocks += blocks.Count == 0 ? 0 : blocks[^1].Count;

            // If memory runs out, it does so before there is a block that nothing would free.
            blocks.EnsureCapacity(blocks.Count + 1);
            blocks.Add(new RowBlock(Math.Max(FirstBlockRows, rowsInFullBlocks / 4), hasWeights, hasPeople));
        }

        return blocks[^1];
    }

    /// <summary>Returns the bytes to take off the buffer limit.</summary>
    public long Free() => blocks.Sum(block => block.Free());
}
