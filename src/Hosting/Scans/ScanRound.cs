using DpAggregate.Selection;
using DpSqlQuantiles.Columns;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Scans;

/// <summary>A question about one group, with what is known of it.</summary>
internal sealed record GroupQuestion(GroupKey Key, SpanColumn Column, ColumnQuestion Question);

/// <summary>A span to be counted in this many pieces of equal width. Its own width does not overflow.</summary>
internal readonly record struct AskedRange(ValueSpan Span, int Pieces)
{
    public double Width => (Span.High - Span.Low) / Pieces;

    /// <summary>Where each piece starts, and where the last has ended.</summary>
    public IEnumerable<double> Edges()
    {
        for (int piece = 0; piece < Pieces; piece++)
        {
            yield return Math.Min(Span.High, Span.Low + (piece * Width));
        }

        yield return Math.BitIncrement(Span.High);
    }
}

/// <summary>The ranges of one group that a scan looks into, ascending.</summary>
internal sealed record AskedGroup(GroupKey Key, SpanColumn Column, AskedRange[] Ranges)
{
    /// <summary>The spans whose rows the ranges hold.</summary>
    public ValueSpan[] Spans { get; init; } = Array.ConvertAll(Ranges, range => range.Span);
}

/// <summary>What a scan returns a row for.</summary>
internal enum Buckets
{
    /// <summary>Each piece of a range.</summary>
    Pieces,

    /// <summary>Each distinct value in a range.</summary>
    Values,

    /// <summary>Each range as a whole. Its width may be 0.</summary>
    Ranges,
}

/// <summary>What one scan asks of every group that waits.</summary>
internal sealed record ScanRound(Buckets Buckets, IReadOnlyList<AskedGroup> Groups)
{
    /// <summary>More buckets than fit a processor's cache slow a scan by more than another scan costs.</summary>
    public const int MostPieces = 4096;

    /// <summary>Engines refuse to compute with much smaller numbers.</summary>
    public const double NarrowestSplit = 1e-290;

    /// <summary>Rows that are fetched in vain for one window, rather than scan again.</summary>
    private const int SpareRows = 1024;

    /// <summary>A few spans that are a little too large do not repay another scan.</summary>
    private const double Tolerance = 1.25;

    /// <summary>Null once every question can be answered.</summary>
    public static ScanRound? For(GroupQuestion[] questions)
    {
        UnresolvedSpan[][] needs = Array.ConvertAll(questions, asked => asked.Column.Needs(asked.Question));
        UnresolvedSpan[] all = [.. needs.SelectMany(own => own)];
        if (all.Length == 0)
        {
            return null;
        }

        if (questions.All(asked => asked.Question.Windows.Length == 0))
        {
            IEnumerable<AskedGroup> cut = questions.Zip(needs, CutAtLimits);
            return new ScanRound(Buckets.Ranges, [.. cut.Where(group => group.Ranges.Length > 0)]);
        }

        bool fetches = all.Sum(Distinct) <= Tolerance * all.Sum(need => Math.Min(Distinct(need), Allowed(need)));
        List<AskedGroup> groups = [];
        foreach ((GroupQuestion asked, UnresolvedSpan[] own) in questions.Zip(needs))
        {
            AskedRange[] ranges = fetches ? Array.ConvertAll(own, Whole) : [.. own.Where(IsTooLarge).Select(Split)];
            if (ranges.Length > 0)
            {
                groups.Add(new AskedGroup(asked.Key, asked.Column, ranges));
            }
        }

        return new ScanRound(fetches ? Buckets.Values : Buckets.Pieces, groups);
    }

    /// <summary>Counting the rows between its limits answers a question that wants no values in one scan.</summary>
    private static AskedGroup CutAtLimits(GroupQuestion asked, UnresolvedSpan[] needs)
    {
        ValueSpan[] spans = Array.ConvertAll(needs, need => need.Span);
        Queue<double> limits = new(asked.Question.Limits);
        List<AskedRange> ranges = [];
        foreach (ValueSpan span in spans)
        {
            double start = span.Low;
            while (limits.Count > 0 && limits.Peek() <= span.High)
            {
                double limit = limits.Dequeue();
                if (limit > start)
                {
                    ranges.Add(Between(start, Math.BitDecrement(limit)));
                    start = limit;
                }
            }

            ranges.Add(Between(start, span.High));
        }

        return new AskedGroup(asked.Key, asked.Column, [.. ranges]) { Spans = spans };

        static AskedRange Between(double low, double high) => new(new ValueSpan(low, high, Count: 0), Pieces: 1);
    }

    /// <summary>The most rows that a fetch of the span can return; 0 for one that cannot be split.</summary>
    private static long Distinct(UnresolvedSpan need)
    {
        (double low, double high, long count, _) = need.Span;
        if (high - low < NarrowestSplit)
        {
            return 0;
        }

        Int128 doubles = (Int128)OrderedBits.Of(high) - OrderedBits.Of(low) + 1;
        return (long)Int128.Min(count, doubles);
    }

    private static long Allowed(UnresolvedSpan need) => (2 * need.Rows) + ((long)SpareRows * need.Places);

    private static bool IsTooLarge(UnresolvedSpan need) => Distinct(need) > Allowed(need);

    private static AskedRange Whole(UnresolvedSpan need) => new(need.Span, 1);

    /// <summary>
    /// A split returns a row for each piece, and the fetch then wastes about a piece in each place. This makes their
    /// sum least.
    /// </summary>
    private static AskedRange Split(UnresolvedSpan need) =>
        new(need.Span, (int)Math.Min(MostPieces, Math.Sqrt((double)need.Span.Count * need.Places)));
}
