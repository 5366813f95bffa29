using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>Takes the records that a format's reader finds.</summary>
internal abstract class RecordSink(string[] wanted, ReadOptions reading, Findings findings)
{
    /// <summary>The names of the columns that it needs. Those of values come first.</summary>
    public string[] Wanted => wanted;

    /// <summary>How many of <see cref="Wanted"/> hold values, and not keys, ids or cells to test.</summary>
    public int ValueColumns { get; protected init; }

    /// <summary>What a row must meet. The sink tests each row itself, unless it is a table's.</summary>
    public Condition[] Conditions { get; protected init; } = [];

    /// <summary>As <see cref="RowShape.Comparisons"/>.</summary>
    public Condition[] Comparisons { get; protected init; } = [];

    /// <summary>
    /// The bands of each of <see cref="Wanted"/>. The sink finds a row's itself, unless it is a table's.
    /// </summary>
    public BandedColumn?[] Bands { get; protected init; } = new BandedColumn?[wanted.Length];

    /// <summary>Which of the <see cref="ValueColumns"/> holds the weights, if one does. It is the last.</summary>
    public int? ColumnOfWeights { get; protected init; }

    /// <summary>Which of <see cref="Wanted"/> holds the ids of people, if one does.</summary>
    public int? PersonColumn { get; protected init; }

    public ReadOptions Options => reading;

    public Findings Findings => findings;

    /// <param name="pointIsUsual">False if decimal commas are as usual in the file's format as points.</param>
    public virtual void StartFile(bool pointIsUsual) { }

    /// <param name="place">Where the row is.</param>
    /// <param name="record">Its cells.</param>
    /// <param name="columns">Which of them is each of <see cref="Wanted"/>.</param>
    public abstract void Add(Place place, Record record, int[] columns);

    /// <summary>Follows the last file.</summary>
    public abstract void Finish();
}
