using System.Runtime.CompilerServices;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Selection;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Sources;

/// <summary>Answers each question about cells in one pass over rows in memory.</summary>
internal sealed class MemoryCells(
    ColumnRows groups,
    RowBuffer rows,
    ISortedColumn values,
    CancellationToken cancellation
) : CellRows(groups)
{
    /// <summary>Fewer rows than this do not repay a thread and its own array of counts.</summary>
    private const int RowsPerThread = 250_000;

    public override ISortedColumn Values => values;

    public override double TotalWeight => CountedWeights.Sum();

    /// <summary>The weights of the rows that have a value, limited as <see cref="WeightSql.Of"/> limits them.</summary>
    private IEnumerable<double> CountedWeights =>
        from row in Enumerable.Range(0, rows.Count)
        where !double.IsNaN(rows.Values[row])
        select rows.Weights![row] > 0 ? Math.Min(rows.Weights[row], WeightSql.Largest) : 0;

    public override long[] CountWeights(double[] limits)
    {
        long[] counts = new long[limits.Length + 1];
        foreach (double weight in CountedWeights)
        {
            counts[BinQuestion.BinAmong(limits, weight)]++;
        }

        return counts;
    }

    protected override long[] CountBins(BinQuestion question)
    {
        int threads = Math.Clamp(rows.Count / RowsPerThread, 1, Environment.ProcessorCount);
        long[][] parts = new long[threads][];
        int Start(int thread) => (int)((long)rows.Count * thread / threads);

        ParallelOptions options = new() { CancellationToken = cancellation };
        Parallel.For(0, threads, options, thread => parts[thread] = Count(question, Start(thread), Start(thread + 1)));
        return [.. Enumerable.Range(0, question.BinCount).Select(bin => parts.Sum(part => part[bin]))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long[] Count(BinQuestion question, int start, int end)
    {
        long[] counts = new long[question.BinCount];
        for (int row = start; row < end; row++)
        {
            double value = rows.Values[row];
            if (!double.IsNaN(value) && question.BinOf(rows.GroupOf(row), value) is >= 0 and int bin)
            {
                counts[bin] += question.Weights?.Of(rows.Weights![row]) ?? 1;
            }
        }

        return counts;
    }
}
