using System.Collections;
using System.Data;
using Dapper;

namespace DpSqlQuantiles.DuckDb;

/// <summary>Lets Dapper read an array where DuckDB.NET returns a list.</summary>
internal sealed class ArrayHandler<T> : SqlMapper.TypeHandler<T[]>
{
    /// <summary>Dapper's own mark for a parameter that it expands, as in <c>IN @values</c>.</summary>
    private const DbType Expanded = (DbType)(-1);

    /// <summary>Dapper's handlers are global, so the application's own stays, and so does the meaning of an array parameter.</summary>
    public static void Register()
    {
        if (!SqlMapper.HasTypeHandler(typeof(T[])))
        {
            SqlMapper.AddTypeHandler(new ArrayHandler<T>());
            SqlMapper.AddTypeMap(typeof(T[]), Expanded);
        }
    }

    public override T[] Parse(object value) => value as T[] ?? [.. ((IEnumerable)value).Cast<T>()];

    public override void SetValue(IDbDataParameter parameter, T[]? value) => parameter.Value = value;
}
