using DpAggregate.Selection;

namespace DpAggregate.Privacy.Sketches;

/// <summary>
/// A table's rows by cell, after NULL values are dropped and people are limited. Each question covers all cells at
/// once, because an answer may cost a pass over the rows, here or in another engine.
/// </summary>
internal interface ISketchRows
{
    /// <summary>Each cell's key, in any order. A cell may have no rows. Cells with equal keys count as one.</summary>
    IReadOnlyList<string?[]> Keys { get; }

    /// <summary>The values of the whole table.</summary>
    ISortedColumn Values { get; }

    /// <summary>The number of rows in each cell.</summary>
    long[] RowCounts();

    /// <summary>The rows of the whole table in each bin of their weight. NULL and NaN count as a weight of 0.</summary>
    long[] CountWeights(double[] limits);

    /// <summary>The rows, or the units of weight, in each of the question's bins.</summary>
    long[] Count(BinQuestion question);
}
