using DpAggregate.Lines;
using DpAggregate.Selection;

namespace DpSqlQuantiles.Columns;

/// <summary>A group in an engine, as a mechanism sees it. What is not known yet is fetched there and then.</summary>
/// <param name="known">What earlier scans have found.</param>
/// <param name="learn">Scans until <paramref name="known"/> can answer a question, if it cannot already.</param>
internal sealed class RemoteColumn(SpanColumn known, Action<ColumnQuestion> learn) : ISortedColumn
{
    public long Count => known.Count;

    public double[][] Values(RankRange[] windows)
    {
        learn(new ColumnQuestion(windows, []));
        return Array.ConvertAll(windows, known.Values);
    }

    public long[] CountBelow(double[] limits)
    {
        learn(new ColumnQuestion([], limits));
        return Array.ConvertAll(limits, known.CountBelow);
    }
}
