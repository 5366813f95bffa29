using System.Data;
using System.Data.Common;
using System.Reflection;
using System.Text.RegularExpressions;
using Dapper;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Ledger;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.SqlServer;

/// <summary>
/// Stands in for SQL Server. It parses and records each statement, and has DuckDB run the nearest thing to it. So it
/// shows what is sent and what is done with the answers, and nothing of how the real server behaves.
/// </summary>
internal sealed partial class FakeServer : IDisposable
{
    private const string Functions = """
        CREATE MACRO json_text(x) AS to_json(x)::VARCHAR;
        CREATE MACRO clr_quantiles(v, q, e) AS json_text(dp_quantiles(v, q, e));
        CREATE MACRO clr_quantiles_with(v, q, e, o) AS json_text(dp_quantiles(v, q, e, o));
        CREATE MACRO clr_quantiles_short(v, q, e, o) AS json_text(dp_quantiles(v, q, e, o));
        CREATE MACRO clr_quantile(v, q, e) AS dp_quantile(v, q, e);
        CREATE MACRO clr_quantile_with(v, q, e, o) AS dp_quantile(v, q, e, o);
        CREATE MACRO clr_median(v, e) AS dp_median(v, e);
        CREATE MACRO clr_median_with(v, e, o) AS dp_median(v, e, o);
        CREATE MACRO clr_quantiles_report(v, q, e, o) AS json_text(dp_quantiles_report(v, q, e, o));
        CREATE MACRO clr_quantiles_interval(v, q, e, o) AS json_text(dp_quantiles_interval(v, q, e, o));
        CREATE MACRO clr_quantiles_per_user(v, u, q, e, o) AS json_text(dp_quantiles_per_user(v, u, q, e, o));
        CREATE MACRO clr_quantiles_plan(n, q, e, o) AS json_text(dp_quantiles_plan(n, q, e, o));
        CREATE MACRO key_list(k) AS if(k[1] = '[', k->>'$[*]', k->>'$.*');
        CREATE MACRO clr_sketches(v, k, e, o) AS json_text(dp_sketches(v, key_list(k), e, o));
        CREATE MACRO clr_sketches_per_user(v, k, u, e, o) AS json_text(dp_sketches_per_user(v, key_list(k), u, e, o));
        CREATE MACRO clr_sketches_weighted(v, k, w, e, o) AS json_text(dp_sketches_weighted(v, key_list(k), w, e, o));
        CREATE MACRO clr_sketch_quantiles(s, q, o) AS json_text(sketch_quantiles(s, q, o));
        CREATE MACRO clr_sketch_count(s, o) AS json_text(sketch_count(s, o));
        CREATE MACRO clr_sketch_share(s, x, o) AS json_text(sketch_share(s, x, o));
        CREATE MACRO clr_sketch_merge(s) AS json_text(sketch_merge(s));
        CREATE MACRO iif(test, yes, otherwise) AS if(test, yes, otherwise)
        """;

    private static readonly (string Pattern, string Replacement)[] Spellings =
    [
        (@"\[(?:[^\]]|\]\])+\]\.(dp_|(?=sketch_))", "clr_"),
        (@"CROSS APPLY \(SELECT region FOR JSON [^)]+\)", ", (SELECT json_object('region', region)::VARCHAR)"),
        (@"OPENJSON\(@sketches\)", "unnest(@sketches::JSON->>'$[*]') AS sketches (value)"),
        (@"#dp_check\b", "\"#dp_check\""),
        (@"\bN'", "'"),
        (@"\bfloat\b", "double"),
        (@"@(\w+)", "$$$1"),
        (" / ", " // "),
        ("COUNT_BIG", "count"),
        (@"SET STATISTICS XML ON;|OPTION \(.*", ""),
    ];

    private readonly Dictionary<string, string> ledgerStatements = LedgerStatements();

    public FakeServer()
    {
        Engine.Execute(Functions);
        Connection = FakeConnection.To(this);
    }

    public DbConnection Connection { get; }

    /// <summary>The database that holds the tables.</summary>
    public DuckDBConnection Engine { get; } = Duck.Open();

    public List<string> Statements { get; } = [];

    /// <summary>Sees each statement first. It may throw, answer, or return null to let the statement run.</summary>
    public Func<string, DataTable[]?> Intercept { get; set; } = _ => null;

    /// <summary>May change the result of a statement that ran.</summary>
    public Action<string, DataTable> Distort { get; set; } = (_, _) => { };

    /// <summary>The plan that comes with a result when it is asked for.</summary>
    public string Plan { get; set; } = Plans.Merged(60_000, 40_000);

    public static DataTable[] Row(params object?[] cells)
    {
        DataTable table = new();
        Array.ForEach(cells, cell => table.Columns.Add(null, cell?.GetType() ?? typeof(object)));
        table.Rows.Add(cells);
        return [table];
    }

    public void Dispose() => Engine.Dispose();

    public DataTable[] Run(string sql, Dictionary<string, object?> parameters)
    {
        TransactSql.Parse(sql);
        Statements.Add(sql);
        if ((Intercept(sql) ?? CatalogAnswer(sql)) is DataTable[] answer)
        {
            return answer;
        }

        DataTable result = OnEngine(Translate(sql), parameters);
        Distort(sql, result);
        return sql.Contains("STATISTICS XML", StringComparison.Ordinal) ? [result, .. Row(Plan)] : [result];
    }

    private static DataTable[]? CatalogAnswer(string sql)
    {
        bool Has(string part) => sql.Contains(part, StringComparison.Ordinal);
        return sql switch
        {
            _ when Has("ProductVersion") => Row("16.0.1000.6", "Developer Edition", 3),
            _ when Has("compatibility_level") => Row(160),
            _ when Has("sys.assembly_files") => Row(1, SqlServerInstaller.AssemblyHash()),
            _ when Has("SET TRANSACTION ISOLATION") => [],
            _ => null,
        };
    }

    /// <summary>Each of the ledger's statements for SQL Server, with the same one for DuckDB.</summary>
    private static Dictionary<string, string> LedgerStatements()
    {
        Dictionary<string, string> twins = [];
        foreach (PropertyInfo statement in typeof(LedgerSql).GetProperties())
        {
            for (int format = 1; format <= LedgerSql.Format; format++)
            {
                string Of(Dialect dialect, bool temporary) =>
                    (string)statement.GetValue(new LedgerSql(dialect, temporary, format))!;
                twins[Of(new SqlServerDialect(), temporary: false)] = Of(new DuckDbDialect(), temporary: false);
                twins[Of(new SqlServerDialect(), temporary: true)] = Of(new DuckDbDialect(), temporary: false);
            }
        }

        return twins;
    }

    [GeneratedRegex(@"#\w+")]
    private static partial Regex TemporaryTable();

    private string Translate(string sql)
    {
        if (ledgerStatements.TryGetValue(sql, out string? twin))
        {
            return twin;
        }

        if (sql.StartsWith("DROP TABLE IF EXISTS", StringComparison.Ordinal))
        {
            IEnumerable<string> names = TemporaryTable().Matches(sql).Select(name => name.Value);
            return string.Concat(
                names.Select(name => $"DROP TABLE IF EXISTS \"{name}\"; DROP TABLE IF EXISTS {name[1..]};")
            );
        }

        if (sql.Contains("OPENJSON(@rows) WITH (position", StringComparison.Ordinal))
        {
            return "SELECT unnest(($rows::JSON->>'$[*].x')::DOUBLE[])";
        }

        return Spellings.Aggregate(sql, (text, each) => Regex.Replace(text, each.Pattern, each.Replacement));
    }

    private DataTable OnEngine(string sql, Dictionary<string, object?> parameters)
    {
        using DuckDBCommand command = Engine.CreateCommand();
        command.CommandText = sql;
        foreach ((string name, object? value) in parameters)
        {
            command.Parameters.Add(new DuckDBParameter(name, value));
        }

        using DbDataReader reader = command.ExecuteReader();
        DataTable table = new();
        for (int i = 0; i < reader.FieldCount; i++)
        {
            table.Columns.Add(reader.GetName(i), reader.GetFieldType(i));
        }

        while (reader.Read())
        {
            object[] cells = new object[reader.FieldCount];
            reader.GetValues(cells);
            table.Rows.Add(cells);
        }

        return table;
    }
}
