using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DpSqlQuantiles.People;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Sources;
using static System.FormattableString;

namespace DpSqlQuantiles.Estimates;

/// <summary>
/// What a query left out, for the data's owner. These are exact counts, so they never go into a result.
/// </summary>
/// <param name="query">The query.</param>
/// <param name="knowsOfMissingIds">Whether the source has already told of the rows with no id.</param>
internal sealed class PrivateWarnings(QuantileQuery query, bool knowsOfMissingIds)
{
    private const int GroupsNamed = 5;

    /// <summary>A cap of over this many times the mean weight adds much noise, and rounds weights away.</summary>
    private const double LargestCapOverMean = 20;

    /// <summary>A cap that cuts off less than this share of the weight is not worth raising.</summary>
    private const double SmallCut = 0.02;

    private readonly List<string> warnings = [];

    public IEnumerable<string> Messages => warnings;

    public void OnLimits(string column, LeftOut leftOut, PersonLimits limits)
    {
        if (!knowsOfMissingIds && leftOut.WithoutId > 0)
        {
            warnings.Add($"{Lead(leftOut.WithoutId)} for having no id in '{query.User}'.");
        }

        if (leftOut.OverMaxRows > 0)
        {
            int more = Math.Min(Limits.RowsPerUser, limits.MaxRows + 1);
            warnings.Add(
                $"{Lead(leftOut.OverMaxRows)} as beyond a person's max_rows, so people with many rows weigh less. "
                    + $"A larger limit, as in --options max_rows={more}, keeps more, for noise in proportion."
            );
        }

        if (leftOut.OverMaxGroups > 0)
        {
            long more = query.MaxGroups + 1L;
            warnings.Add(
                $"{Lead(leftOut.OverMaxGroups)} as beyond a person's groups, so people in many groups weigh less. "
                    + $"A larger limit, as in --max-groups {more}, keeps more, for noise in proportion."
            );
        }

        string Lead(long rows) =>
            Invariant($"--user left out {rows:N0} of {leftOut.Rows:N0} rows ({Percent(rows, leftOut.Rows)})")
            + $" of '{column}'";
    }

    /// <summary>Tells of a column, and of listed groups, that have no rows.</summary>
    /// <param name="part">The column.</param>
    /// <param name="rows">Its rows, in groups.</param>
    /// <param name="listed">The number of the group at each place of the list.</param>
    public void OnGroups(ColumnQuery part, ColumnRows rows, int[] listed)
    {
        if (query.Where.Count > 0 && Enumerable.Range(0, rows.GroupCount).All(group => rows.RowsIn(group) == 0))
        {
            warnings.Add($"no row with a value in '{part.Name}' meets --where. Text must match exactly, in case too.");
        }

        string[] empty =
        [
            .. from each in (part.Groups?.Listed ?? []).Zip(listed)
            where rows.RowsIn(each.Second) == 0
            select string.Join(", ", each.First.Select(key => key ?? "NULL")),
        ];
        if (empty.Length > 0)
        {
            string first = Names.List(empty.Take(GroupsNamed)) + (empty.Length > GroupsNamed ? ", …" : "");
            string advice = query.Groups is null ? "" : " Keys must match exactly, in case too.";
            warnings.Add(
                Invariant($"no row with a value in '{part.Name}' counts in {empty.Length:N0} of the listed groups: ")
                    + $"{first}.{advice}"
            );
        }
    }

    /// <summary>Tells what the cap on weights cut off, and whether the cells are too small for weights.</summary>
    public void OnWeights(string column, SketchRequest request, SketchRelease release, CellRows cells)
    {
        if (release.MaxWeight is not double cap)
        {
            return;
        }

        if (cells.TotalWeight == 0)
        {
            warnings.Add($"no row with a value in '{column}' has a weight above 0 in '{query.Weight}'.");
            return;
        }

        long[] sizes = [.. cells.RowCounts().Where(rows => rows > 0).Order()];
        warnings.Add(OnTheCap(column, cap, cells, meanWeight: cells.TotalWeight / sizes.Sum()));
        long middle = sizes[sizes.Length / 2];
        if (SketchForecast.WeightsHurt(request, middle))
        {
            warnings.Add(
                Invariant($"half of the cells of '{column}' have {middle:N0} rows or fewer. ")
                    + "In cells this small, weights usually add more noise than they remove bias. "
                    + "Use larger cells or a larger epsilon, or trust only the totals."
            );
        }
    }

    private static string OnTheCap(string column, double cap, CellRows cells, double meanWeight)
    {
        double lost = Math.Max(0, cells.TotalWeight - cells.CountedWeight);
        string share = $"{Percent(lost, cells.TotalWeight)} of the weight for '{column}'";
        if (cap > LargestCapOverMean * meanWeight)
        {
            return Invariant($"weights were capped at {Text.Of(cap)}, which is {cap / meanWeight:N0} times their ")
                + Invariant($"mean. The noise grows with the cap, and weights are rounded to 1/{WeightUnits.PerCap} ")
                + $"of it. Capping and rounding lost {share}. Give a smaller max_weight, or none.";
        }

        string capped = $"weights were capped at {Text.Of(cap)}, which cut off {share}.";
        return lost < SmallCut * cells.TotalWeight
            ? capped
            : $"{capped} Counts are that much too low, and rows with large weights count for too little. "
                + "A larger max_weight in --options cuts off less, for noise in proportion.";
    }

    private static string Percent(double part, double whole)
    {
        double percent = 100 * part / whole;
        return percent < 0.1 ? "under 0.1%" : Invariant($"{percent:0.#}%");
    }
}
