using System.Data;
using System.Runtime.InteropServices;
using Dapper;
using DpAggregate.Privacy.Sampling;
using DpSqlQuantiles.DuckDb;
using DuckDB.NET.Data;
using DuckDB.NET.Native;
using DuckDbFunctions;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DpSqlQuantiles;

/// <summary>Adds <c>dp_quantiles</c> and its relatives to an embedded DuckDB.</summary>
public static class DuckDbRegistration
{
    private static readonly Lock RegistrationLock = new();
    private static bool prepared;

    /// <summary>
    /// The most memory that all the aggregates in this process may hold, outside DuckDB's <c>memory_limit</c>. It
    /// starts as the environment variable <c>DP_QUANTILES_BUFFER_LIMIT</c>, or half the memory that the process may
    /// use.
    /// </summary>
    public static long BufferLimitBytes
    {
        get => BufferLimit.Bytes;
        set => BufferLimit.Bytes = value;
    }

    /// <summary>
    /// Registers the functions for every connection to this database, until it is closed, and lets Dapper read their
    /// lists as <c>double[]</c>. It writes nothing to the database, and is safe to call again.
    /// </summary>
    /// <remarks>
    /// Dapper then passes a <c>double[]</c> parameter as one value. For <c>IN @values</c>, pass a
    /// <c>List&lt;double&gt;</c>.
    /// </remarks>
    /// <param name="connection">An open connection.</param>
    /// <exception cref="InvalidOperationException">The DuckDB library is not a release of 1.4 or 1.5.</exception>
    public static void RegisterDpQuantiles(this DuckDBConnection connection) => Register(connection, testNoise: null);

    internal static void Register(DuckDBConnection connection, Func<Noise>? testNoise)
    {
        ArgumentNullException.ThrowIfNull(connection);
        if (connection.State != ConnectionState.Open)
        {
            throw new InvalidOperationException("Open the connection before calling RegisterDpQuantiles().");
        }

        lock (RegistrationLock)
        {
            if (!prepared)
            {
                Api.UseLibrary(NativeLibrary.Load("duckdb", typeof(DuckDBNativeConnection).Assembly, searchPath: null));
                ArrayHandler.Register();
                prepared = true;
            }

            const string Registered =
                "SELECT count(*) > 0 FROM duckdb_functions() "
                + "WHERE function_name = 'dp_quantiles_plan' AND function_type = 'scalar'";
            if (!connection.ExecuteScalar<bool>(Registered))
            {
                Registration.Register(connection.NativeConnection.DangerousGetHandle(), testNoise);
            }
        }
    }
}
