using DpAggregate;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Queries;

/// <summary>
/// What each group may spend. A person is in at most so many groups of each column, so those groups' costs add up to
/// the query's.
/// </summary>
internal static class GroupShare
{
    /// <param name="whole">What the whole query may spend.</param>
    /// <param name="maxGroups">In how many groups a person may count.</param>
    /// <param name="columns">How many columns share the budget.</param>
    public static Request Of(Request whole, int maxGroups, int columns = 1)
    {
        long shares = (long)maxGroups * columns;
        if (whole.Epsilon / shares < Limits.SmallestEpsilon)
        {
            throw new DpArgumentException(
                $"epsilon is too small for {(columns > 1 ? "these columns and " : "")}this max-groups: "
                    + "each group needs a share of 0.001, as in --epsilon 1 --max-groups 5."
            );
        }

        return whole.Share(shares);
    }
}
