using System.Data.Common;
using System.Text.RegularExpressions;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Dialects;

/// <summary>A column of a table.</summary>
/// <param name="Sql">Its name, quoted.</param>
/// <param name="Type">The driver's name for its type, in lower case and without a size.</param>
/// <param name="Size">Its declared length in characters, bytes or digits, where the dialect asks for that.</param>
internal sealed partial record TableColumn(string Sql, string Type, int? Size = null)
{
    public bool IsText =>
        Type.Contains("char", StringComparison.Ordinal) || Type.EndsWith("text", StringComparison.Ordinal);

    /// <summary>
    /// The column of a result that a person means by <paramref name="name"/>. An error names the
    /// <paramref name="table"/>.
    /// </summary>
    public static TableColumn Find(DbDataReader reader, Dialect dialect, string name, string table)
    {
        string[] names = NamesIn(reader);
        int index = Names.Find(names, name, $"'{table}'");
        string type = Brackets().Replace(reader.GetDataTypeName(index), "").ToLowerInvariant();
        return new TableColumn(dialect.Quote(names[index]), type, dialect.SizeOf(reader, index));
    }

    public static string[] NamesIn(DbDataReader reader) =>
        [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetName)];

    [GeneratedRegex(@"\(.*\)")]
    private static partial Regex Brackets();
}
