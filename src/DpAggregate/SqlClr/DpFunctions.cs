using System.Data.SqlTypes;
using DpAggregate.Privacy;
using Microsoft.SqlServer.Server;

namespace DpAggregate.SqlClr;

/// <summary>The scalar functions that SQL Server loads.</summary>
public static class DpFunctions
{
    /// <summary><c>dp_quantiles_plan</c>: a JSON object that says what to expect. It reads no data.</summary>
    [SqlFunction(DataAccess = DataAccessKind.None, IsDeterministic = true, IsPrecise = false)]
    public static SqlString Plan(SqlInt64 rows, SqlString quantiles, SqlDouble epsilon, SqlString options) =>
        ClrResults.Plan(
            new Estimator(ClrArguments.Parse(quantiles, epsilon, options, CallKind.PerUser)).Forecast(
                rows.IsNull ? null : rows.Value
            )
        );
}
