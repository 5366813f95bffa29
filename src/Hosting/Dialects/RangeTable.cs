using System.Text.Json;
using DpSqlQuantiles.Scans;

namespace DpSqlQuantiles.Dialects;

/// <summary>
/// The ranges of a round as a table r(rk0, rk1, …, cell, low, high, width), to be joined with the rows. The join is on
/// the keys and on a cell of the number line, so that an engine can hash it and a row meets few ranges. A range is
/// listed under each cell that it touches, which at most doubles the list.
/// </summary>
internal sealed class RangeTable
{
    /// <summary>Their search nests CASE 8 deep, and SQL Server allows 10.</summary>
    private const int MostPivots = 255;

    private readonly TableSource source;
    private readonly ScanRound round;
    private readonly double[] pivots;
    private readonly JsonField[] fields;

    public RangeTable(TableSource source, ScanRound round)
    {
        this.source = source;
        this.round = round;
        pivots = Pivots(round);
        fields = [.. source.KeyFields, new("cell"), new("low"), new("high"), new("width")];
    }

    /// <summary>What tells apart the buckets within one range.</summary>
    public string Piece =>
        round.Buckets switch
        {
            Buckets.Pieces => "FLOOR((v - r.low) / r.width)",
            Buckets.Values => "v",
            _ => "r.high",
        };

    /// <summary>The table, for FROM.</summary>
    public string From(Parameters parameters) => source.Dialect.JsonRows(fields, parameters.Add(Json()));

    /// <summary>The condition that a row lies in a range.</summary>
    public string HoldsTheRow(Parameters parameters)
    {
        string sameGroup = source.ForEachKey(key => $"r.r{key.Name} = {source.Dialect.Tag(key.Name)} AND ");
        return $"{sameGroup}r.cell = {Search(0, pivots.Length, parameters)} AND v BETWEEN r.low AND r.high";
    }

    /// <summary>Where cells begin: about as many as a group has ranges.</summary>
    private static double[] Pivots(ScanRound round)
    {
        // An engine may refuse a denormal.
        IEnumerable<AskedRange> ranges = round.Groups.SelectMany(group => group.Ranges);
        double[] lows = [.. ranges.Select(range => Math.Abs(range.Span.Low) < 1e-300 ? 0 : range.Span.Low).Order()];
        int count = Math.Min(MostPivots, lows.Length / round.Groups.Count);
        return [.. Enumerable.Range(0, count).Select(pivot => lows[(long)pivot * lows.Length / count]).Distinct()];
    }

    private string Json()
    {
        List<Dictionary<string, object>> rows = [];
        foreach (AskedGroup group in round.Groups)
        {
            foreach (AskedRange range in group.Ranges)
            {
                double low = source.Dialect.AtLeast(range.Span.Low);
                double high = 0 - source.Dialect.AtLeast(-range.Span.High);
                for (int cell = CellOf(low); cell <= CellOf(high); cell++)
                {
                    object[] values = [.. group.Key.Tags, cell, low, high, range.Width];
                    rows.Add(fields.Select(field => field.Name).Zip(values).ToDictionary());
                }
            }
        }

        return JsonSerializer.Serialize(rows);
    }

    /// <summary>How many pivots are at most this value.</summary>
    private int CellOf(double value)
    {
        int found = Array.BinarySearch(pivots, value);
        return found >= 0 ? found + 1 : ~found;
    }

    /// <summary><see cref="CellOf"/> v in SQL, if that is known to lie between these two.</summary>
    private string Search(int least, int most, Parameters parameters)
    {
        if (least == most)
        {
            return $"{least}";
        }

        int middle = (least + most) / 2;
        string below = Search(least, middle, parameters);
        string above = Search(middle + 1, most, parameters);
        return $"CASE WHEN v < {parameters.Add(pivots[middle])} THEN {below} ELSE {above} END";
    }
}
