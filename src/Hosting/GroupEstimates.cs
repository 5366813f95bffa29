using DpAggregate;

namespace DpSqlQuantiles;

/// <summary>One group's estimates of one column.</summary>
public sealed class GroupEstimates
{
    internal GroupEstimates(IReadOnlyList<string?> keys, IReadOnlyList<double> estimates) =>
        (Keys, Estimates) = (keys, estimates);

    /// <summary>The column's name.</summary>
    public string Column { get; internal init; } = "";

    /// <summary>One key, as text, for each column of <see cref="QuantileResult.By"/>.</summary>
    public IReadOnlyList<string?> Keys { get; }

    /// <summary>What each of <see cref="Keys"/> stands for. Without sketches, each is a value.</summary>
    public IReadOnlyList<KeyKind> KeyKinds
    {
        get => field ??= new KeyKind[Keys.Count];
        internal init;
    }

    /// <summary>Whether this is a total of other groups.</summary>
    public bool IsTotal => KeyKinds.Contains(KeyKind.All);

    /// <summary>
    /// One estimate for each of <see cref="QuantileResult.Quantiles"/>. All are NaN if <see cref="IsEmpty"/>. Under the
    /// option <c>tails=null</c>, so is any that may be far from its quantile.
    /// </summary>
    public IReadOnlyList<double> Estimates { get; }

    /// <summary>
    /// One interval for each estimate. Null without intervals or sketches, or if <see cref="IsEmpty"/>.
    /// </summary>
    public IReadOnlyList<QuantileInterval>? Intervals { get; internal init; }

    /// <summary>
    /// Whether the group is too small to have any estimate. That can happen to one of
    /// <see cref="QuantileQuery.Groups"/>, under the option <c>tails=null</c>, and with sketches to any group whose
    /// <see cref="Count"/> cannot be told from zero.
    /// </summary>
    public bool IsEmpty => Estimates.All(double.IsNaN);

    /// <summary>
    /// A private estimate of the number of rows. Null if it was withheld, if the ledger had format 1, or with
    /// sketches, which have <see cref="Count"/>.
    /// </summary>
    public long? NoisyCount { get; internal init; }

    /// <summary>The quantile that each estimate really aims at. Null where there is none, or none was stored.</summary>
    public IReadOnlyList<double>? DrawnQuantiles { get; internal init; }

    /// <summary>The mean of the worst rank error, on smooth data. Null where <see cref="DrawnQuantiles"/> is.</summary>
    public double? TypicalRankError { get; internal init; }

    /// <summary>
    /// With sketches, a private estimate of the rows, or of their total weight. Counts add up to their totals, so that
    /// of a tiny group can be negative.
    /// </summary>
    public double? Count { get; internal init; }

    /// <summary>With sketches, the private summary that the group's numbers were read from. A total has none.</summary>
    public Sketch? Sketch { get; internal init; }

    internal static GroupEstimates Of(string column, IReadOnlyList<string?> keys, QuantileReport report) =>
        new(keys, report.Estimates)
        {
            Column = column,
            Intervals = report.Intervals,
            NoisyCount = report.NoisyCount,
            DrawnQuantiles = report.DrawnQuantiles,
            TypicalRankError = report.TypicalRankError,
        };

    internal static GroupEstimates Empty(string column, IReadOnlyList<string?> keys, int quantiles, long? noisyCount) =>
        new(keys, [.. Enumerable.Repeat(double.NaN, quantiles)]) { Column = column, NoisyCount = noisyCount };
}
