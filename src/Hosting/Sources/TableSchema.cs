using System.Data.Common;
using DpAggregate;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Remote;

namespace DpSqlQuantiles.Sources;

/// <summary>A view that holds the rows of a query's files, and the kind of value that they were said to hold.</summary>
internal sealed record FileView(string View, ValueKind Kind);

/// <summary>A query's names, as found in its table.</summary>
/// <param name="By">The columns to group by, one name each.</param>
/// <param name="Sources">The rows for each of the query's columns.</param>
internal sealed record TableSchema(string[] By, TableSource[] Sources)
{
    /// <summary>Looks at the table's columns, and at none of its rows.</summary>
    public static async Task<TableSchema> ReadAsync(
        Session session,
        QuantileQuery query,
        string table,
        ValueKind? stated
    )
    {
        Dialect dialect = session.Dialect;
        string[] tables = await dialect.PrepareAsync(session, table);
        await using DbDataReader reader = await session.ReadAsync($"SELECT * FROM {tables[0]} WHERE 1 = 0");
        string[] names = TableColumn.NamesIn(reader);
        string[] by = Names.SplitAtCommas(query.By, isWhole: name => Names.Matches(names, name).Length > 0);
        KeySource[] keys = TableSource.KeysOf(dialect, by.Select(Column));
        TableColumn? person = query.User is null ? null : Column(query.User);
        string? weight = query.Weight is null ? null : WeightSql.OfColumn(query.Weight, Column(query.Weight), dialect);
        BandedColumn?[] bands = BandedColumn.OfEach(by, query.BandedColumns);
        (Condition, TableColumn)[] conditions = Array.ConvertAll(query.Conditions, each => (each, Column(each.Column)));

        TableSchema schema = new(by, Array.ConvertAll(query.Parts, SourceOf));
        if (schema.Sources.DistinctBy(source => QuantileResult.TypeOf(source.Kind)).Count() > 1)
        {
            throw new DpArgumentException(
                "the columns must all hold numbers, or all one kind of date or time, "
                    + "since their estimates share a column."
            );
        }

        return schema;

        TableColumn Column(string name) => TableColumn.Find(reader, dialect, name, query.Table);

        TableSource SourceOf(ColumnQuery part)
        {
            TableColumn value = Column(part.Name);
            (ValueKind declared, string sql) = dialect.Value(value) ?? throw HasNoQuantiles(part.Name, value);
            TableSource all = new(dialect, tables, keys, sql, stated ?? declared, person) { Weight = weight };
            part.Check(all.Kind);
            part.Groups?.CheckWidth(by);
            double[] codes = Array.ConvertAll(part.Missing, code => FilterSql.Code(code, value, dialect));
            TableSource filtered = FilterSql.Filter(FilterSql.Band(all, bands), conditions, codes);
            return part.Groups is null ? filtered : FilterSql.Place(filtered, part.Groups);
        }
    }

    private static DpArgumentException HasNoQuantiles(string name, TableColumn column) =>
        new(
            $"the column '{name}' is of type {column.Type}. "
                + "Quantiles need numbers, dates, times or intervals: convert it in a view."
        );
}
