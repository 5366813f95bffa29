using System.Collections;
using System.Data;
using Dapper;

namespace DpSqlQuantiles.DuckDb;

/// <summary>
/// Lets Dapper read a <c>double[]</c> where DuckDB.NET returns a list. Dapper's handlers are global, and it does not
/// expand a handled type in <c>IN @values</c>. So arrays of dates, which are common there, get no handler.
/// </summary>
internal sealed class ArrayHandler : SqlMapper.TypeHandler<double[]>
{
    public static void Register()
    {
        if (!SqlMapper.HasTypeHandler(typeof(double[])))
        {
            SqlMapper.AddTypeHandler(new ArrayHandler());
        }
    }

    public override double[] Parse(object value) => value as double[] ?? [.. ((IEnumerable)value).Cast<double>()];

    public override void SetValue(IDbDataParameter parameter, double[]? value) => parameter.Value = value;
}
