using System.Globalization;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Cli.Advice;

/// <summary>Tells of estimates that aim at another quantile than was asked. It reads released values alone.</summary>
internal static class MovedQuantiles
{
    public static string? Warning(QuantileResult result)
    {
        IEnumerable<Move?> largestOfEach = result.Groups.Select(group => LargestMove(group, result));
        Move[] moves = [.. largestOfEach.OfType<Move>()];
        if (moves.MaxBy(move => move.Distance) is not Move largest)
        {
            return null;
        }

        string where =
            largest.Keys.Count == 0
                ? "there are too few rows to draw every quantile as asked"
                : $"{moves.Length:N0} of the groups shown had too few rows to draw every quantile as asked";
        string keys = string.Join(", ", largest.Keys.Select(key => key ?? "NULL"));
        string whose = largest.Keys.Count == 0 ? "The" : $"In '{keys}' the";
        return $"{where}. {whose} estimate for {Show(largest.Asked)} aims at {Show(largest.Drawn)}. "
            + "The option tails=null leaves such an estimate empty. "
            + "Bounds, fewer quantiles or a larger epsilon help. `dpq plan` shows the rows needed.";
    }

    public static string Show(double quantile) => quantile.ToString("0.###", CultureInfo.InvariantCulture);

    private static Move? LargestMove(GroupEstimates group, QuantileResult result)
    {
        IReadOnlyList<string?> keys = result.Columns.Count > 1 ? [group.Column, .. group.Keys] : group.Keys;
        return result
            .Quantiles.Zip(group.DrawnQuantiles ?? [], (asked, drawn) => new Move(keys, asked, drawn))
            .Where((move, index) => Doubts.IsMoved(move.Asked, move.Drawn) && !double.IsNaN(group.Estimates[index]))
            .MaxBy(move => move.Distance);
    }

    private sealed record Move(IReadOnlyList<string?> Keys, double Asked, double Drawn)
    {
        public double Distance => Math.Round(Math.Abs(Asked - Drawn), 9);
    }
}
