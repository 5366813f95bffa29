using DpAggregate.Lines;

namespace DpAggregate.Selection;

/// <summary>
/// A column's values as if they were sorted, with no NULL or NaN among them. Questions come in batches, because an
/// answer may cost a pass over the rows, here or in another engine.
/// </summary>
internal interface ISortedColumn
{
    long Count { get; }

    /// <summary>The values at each range of positions. The ranges are not empty, ascend and do not overlap.</summary>
    double[][] Values(RankRange[] windows);

    /// <summary>For each limit, how many values are smaller. The limits never decrease.</summary>
    long[] CountBelow(double[] limits);
}
