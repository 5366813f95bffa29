using System.Text.Json;
using DpAggregate;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Remote;

/// <summary>
/// Narrows a table to the rows and groups that a query asks for, as a subquery that every later statement reads. All
/// values are parameters.
/// </summary>
internal static class FilterSql
{
    /// <summary>The same rows, with the label of a band in place of each key that has bands.</summary>
    public static TableSource Band(TableSource source, BandedColumn?[] bands)
    {
        Parameters parameters = new(source);
        IEnumerable<TableColumn> keys = source.Keys.Zip(bands, (key, banded) =>
            banded is null ? key.Column : Labelled(key.Column, banded, parameters)
        );
        return source with { Keys = TableSource.KeysOf(source.Dialect, keys), Given = parameters.Values };
    }

    /// <summary>The rows that meet the conditions, with NULL for each code that stands for no value.</summary>
    public static TableSource Filter(TableSource source, (Condition, TableColumn)[] conditions, double[] codes)
    {
        // Parameters go inside the subquery, so that every statement that is given them also uses them.
        if (conditions.Length == 0 && codes.Length == 0 && source.Given.Count == 0)
        {
            return source;
        }

        Parameters parameters = new(source);
        List<string> tests = ["1 = 1"];
        foreach ((Condition condition, TableColumn column) in conditions)
        {
            tests.Add(Test(condition, column, parameters));
        }

        string value = source.Value;
        if (codes.Length > 0)
        {
            value = $"CASE WHEN {value} IN ({parameters.AddAll(codes.Cast<object>())}) THEN NULL ELSE {value} END";
        }

        string keys = source.ForEachKey(key => $"{key.Column.Sql} AS c{key.Name}, ");
        IEnumerable<TableColumn> renamed = source.Keys.Select(key => key.Column with { Sql = $"c{key.Name}" });
        return Narrowed(source, renamed, parameters, Subquery);

        string Subquery(string table) =>
            $"""
                (
                    SELECT {keys}{value} AS cv{AndPerson(source)}{AndWeight(source)}
                    FROM {table}
                    WHERE {string.Join(" AND ", tests)}
                ) AS filtered
                """;
    }

    /// <summary>The double that a column gives for a code that stands for no value.</summary>
    public static double Code(string code, TableColumn column, Dialect dialect) =>
        NumberFor(code, column, dialect)
        ?? throw new DpArgumentException($"missing: {IsNoValueOf(code, dialect.Value(column)!.Value.Kind)}.");

    /// <summary>The rows of listed groups, each with its group's place as its one key.</summary>
    public static TableSource Place(TableSource source, GroupList list)
    {
        Dialect dialect = source.Dialect;
        Parameters parameters = new(source);
        JsonField[] fields = [.. source.KeyFields, new("place")];
        string json = parameters.Add(ListAsJson(source, list, fields));
        string listedKeys = string.Join(", ", source.Keys.Select(Listed));
        string namedKeys = source.ForEachKey(key => $"{Listed(key)} AS r{key.Name}, ");
        string sameKeys = string.Join(" AND ", source.Keys.Select(key => $"{OfTheRow(key)} = r{key.Name}"));
        string person = source.Person is null ? "" : ", cu";
        string weight = source.Weight is null ? "" : ", w AS cw";
        string join = list.OtherPlace is null ? "JOIN" : "LEFT JOIN";

        return Narrowed(source, [new TableColumn("place", "integer")], parameters, Subquery);

        string Listed(KeySource key) => dialect.Exactly($"r{key.Name}");

        string OfTheRow(KeySource key) => dialect.Exactly(dialect.Tag(key.Name));

        // The list is grouped, so that no row can count twice even if the engine took two of its keys for equal.
        string Subquery(string table) =>
            $"""
                (
                    SELECT CAST(COALESCE(place, {list.Listed.Count}) AS integer) AS place, v AS cv{person}{weight}
                    FROM (SELECT {source.Columns}{AndPerson(source)} FROM {table}) AS keyed
                    {join} (
                        SELECT {namedKeys}MIN(place) AS place
                        FROM {dialect.JsonRows(fields, json)}
                        GROUP BY {listedKeys}
                    ) AS listed ON {sameKeys}
                ) AS chosen
                """;
    }

    private static string AndPerson(TableSource source) => source.Person is null ? "" : $", {source.Person.Sql} AS cu";

    private static string AndWeight(TableSource source) => source.Weight is null ? "" : $", {source.Weight} AS cw";

    /// <summary>The column as the labels of its bands, or NULL where it has no value.</summary>
    private static TableColumn Labelled(TableColumn column, BandedColumn bands, Parameters parameters)
    {
        Dialect dialect = parameters.Dialect;
        (ValueKind kind, string value) = dialect.Value(column)
            ?? throw bands.Bad($"the column is of type {column.Type}. Convert it in a view");
        IEnumerable<string> tests = bands.Edges.Select(edge =>
            $"{value} < {parameters.Add(NumberFor(edge, column, dialect) ?? throw bands.Bad(IsNoValueOf(edge, kind)))}"
        );
        IEnumerable<string> cases = tests
            .Append(dialect.IsNumber(value))
            .Zip(bands.Labels, (test, label) => $"WHEN {test} THEN {Typed(label)}");
        return new TableColumn($"CASE {string.Join(' ', cases)} END", "text");

        string Typed(string label) => $"CAST({parameters.Add(label)} AS {dialect.LabelType})";
    }

    private static TableSource Narrowed(
        TableSource source,
        IEnumerable<TableColumn> keys,
        Parameters parameters,
        Func<string, string> subquery
    ) =>
        source with
        {
            Tables = [.. source.Tables.Select(subquery)],
            Keys = TableSource.KeysOf(source.Dialect, keys),
            Value = "cv",
            Weight = source.Weight is null ? null : "cw",
            Person = source.Person is null ? null : source.Person with { Sql = "cu" },
            Given = parameters.Values,
        };

    /// <summary>A key that is longer than its column has no rows, and the engine would cut it short.</summary>
    private static string ListAsJson(TableSource source, GroupList list, JsonField[] fields)
    {
        List<Dictionary<string, object>> rows = [];
        foreach ((int place, IReadOnlyList<string?> keys) in list.Listed.Index())
        {
            IEnumerable<string?> spelt = keys.Zip(source.Keys, (key, column) =>
                key is null ? null : source.Dialect.ListedKey(key, column.Column)
            );
            string[] tags = GroupKey.Of(spelt).Tags;
            if (!tags.Zip(fields).Any(pair => pair.First.Length > pair.Second.Length))
            {
                object[] values = [.. tags, place];
                rows.Add(fields.Select(field => field.Name).Zip(values).ToDictionary());
            }
        }

        return JsonSerializer.Serialize(rows);
    }

    /// <summary>The column's declared type decides how it is compared, so no cell's conversion can fail.</summary>
    private static string Test(Condition condition, TableColumn column, Parameters parameters)
    {
        Dialect dialect = parameters.Dialect;
        bool byDigits = !condition.IsOrdering && condition.Values.Any(value => value.IsLongId);
        if (!byDigits && dialect.Value(column) is (ValueKind kind, string number))
        {
            IEnumerable<object> numbers = condition.Values.Select(
                object (value) =>
                    NumberFor(value.Text, column, dialect) ?? throw condition.Bad(IsNoValueOf(value.Text, kind))
            );
            return $"{dialect.IsNumber(number)} AND {Compared(number, numbers)}";
        }

        if (condition.IsOrdering && !(column.IsText && condition.Values[0].IsQuoted))
        {
            throw condition.Bad(
                $"the column is of type {column.Type}. Convert it in a view, or put the value in quotes to compare text"
            );
        }

        return Compared(dialect.Text(column), condition.Values.Select(value => TextFor(value.Text, column)));

        string Compared(string cell, IEnumerable<object> values) =>
            $"{cell} {condition.Operator} ({parameters.AddAll(values)})";
    }

    /// <summary>The double that the column gives for this value, or null if it is none of that type.</summary>
    private static double? NumberFor(string text, TableColumn column, Dialect dialect)
    {
        double? number = Literal.ValueOf(text, dialect.Value(column)!.Value.Kind);
        bool isRounded = number is not null && dialect.IsSinglePrecision(column) && float.IsFinite((float)number);
        return isRounded ? (float)number!.Value : number;
    }

    private static string TextFor(string text, TableColumn column) =>
        (column.Type, text.ToLowerInvariant()) switch
        {
            ("boolean", "true" or "1") => "true",
            ("boolean", "false" or "0") => "false",
            ("bit", "true") => "1",
            ("bit", "false") => "0",
            _ => text,
        };

    private static string IsNoValueOf(string text, ValueKind kind) =>
        kind switch
        {
            ValueKind.Date or ValueKind.Timestamp => $"the column holds dates, and '{text}' is none like 2024-01-31",
            ValueKind.Duration or ValueKind.Time => $"the column holds times, and '{text}' is none like 1:30:00",
            _ => $"the column holds numbers, and '{text}' is none",
        };
}
