using System.Runtime.CompilerServices;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>What is asked of a row besides its values.</summary>
/// <param name="By">The columns of its keys.</param>
/// <param name="User">The column of its person, if any.</param>
/// <param name="Conditions">What it must meet.</param>
/// <param name="Groups">The groups that it may be in, if they are listed.</param>
internal sealed record RowShape(string[] By, string? User, Condition[] Conditions, GroupList? Groups)
{
    /// <summary>The bands of each of <see cref="By"/>, or null where it has none.</summary>
    public BandedColumn?[] Bands { get; init; } = new BandedColumn?[By.Length];

    /// <summary>The column of survey weights, if any.</summary>
    public string? Weight { get; init; }

    /// <summary>
    /// Every comparison that is made on a column, which its type must allow: the conditions, a band with its first
    /// edge, and a weight with 0.
    /// </summary>
    public Condition[] Comparisons =>
        [
            .. Conditions,
            .. from each in By.Zip(Bands)
            where each.Second is not null
            select AtLeast(each.First, each.Second.Edges[0]),
            .. Weight is null ? [] : (Condition[])[AtLeast(Weight, "0")],
        ];

    /// <summary>The keys' columns, then the tested ones, and then any person's.</summary>
    public string[] Columns =>
        [.. By, .. Conditions.Select(condition => condition.Column), .. User is null ? [] : (string[])[User]];

    /// <summary>How many keys a stored row has. In a list, its one key is its group's place.</summary>
    public int StoredKeys => Groups is null ? By.Length : 1;

    private static Condition AtLeast(string column, string value) => new(column, ">=", [new Literal(value, false)]);
}

/// <summary>Makes each chosen record a row of each value's column: the value, the keys and the person.</summary>
internal sealed class RowCollector : RecordSink
{
    private readonly ValueColumn[] values;
    private readonly WeightColumn? weights;
    private readonly BandFinder?[] bands;
    private readonly CellTest[] tests;
    private readonly GroupFinder? list;
    private readonly RowOutcome? noPerson;
    private readonly int firstTested;
    private readonly CancellationToken cancellation;
    private readonly KeyWriter keys = new();
    private readonly PersonIds ids = new();

    public RowCollector(
        ValueColumn[] values,
        RowShape shape,
        ReadOptions reading,
        Findings findings,
        CancellationToken cancellation,
        WeightColumn? weights = null
    )
        : base([.. values.Select(value => value.Name), .. NameOf(weights), .. shape.Columns], reading, findings)
    {
        this.weights = weights;
        this.values = values;
        this.cancellation = cancellation;
        ValueColumns = values.Length + NameOf(weights).Length;
        ColumnOfWeights = weights is null ? null : values.Length;
        Conditions = shape.Conditions;
        Comparisons = shape.Comparisons;
        shape.Bands.CopyTo(Bands, ValueColumns);
        PersonColumn = shape.User is null ? null : Wanted.Length - 1;
        firstTested = ValueColumns + shape.By.Length;
        bands = Array.ConvertAll(shape.Bands, own => own is null ? null : new BandFinder(own, reading, findings));
        tests = Array.ConvertAll(shape.Conditions, condition => new CellTest(condition, reading, findings));
        list = shape.Groups is null ? null : new GroupFinder(shape.Groups);
        noPerson = shape.User is null ? null : new RowOutcome($"skipped for having no id in '{shape.User}'");
    }

    public override void StartFile(bool pointIsUsual)
    {
        Array.ForEach(values, value => value.Vote.AddFile(pointIsUsual));
        Array.ForEach(tests, test => test.PointIsUsual = pointIsUsual);
        Array.ForEach(bands, finder => finder?.PointIsUsual = pointIsUsual);
        weights?.Vote.AddFile(pointIsUsual);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Add(Place place, Record record, int[] columns)
    {
        cancellation.ThrowIfCancellationRequested();
        if (tests.Length > 0 && !record.IsTableRow && !MeetsAll(place, record, columns))
        {
            return;
        }

        keys.Clear();
        for (int key = 0; key < bands.Length; key++)
        {
            int column = columns[ValueColumns + key];
            if (record.IsTableRow)
            {
                Labels.WriteUnchanged(record, column, keys);
            }
            else if (bands[key] is BandFinder finder)
            {
                finder.Write(record[column], record.Typed(column), place, keys);
            }
            else
            {
                Labels.Write(record[column], keys);
            }
        }

        ReadOnlySpan<byte> group = keys.Bytes;
        if (list is not null && !list.TryPlace(keys.Bytes, out group))
        {
            return;
        }

        ReadOnlySpan<char> id = noPerson is null ? default : record[columns[^1]];
        ReadOnlySpan<byte> person = noPerson is null ? default : ids.BytesOf(id, record, columns[^1]);
        bool mayVote = noPerson is null || !person.IsEmpty;
        if (!mayVote)
        {
            Findings.Count(noPerson!, place);
        }

        CellValue weight = weights is null ? default : ReadWeight(record, columns[values.Length], place, id, mayVote);
        for (int index = 0; index < values.Length; index++)
        {
            ValueColumn column = values[index];
            ReadOnlySpan<char> text = record[columns[index]];
            CellValue value = column.Reader.Read(text, record.Typed(columns[index]), place);
            if (mayVote && !value.IsNone)
            {
                column.Vote.Add(text, value, place, id);
            }

            column.Store.Add(value, group, person, weight);
        }
    }

    public override void Finish()
    {
        if (weights?.Finish() is DecimalMark mark)
        {
            Array.ForEach(values, value => value.Store.SettleWeights(mark));
        }

        Array.ForEach(values, value => value.Finish());
    }

    private static string[] NameOf(WeightColumn? weights) => weights is null ? [] : [weights.Name];

    private CellValue ReadWeight(Record record, int column, Place place, ReadOnlySpan<char> id, bool mayVote)
    {
        CellValue weight = weights!.Read(record[column], record.Typed(column), place);
        if (mayVote && !weight.IsNone)
        {
            weights.Vote.Add(record[column], weight, place, id);
        }

        return weight;
    }

    private bool MeetsAll(Place place, Record record, int[] columns)
    {
        for (int test = 0; test < tests.Length; test++)
        {
            int column = columns[firstTested + test];
            if (!tests[test].IsMetBy(record[column], record.Typed(column), place))
            {
                return false;
            }
        }

        return true;
    }
}
