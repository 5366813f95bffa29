using DpAggregate.Requests;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.SketchTables;

namespace DpSqlQuantiles;

/// <summary>What the numbers in <see cref="GroupEstimates.Estimates"/> stand for.</summary>
public enum EstimateType
{
    /// <summary>The numbers themselves.</summary>
    Number,

    /// <summary>Days since 1970-01-01.</summary>
    Date,

    /// <summary>Seconds since 1970-01-01 00:00, in UTC if the column has a time zone.</summary>
    Timestamp,

    /// <summary>A length of time, in seconds.</summary>
    Duration,

    /// <summary>A time of day, in seconds since midnight.</summary>
    Time,
}

/// <summary>The answer to a <see cref="QuantileQuery"/>. All of it is covered by the query's ε and δ.</summary>
public sealed class QuantileResult
{
    internal QuantileResult(IReadOnlyList<double> quantiles, EstimateType type, IReadOnlyList<GroupEstimates> groups) =>
        (Quantiles, Type, Groups) = (quantiles, type, groups);

    /// <summary>The quantiles, in the order asked.</summary>
    public IReadOnlyList<double> Quantiles { get; }

    /// <summary>What the estimates stand for.</summary>
    public EstimateType Type { get; }

    /// <summary>The names of the columns that were estimated.</summary>
    public IReadOnlyList<string> Columns { get; internal init; } = [];

    /// <summary>The names of the columns that <see cref="GroupEstimates.Keys"/> come from.</summary>
    public IReadOnlyList<string> By { get; internal init; } = [];

    /// <summary>The ε that the whole result cost.</summary>
    public double Epsilon { get; internal init; }

    /// <summary>The δ that the whole result cost.</summary>
    public double Delta { get; internal init; }

    /// <summary>Whether the groups have <see cref="GroupEstimates.Intervals"/>.</summary>
    public bool HasIntervals { get; internal init; }

    /// <summary>Whether it was made with sketches, and so can be asked new questions.</summary>
    public bool HasSketches { get; internal init; }

    /// <summary>Whether the groups come from a public list or from bands, and not from the data.</summary>
    public bool HasListedGroups { get; internal init; }

    /// <summary>The column of survey weights, if there is one.</summary>
    public string? Weight { get; internal init; }

    /// <summary>
    /// For one column after another, the groups that were answered, sorted by key. A withheld group leaves no trace.
    /// With <see cref="QuantileQuery.Groups"/> they are all those, in that order. Totals follow their cells.
    /// </summary>
    public IReadOnlyList<GroupEstimates> Groups { get; }

    /// <summary>The options of each of <see cref="Columns"/>: the query's, and over them the column's own.</summary>
    public IReadOnlyList<string> Options { get; internal init; } = [];

    internal BandedColumn[] Bands { get; init; } = [];

    /// <summary>
    /// Answers a new question by adding up this table's sketches. It reads no rows and costs nothing, however often it
    /// is called.
    /// </summary>
    /// <param name="question">It may group and filter by the columns of <see cref="By"/>.</param>
    /// <exception cref="ArgumentException">The question is bad, or the table was made without sketches.</exception>
    public QuantileResult Ask(TableQuestion question) =>
        TableQuestions.Answer(this, question ?? throw new ArgumentNullException(nameof(question)));

    internal static QuantileResult Of(
        QuantileQuery query,
        IReadOnlyList<string> by,
        ValueKind kind,
        IReadOnlyList<GroupEstimates> groups
    ) =>
        new(QuantileList.Parse(query.Quantiles).Asked, TypeOf(kind), groups)
        {
            Columns = [.. query.Columns.Select(column => column.Name)],
            By = by,
            Epsilon = query.Epsilon,
            Delta = query.Check(),
            Options = [.. query.Parts.Select(part => ColumnQuery.Spell(part.OptionPairs))],
            HasIntervals = query.Intervals || query.Sketches,
            HasSketches = query.Sketches,
            HasListedGroups = GroupList.Of(query) is not null,
            Weight = query.Weight,
            Bands = query.BandedColumns,
        };

    internal static ValueKind KindOf(EstimateType type) =>
        type switch
        {
            EstimateType.Date => ValueKind.Date,
            EstimateType.Timestamp => ValueKind.Timestamp,
            EstimateType.Duration => ValueKind.Duration,
            EstimateType.Time => ValueKind.Time,
            _ => ValueKind.Real,
        };

    internal static EstimateType TypeOf(ValueKind kind) =>
        kind switch
        {
            ValueKind.Date => EstimateType.Date,
            ValueKind.Timestamp => EstimateType.Timestamp,
            ValueKind.Duration => EstimateType.Duration,
            ValueKind.Time => EstimateType.Time,
            _ => EstimateType.Number,
        };
}
