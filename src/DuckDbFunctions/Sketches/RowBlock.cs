using DuckDbFunctions.Memory;

namespace DuckDbFunctions.Sketches;

/// <summary>
/// Rows of a table in native memory, column after column. A row takes 12 bytes, 16 with a person and 20 with a weight.
/// </summary>
internal sealed unsafe class RowBlock
{
    private readonly NativeBlock* block;
    private readonly int capacity;

    /// <param name="wantedRows">It has room for this many, or for as many as fit the largest block.</param>
    /// <param name="hasWeights">Whether it has <see cref="Weights"/>.</param>
    /// <param name="hasPeople">Whether it has <see cref="People"/>.</param>
    public RowBlock(long wantedRows, bool hasWeights, bool hasPeople)
    {
        int rowBytes = sizeof(double) + sizeof(int) + (hasWeights ? sizeof(double) : 0) + (hasPeople ? sizeof(int) : 0);
        int doubles = (int)Math.Min(NativeBlock.LargestCapacity, ((wantedRows * rowBytes) / sizeof(double)) + 1);
        block = NativeBlock.Allocate(doubles);
        capacity = doubles * sizeof(double) / rowBytes;
        Values = NativeBlock.Rows(block);
        Weights = hasWeights ? Values + capacity : null;
        Cells = (int*)(Values + (hasWeights ? 2 * capacity : capacity));
        People = hasPeople ? Cells + capacity : null;
    }

    public int Count { get; set; }

    public int Room => capacity - Count;

    public long Bytes => (long)block->Capacity * sizeof(double);

    public double* Values { get; }

    public double* Weights { get; }

    /// <summary>Each row's cell, as its <see cref="TablePart"/> numbers them.</summary>
    public int* Cells { get; }

    /// <summary>Each row's person, as its <see cref="TablePart"/> numbers them.</summary>
    public int* People { get; }

    /// <summary>Returns the bytes to take off <see cref="BufferLimit"/>.</summary>
    public long Free() => NativeBlock.Release(block);
}
