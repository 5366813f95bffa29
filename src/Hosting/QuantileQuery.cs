using DpAggregate;
using DpAggregate.Requests;
using DpSqlQuantiles.Queries;
using RequestOptions = DpAggregate.Requests.Options;

namespace DpSqlQuantiles;

/// <summary>Private quantiles of columns of a table. Names and conditions are text, and never SQL.</summary>
public sealed class QuantileQuery
{
    /// <summary>Each is a parameter, and SQL Server takes 2,100 of those.</summary>
    private const int MostLiterals = 1000;

    private const string KeysAreShown =
        "with delta=0 every group that has a row is shown, even a group of one person, so its key is not protected. "
        + "List the public groups with --groups FILE (QuantileQuery.Groups), or leave delta out.";

    /// <summary>A query of one column.</summary>
    /// <param name="table">A table or view, such as <c>people</c> or <c>hr."pay.2024"</c>.</param>
    /// <param name="column">A column of numbers, dates, timestamps, times or intervals.</param>
    /// <param name="quantiles">Text such as <c>0.25,0.5,0.75</c> or <c>deciles</c>.</param>
    /// <param name="epsilon">What the whole query costs each row, or each person if <see cref="User"/> is set.</param>
    public QuantileQuery(string table, string column, string quantiles, double epsilon)
        : this(table, quantiles, epsilon, [new(column ?? throw new ArgumentNullException(nameof(column)))]) { }

    /// <summary>A query of several columns of one type. They share ε and δ evenly.</summary>
    /// <param name="table">A table or view.</param>
    /// <param name="quantiles">Text such as <c>0.25,0.5,0.75</c> or <c>deciles</c>.</param>
    /// <param name="epsilon">What all the columns cost together.</param>
    /// <param name="columns">At least one.</param>
    public QuantileQuery(string table, string quantiles, double epsilon, IEnumerable<QuantileColumn> columns)
    {
        Table = table ?? throw new ArgumentNullException(nameof(table));
        Columns = [.. columns ?? throw new ArgumentNullException(nameof(columns))];
        Quantiles = quantiles;
        Epsilon = epsilon;
        if (Columns.Count == 0 || Columns.DistinctBy(column => column.Name).Count() < Columns.Count)
        {
            throw new DpArgumentException("name at least one column, and each only once.");
        }
    }

    /// <summary>The table or view.</summary>
    public string Table { get; }

    /// <summary>The name of the first of <see cref="Columns"/>.</summary>
    public string Column => Columns[0].Name;

    /// <summary>The columns whose quantiles are estimated.</summary>
    public IReadOnlyList<QuantileColumn> Columns { get; }

    /// <summary>The quantiles, as text.</summary>
    public string Quantiles { get; }

    /// <summary>The privacy budget of the whole query.</summary>
    public double Epsilon { get; }

    /// <summary>
    /// Conditions that a row must all meet, such as <c>year &gt;= 2024</c> or <c>region in (north, west)</c>.
    /// </summary>
    public IReadOnlyList<string> Where { get; init; } = [];

    /// <summary>Codes that stand for no value, such as a survey's <c>99</c>.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>
    /// The columns to group by. Keys compare exactly, whatever their collation. <c>a,b</c> means both columns, unless
    /// one has that very name.
    /// </summary>
    public IReadOnlyList<string> By { get; init; } = [];

    /// <summary>
    /// A public list of the groups, each with one key for each column of <see cref="By"/>. The result has exactly
    /// these, in this order. It must not be taken from the private rows.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<string?>>? Groups { get; init; }

    /// <summary>The key of one more group, which pools the rows that are in none of <see cref="Groups"/>.</summary>
    public string? Other { get; init; }

    /// <summary>The column that says whose row it is. With it people are protected, and not rows.</summary>
    public string? User { get; init; }

    /// <summary>
    /// In how many groups one person may count, chosen at random. Each group gets that share of ε and δ. It does not
    /// apply to <see cref="Sketches"/>, where the option <c>max_rows</c> limits a person's rows in the whole table.
    /// </summary>
    public int MaxGroups { get; init; } = 1;

    /// <summary>Text such as <c>lower=0, upper=1e6, max_rows=3</c>.</summary>
    public string Options { get; init; } = "";

    /// <summary>
    /// Whether each estimate comes with an interval, for the same ε in all. The options <c>confidence</c> and
    /// <c>population</c> say what it holds.
    /// </summary>
    public bool Intervals { get; init; }

    /// <summary>
    /// Public bands for columns of <see cref="By"/>, such as <c>age: 18, 30, 65</c>. Such a column's keys are then
    /// <c>under 18</c>, <c>18 to under 30</c>, <c>30 to under 65</c> and <c>65 or more</c>.
    /// </summary>
    public IReadOnlyList<string> Bands { get; init; } = [];

    /// <summary>
    /// Whether the table is computed through sketches. Each group then has intervals and a count, and the result can
    /// answer new questions at no cost. <see cref="Totals"/> and <see cref="Weight"/> imply it.
    /// </summary>
    public bool Sketches
    {
        get => field || Totals != Totals.None || Weight is not null;
        init;
    }

    /// <summary>The totals to add to the cells, for the same ε in all.</summary>
    public Totals Totals { get; init; }

    /// <summary>The column of survey weights. The option <c>max_weight</c> caps them.</summary>
    public string? Weight { get; init; }

    /// <summary>
    /// What this query leaves unprotected. It follows from the arguments alone, so read it before any ε is spent.
    /// Running the query also writes each warning to <see cref="System.Diagnostics.Trace"/>.
    /// </summary>
    /// <exception cref="ArgumentException">An argument is bad.</exception>
    public IReadOnlyList<string> Warnings =>
        Check() == 0 && By.Count > 0 && GroupList.Of(this) is null ? [KeysAreShown] : [];

    internal Condition[] Conditions => [.. Where.Select(Condition.Parse)];

    internal BandedColumn[] BandedColumns => [.. Bands.Select(BandedColumn.Parse)];

    internal ColumnQuery[] Parts => [.. Columns.Select(column => new ColumnQuery(this, column))];

    /// <summary>Checks the arguments, and returns the whole query's δ.</summary>
    /// <param name="kind">The columns' type, if that is known yet.</param>
    internal double Check(ValueKind? kind = null)
    {
        if (MaxGroups < 1 || (MaxGroups > 1 && (User is null || By.Count == 0)))
        {
            throw new DpArgumentException(
                "max-groups must be at least 1, and needs both people and groups, "
                    + "as in --user person --by region --max-groups 2."
            );
        }

        CheckUserIsNoKey();
        CheckSketches();
        ColumnQuery[] parts = Parts;
        int literals =
            Conditions.Sum(condition => condition.Values.Length)
            + BandedColumns.Sum(banded => banded.Edges.Length + banded.Labels.Length)
            + parts.Max(part => part.Missing.Length);
        if (literals > MostLiterals)
        {
            throw new DpArgumentException(
                "where and missing may list 1,000 values in all, and each band counts as two. For more, use --groups."
            );
        }

        Array.ForEach(parts, part => part.Check(kind ?? part.KindThatTheOptionsSuit()));
        return RequestOptions.Parse(parts[0].Options, kind ?? parts[0].KindThatTheOptionsSuit()).Delta;
    }

    /// <summary>Bands of ids, such as those of one office, are groups like any other.</summary>
    private void CheckUserIsNoKey()
    {
        string[] keys = [.. By, .. By.SelectMany(Names.CommaParts)];
        string[] banded = Array.ConvertAll(BandedColumns, bands => bands.Column);
        if (User is not null && Names.Matches(keys, User).Length > 0 && Names.Matches(banded, User).Length == 0)
        {
            throw new DpArgumentException(
                $"'{User}' says whose row it is, so it cannot also be a column to group by: "
                    + "each group would be one person. Leave it out of --by."
            );
        }
    }

    private void CheckSketches()
    {
        if (!Enum.IsDefined(Totals) || (Totals != Totals.None && By.Count == 0))
        {
            throw new DpArgumentException("totals must be rollup or cube, and need groups, as in --by region,sex.");
        }

        if (Sketches && MaxGroups > 1)
        {
            throw new DpArgumentException(
                "with sketches, one limit covers a person's rows in the whole table. "
                    + $"In place of --max-groups, write --options max_rows={MaxGroups}."
            );
        }
    }
}
