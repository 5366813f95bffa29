using System.Net.Sockets;
using Microsoft.Data.SqlClient;
using Npgsql;

namespace DpSqlQuantiles.Cli.Databases;

/// <summary>Says what a driver means by an error such as "Exception while reading from stream".</summary>
internal static class LostConnection
{
    /// <summary>From this class on, an error of SQL Server ends the connection.</summary>
    private const int Fatal = 20;

    /// <summary>Null for any other error.</summary>
    public static string? Describe(Exception error) =>
        error switch
        {
            PostgresException { InvariantSeverity: "FATAL" or "PANIC" } ended => OnPostgres(ended.MessageText),
            NpgsqlException { InnerException: EndOfStreamException } => OnPostgres("the other side closed it"),
            NpgsqlException { InnerException: IOException or SocketException or TimeoutException } => OnPostgres(
                error.GetBaseException().Message
            ),
            SqlException { Class: >= Fatal } =>
                $"the connection to SQL Server was lost ({error.Message}), so there is no result. Nothing was charged, "
                    + "unless it was lost just as a release was stored there. Run the same command again: a release "
                    + "is never charged twice.",
            _ => null,
        };

    /// <summary>No ledger is kept in PostgreSQL, and the charge comes after the last scan.</summary>
    private static string OnPostgres(string cause) =>
        $"the connection to PostgreSQL was lost during the query ({cause}). Nothing was shown or charged. "
        + "Check the server and the network, and run it again.";
}
