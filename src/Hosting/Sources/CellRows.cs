using DpAggregate.Privacy.Sketches;
using DpAggregate.Selection;

namespace DpSqlQuantiles.Sources;

/// <summary>Counts a table's rows for the maker of sketches. Its counts are exact: that class adds the noise.</summary>
internal abstract class CellRows(ColumnRows groups) : ISketchRows
{
    public IReadOnlyList<string?[]> Keys { get; } = [.. Enumerable.Range(0, groups.GroupCount).Select(groups.KeysOf)];

    public abstract ISortedColumn Values { get; }

    /// <summary>How often a cell may be counted before its final counts.</summary>
    public virtual int MostLooks => int.MaxValue;

    /// <summary>The sum of the weights as they were read, for the data's owner.</summary>
    public abstract double TotalWeight { get; }

    /// <summary>The sum of the capped weights in the final counts, for the data's owner.</summary>
    public double CountedWeight { get; private set; }

    public long[] RowCounts() => [.. Enumerable.Range(0, groups.GroupCount).Select(groups.RowsIn)];

    public abstract long[] CountWeights(double[] limits);

    public long[] Count(BinQuestion question)
    {
        long[] counts = CountBins(question);
        CountedWeight = question.Weights is WeightUnits units ? counts.Sum() * units.Cap / WeightUnits.PerCap : 0;
        return counts;
    }

    protected abstract long[] CountBins(BinQuestion question);
}
