using DpAggregate.Requests;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Dialects;

/// <summary>Expressions with which PostgreSQL, or one of its shards, finds a row's bucket with no join.</summary>
internal sealed class PostgresBuckets(TableSource source, ScanRound round, Parameters parameters)
{
    /// <summary>
    /// A few ranges may hold all the rows, and a division is faster than a search of their many edges.
    /// </summary>
    private const int MostDividedRanges = 8;

    /// <summary>
    /// One number for each bucket, since hashing two takes much longer. The offset keeps the sign of a tiny value, and
    /// the fractions keep apart the buckets below, in and above an even stretch.
    /// </summary>
    public static string OfFirstScan(FirstBuckets buckets, Parameters parameters)
    {
        string logarithmic = $"SIGN(v) * FLOOR(LN(ABS(v) + 1e-300) * {buckets.Fineness} + {700 * buckets.Fineness})";
        if (buckets.Even is not AskedRange even)
        {
            return logarithmic;
        }

        string low = parameters.Add(even.Span.Low);
        return $"""
            CASE
                WHEN v < {low} THEN {logarithmic}
                WHEN v <= {parameters.Add(even.Span.High)} THEN FLOOR((v - {low}) / {parameters.Add(even.Width)}) + 0.25
                ELSE {logarithmic} + 0.5
            END
            """;
    }

    /// <summary>How many of the ascending limits are at most v.</summary>
    public static string Among(IEnumerable<double> limits, Parameters parameters)
    {
        string array = $"{{{string.Join(',', limits.Select(Text.Of))}}}";
        return $"width_bucket(v, {Once(array, "float8[]", parameters)})";
    }

    /// <summary>Ranges alternate with the gaps between them, so they are the odd buckets.</summary>
    public string IsInARange() =>
        $"{ByGroup(ranges => Search(ranges.Select(range => range with { Pieces = 1 })))} % 2 = 1";

    /// <summary>The bucket of a row that lies in a range.</summary>
    public string OfARow() =>
        round.Buckets switch
        {
            Buckets.Pieces => ByGroup(ranges => ranges.Length > MostDividedRanges ? Search(ranges) : Divide(ranges)),
            Buckets.Values => "v",
            _ => ByGroup(Search),
        };

    /// <summary>
    /// As a subquery, the cast is done once and not for each row, and a shard gets it as a parameter.
    /// </summary>
    private static string Once(string text, string type, Parameters parameters) =>
        $"(SELECT CAST({parameters.Add(text)} AS {type}))";

    private string ByGroup(Func<AskedRange[], string> bucket)
    {
        if (source.Keys.Length == 0)
        {
            return bucket(round.Groups[0].Ranges);
        }

        IEnumerable<string> cases = round.Groups.Select(group => $"WHEN {IsIn(group)} THEN {bucket(group.Ranges)}");
        return $"CASE {string.Join(' ', cases)} END";
    }

    private string IsIn(AskedGroup group) => string.Join(" AND ", source.Keys.Zip(group.Key.Values, HasKey));

    private string HasKey(KeySource key, string? text)
    {
        string type = PostgresDialect.IsPlainKey(key.Column) ? key.Column.Type : "text";
        return text is null ? $"{key.Name} IS NULL" : $"{key.Name} = {Once(text, type, parameters)}";
    }

    /// <summary>Each range has its own run of numbers.</summary>
    private string Divide(AskedRange[] ranges)
    {
        return $"CASE {string.Join(' ', ranges.Select(Case))} END";

        string Case(AskedRange range, int index)
        {
            string piece = $"FLOOR((v - {parameters.Add(range.Span.Low)}) / {parameters.Add(range.Width)})";
            return $"WHEN v <= {parameters.Add(range.Span.High)} THEN {piece} + {2 * index * ScanRound.MostPieces}";
        }
    }

    private string Search(IEnumerable<AskedRange> ranges) =>
        Among(ranges.SelectMany(range => range.Edges()), parameters);
}
