using DpAggregate;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.SketchTables;

/// <summary>Answers a new question from the sketches of a result.</summary>
internal static class TableQuestions
{
    public static QuantileResult Answer(QuantileResult table, TableQuestion question)
    {
        Check(table, question);
        string[] names = Names.SplitAtCommas(question.By, isWhole: name => Names.Matches(table.By, name).Length > 0);
        int[] kept = Array.ConvertAll(names, name => KeyColumn(table, name));
        if (kept.Distinct().Count() < kept.Length)
        {
            throw new DpArgumentException("name each column to group by once, as in --by region,sex.");
        }

        BandedColumn?[] bands = BandedColumn.OfEach(table.By, table.Bands);
        KeyFilter[] tests =
        [
            .. from condition in question.Where.Select(Condition.Parse)
            let key = KeyColumn(table, condition.Column)
            select new KeyFilter(condition, key, bands[key]),
        ];
        QuantileList quantiles = question.Quantiles is null
            ? QuantileList.Of([.. table.Quantiles])
            : QuantileList.Parse(question.Quantiles);
        KeyOrder order = new(kept.Select(key => bands[key]?.Labels ?? ListedKeys(table, key)));
        string[] options = [.. table.Options.Select(own => Override(own, question.Options))];

        List<GroupEstimates> groups = [];
        foreach ((string column, string own) in table.Columns.Zip(options))
        {
            Cell[] cells =
            [
                .. from cell in table.Groups
                where cell.Column == column && cell.Sketch is not null && tests.All(test => test.IsMetBy(cell))
                select new Cell(Pick(cell.Keys, kept), Pick(cell.KeyKinds, kept), cell.Sketch!),
            ];
            SketchTable reader = new(column, quantiles, Options.Parse(own, QuantileResult.KindOf(table.Type)));
            groups.AddRange(reader.Read(cells, kept.Length, question.Totals, order));
        }

        return new QuantileResult(quantiles.Asked, table.Type, groups)
        {
            Columns = table.Columns,
            By = Pick(table.By, kept),
            Epsilon = table.Epsilon,
            Delta = table.Delta,
            Options = options,
            HasIntervals = true,
            HasSketches = true,
            HasListedGroups = table.HasListedGroups,
            Weight = table.Weight,
            Bands = [.. Pick(bands, kept).OfType<BandedColumn>()],
        };
    }

    private static void Check(QuantileResult table, TableQuestion question)
    {
        if (!table.HasSketches)
        {
            throw new DpArgumentException(
                "this release was made without sketches, so it holds only the estimates that it was asked for. "
                    + "One that is made with --sketches can answer new questions."
            );
        }

        if (!Enum.IsDefined(question.Totals) || (question.Totals != Totals.None && question.By.Count == 0))
        {
            throw new DpArgumentException("totals must be rollup or cube, and need groups, as in --by region,sex.");
        }

        SketchSum.Confidence(question.Options);
    }

    private static int KeyColumn(QuantileResult table, string name)
    {
        if (Names.Matches(table.By, name) is [int key])
        {
            return key;
        }

        string keys = table.By.Count == 0 ? "It has none" : $"They are {Names.List(table.By)}";
        throw new DpArgumentException($"a release knows only its own key columns, and '{name}' is not one. {keys}.");
    }

    private static IEnumerable<string?>? ListedKeys(QuantileResult table, int key) =>
        table.HasListedGroups ? table.Groups.Select(group => group.Keys[key]) : null;

    private static T[] Pick<T>(IReadOnlyList<T> items, int[] places) => Array.ConvertAll(places, place => items[place]);

    private static string Override(string options, string with)
    {
        SortedList<string, string> pairs = Options.Pairs(options);
        foreach ((string name, string value) in Options.Pairs(with))
        {
            pairs[name] = value;
        }

        return ColumnQuery.Spell(pairs);
    }
}
