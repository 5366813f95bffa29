namespace DpAggregate.Selection;

/// <summary>A column that can sort its values into the caller's table, and so needs no array of its own.</summary>
internal interface ISortsIntoArray
{
    /// <summary>False, with nothing written, if <see cref="ISortedColumn.Values"/> is the better way.</summary>
    bool TrySortInto(double[] table);
}
