namespace DpSqlQuantiles.Dialects;

/// <summary>SQL that holds no value and no key, since servers keep its text, and the parameters that do.</summary>
internal sealed record Statement(string Sql, IReadOnlyDictionary<string, object> Parameters);

/// <summary>Collects the parameters of a statement on a source while it is written, after the source's own.</summary>
internal sealed class Parameters(TableSource source)
{
    private readonly Dictionary<string, object> values = new(source.Given);

    public Dialect Dialect => source.Dialect;

    public IReadOnlyDictionary<string, object> Values => values;

    /// <summary>Returns what stands for a double, a long or a string in the statement.</summary>
    public string Add(object value)
    {
        string name = $"p{values.Count}";
        values.Add(name, value);
        return Dialect.Placeholder(name);
    }

    /// <summary>The same for a list, with commas between.</summary>
    public string AddAll(IEnumerable<object> list) => string.Join(", ", list.Select(Add));

    public Statement For(string sql) => new(Dialect.Preamble(values) + sql, values);
}
