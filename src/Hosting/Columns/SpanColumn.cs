using DpAggregate.Lines;

namespace DpSqlQuantiles.Columns;

/// <summary>
/// All the rows from one value to another, how many they are, and any sum of their weights. If the two values are
/// equal, the rows are known.
/// </summary>
internal readonly record struct ValueSpan(double Low, double High, long Count, double Weight = 0);

/// <summary>A span that must be looked into: for how many of its rows, and in how many places.</summary>
internal readonly record struct UnresolvedSpan(ValueSpan Span, long Rows, int Places);

/// <summary>The positions whose values are wanted, and the limits below which rows are to be counted.</summary>
internal sealed record ColumnQuestion(RankRange[] Windows, double[] Limits);

/// <summary>
/// What is known so far of the values of one group in an engine. It can answer a question once that has no
/// <see cref="Needs"/>.
/// </summary>
internal sealed class SpanColumn
{
    private ValueSpan[] spans = [];
    private long[] ends = [];

    public SpanColumn(List<ValueSpan> counted) => Know(Disjoint(counted));

    public long Count => ends.Length == 0 ? 0 : ends[^1];

    /// <summary>Ascending and disjoint.</summary>
    public IReadOnlyList<ValueSpan> Spans => spans;

    public static InvalidOperationException RowsChanged() =>
        new(
            "the rows changed between two scans, so there is no result. "
                + "Run it again, on a table and not on a view or file that changes from one read to the next."
        );

    public double ValueAt(long position) => spans[SpanAt(position)].Low;

    public double[] Values(RankRange window)
    {
        double[] values = new double[window.Length];
        int filled = 0;
        foreach ((int span, long rows) in Overlaps(window))
        {
            values.AsSpan(filled, (int)rows).Fill(spans[span].Low);
            filled += (int)rows;
        }

        return values;
    }

    public long CountBelow(double limit) => Start(FirstReaching(limit));

    /// <summary>The spans that keep a question from being answered, ascending.</summary>
    public UnresolvedSpan[] Needs(ColumnQuestion question)
    {
        SortedDictionary<int, UnresolvedSpan> needs = [];
        foreach ((int span, long rows) in question.Windows.SelectMany(Overlaps))
        {
            LookInto(span, rows);
        }

        foreach (double limit in question.Limits)
        {
            int span = FirstReaching(limit);
            if (span < spans.Length && spans[span].Low < limit)
            {
                LookInto(span, rows: 0);
            }
        }

        return [.. needs.Values];

        void LookInto(int span, long rows)
        {
            if (spans[span].Low < spans[span].High)
            {
                UnresolvedSpan before = needs.GetValueOrDefault(span);
                needs[span] = new UnresolvedSpan(spans[span], before.Rows + rows, before.Places + 1);
            }
        }
    }

    /// <summary>
    /// Replaces spans by their pieces, which must hold exactly the same rows. Pieces that lie elsewhere are ignored.
    /// </summary>
    public void Refine(IEnumerable<ValueSpan> asked, List<ValueSpan> counted)
    {
        HashSet<ValueSpan> replaced = [.. asked];
        Queue<ValueSpan> pieces = new(Disjoint(counted));
        List<ValueSpan> refined = [];
        foreach (ValueSpan span in spans)
        {
            if (replaced.Contains(span))
            {
                refined.AddRange(TakePieces(span, pieces));
            }
            else
            {
                refined.Add(span);
            }
        }

        Know(refined);
    }

    private static List<ValueSpan> TakePieces(ValueSpan span, Queue<ValueSpan> pieces)
    {
        List<ValueSpan> inside = [];
        while (pieces.Count > 0 && pieces.Peek().Low <= span.High)
        {
            ValueSpan piece = pieces.Dequeue();
            if (piece.High >= span.Low)
            {
                inside.Add(piece);
            }
        }

        long rows = inside.Sum(piece => piece.Count);
        double weight = inside.Sum(piece => piece.Weight);
        bool areTheSameRows = inside.Count >= 2 && new ValueSpan(inside[0].Low, inside[^1].High, rows, weight) == span;
        return areTheSameRows ? inside : throw RowsChanged();
    }

    /// <summary>
    /// Sorts spans, and joins any that overlap, as they would if an engine's logarithm ever decreased.
    /// </summary>
    private static List<ValueSpan> Disjoint(List<ValueSpan> counted)
    {
        counted.Sort((a, b) => a.Low.CompareTo(b.Low));
        List<ValueSpan> joined = new(counted.Count);
        foreach (ValueSpan span in counted)
        {
            if (joined is [.., ValueSpan last] && span.Low <= last.High)
            {
                double high = Math.Max(last.High, span.High);
                joined[^1] = new ValueSpan(last.Low, high, last.Count + span.Count, last.Weight + span.Weight);
            }
            else
            {
                joined.Add(span);
            }
        }

        return joined;
    }

    private void Know(List<ValueSpan> known)
    {
        long total = 0;
        spans = [.. known];
        ends = Array.ConvertAll(spans, span => total += span.Count);
    }

    private long Start(int span) => span == 0 ? 0 : ends[span - 1];

    private int FirstReaching(double limit) => ~spans.AsSpan().BinarySearch(new Limit(limit));

    private int SpanAt(long position)
    {
        int found = Array.BinarySearch(ends, position + 1);
        return found < 0 ? ~found : found;
    }

    private IEnumerable<(int Span, long Rows)> Overlaps(RankRange window)
    {
        for (int span = SpanAt(window.Start); span < spans.Length && Start(span) < window.End; span++)
        {
            yield return (span, Math.Min(window.End, ends[span]) - Math.Max(window.Start, Start(span)));
        }
    }

    private readonly record struct Limit(double Value) : IComparable<ValueSpan>
    {
        public int CompareTo(ValueSpan span) => Value > span.High ? 1 : -1;
    }
}
